package main

import (
	"context"
	"os"
	"time"
)

// shape is a kind of market, as flags of `matchd generate` for two sizes. If the time for each megabyte
// is the same at both, the time is linear in the input.
type shape struct {
	name           string
	whole, quarter string
}

var shapes = []shape{
	{
		name:    "The usual, 90,000",
		whole:   "--doctors 90000",
		quarter: "--doctors 22500",
	},
	{
		name:    "All rank alike, 3,000 × 3,000",
		whole:   "--shape alike --doctors 3000 --hospitals 3000 --choices 3000",
		quarter: "--shape alike --doctors 1500 --hospitals 1500 --choices 1500",
	},
	{
		name:    "Complete lists, 3,000 × 3,000",
		whole:   "--doctors 3000 --hospitals 3000 --choices 3000",
		quarter: "--doctors 1500 --hospitals 1500 --choices 1500",
	},
	{
		name:    "One hospital, 100,000 seats, 200,000 applicants",
		whole:   "--doctors 200000 --hospitals 1 --seats 100000",
		quarter: "--doctors 50000 --hospitals 1 --seats 25000",
	},
	{
		name:    "The same with two reserves",
		whole:   "--doctors 200000 --hospitals 1 --seats 100000 --oracle reserves",
		quarter: "--doctors 50000 --hospitals 1 --seats 25000 --oracle reserves",
	},
	{
		name:    "The same with nested quotas",
		whole:   "--doctors 200000 --hospitals 1 --seats 100000 --oracle quotas",
		quarter: "--doctors 50000 --hospitals 1 --seats 25000 --oracle quotas",
	},
	{
		name:    "The same in nine categories that lend",
		whole:   "--doctors 200000 --hospitals 1 --seats 100000 --with cascade",
		quarter: "--doctors 50000 --hospitals 1 --seats 25000 --with cascade",
	},
	{
		name:    "A chain of 200,000 rounds",
		whole:   "--shape chain --doctors 200000",
		quarter: "--shape chain --doctors 50000",
	},
}

// printByShape prints how the time grows for the usual market and for extreme ones.
func (b *solveBench) printByShape(ctx context.Context) error {
	printHeader("Shape", "File MB", "ms", "Hospitals propose, ms", "ms for each MB", "A quarter of the size, ms for each MB")
	for _, s := range shapes {
		if err := b.printShapeRow(ctx, s); err != nil {
			return err
		}
	}
	return b.printGrowth(ctx)
}

func (b *solveBench) printShapeRow(ctx context.Context, s shape) error {
	whole, wholeBytes, err := b.generateJSON(ctx, s.whole)
	if err != nil {
		return err
	}
	quarter, quarterBytes, err := b.generateJSON(ctx, s.quarter)
	if err != nil {
		return err
	}

	results, err := runInTurn(ctx, b.fewerRuns(), b.solveTrial(whole), b.solveTrial(whole, "--proposer", "hospitals"), b.solveTrial(quarter))
	if err != nil {
		return err
	}
	wholeTime := results[0].medianTime()
	hospitalsProposeTime := results[1].medianTime()
	quarterTime := results[2].medianTime()

	printRow(
		s.name,
		megabytes(wholeBytes),
		milliseconds(wholeTime),
		milliseconds(hospitalsProposeTime),
		milliseconds(timePerMB(wholeTime, wholeBytes)),
		milliseconds(timePerMB(quarterTime, quarterBytes)),
	)
	return nil
}

// generateJSON generates a market, and returns the path and the size of its JSON file.
func (b *solveBench) generateJSON(ctx context.Context, flags string) (path string, bytes int64, err error) {
	path, err = b.generate(ctx, flags)
	if err != nil {
		return "", 0, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", 0, err
	}
	return path, info.Size(), nil
}

func timePerMB(took time.Duration, bytes int64) time.Duration {
	return took * bytesPerMB / time.Duration(bytes)
}
