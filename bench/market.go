package main

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/oracle/callback"
)

func newMarketCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "market FILE...", Short: "Objectives and query counts on markets of your own", Args: cobra.MinimumNArgs(1)}
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		return withWorkshop(cmd.Context(), func(w *workshop) error {
			if err := w.printPlaced(cmd.Context(), paths); err != nil {
				return err
			}
			return w.printQueryCounts(cmd.Context(), paths)
		})
	}
	return cmd
}

// printPlaced prints how many doctors a lottery and the objective place in each market, on three seeds.
func (w *workshop) printPlaced(ctx context.Context, paths []string) error {
	printHeader("Market", "Doctors", "Seed", "A lottery places", "`most-placed` places", "Bound", "Proved best", "s")
	for _, path := range paths {
		for _, seed := range []string{"1", "2", "3"} {
			byLottery, err := w.solve(ctx, path, "--seed", seed)
			if err != nil {
				return err
			}
			start := time.Now()
			byObjective, err := w.solve(ctx, path, "--seed", seed, "--objective", "most-placed")
			if err != nil {
				return err
			}

			summary := byObjective.GetSummary()
			printRow(
				filepath.Base(path),
				fmt.Sprint(summary.GetDoctors()),
				seed,
				fmt.Sprint(byLottery.GetSummary().GetPlaced()),
				fmt.Sprint(summary.GetPlaced()),
				fmt.Sprint(summary.GetPlacedBound()),
				yesOrNo(summary.GetOptimal()),
				seconds(time.Since(start)),
			)
		}
	}
	return nil
}

// printQueryCounts prints how many queries each algorithm asks in a whole match, with ties broken as listed.
func (w *workshop) printQueryCounts(ctx context.Context, paths []string) error {
	printHeader("Market", "Proposer", "auto", "insertion", "paper")
	for _, path := range paths {
		for _, proposer := range []string{"doctors", "hospitals"} {
			cells := []string{filepath.Base(path), proposer}
			for _, algorithm := range []string{"auto", "insertion", "paper"} {
				match, err := w.solve(ctx, path, "--tie-break", "listed", "--proposer", proposer, "--algorithm", algorithm)
				if err != nil {
					return err
				}
				cells = append(cells, fmt.Sprint(callback.TotalQueries(match.GetQueries())))
			}
			printRow(cells...)
		}
	}
	return nil
}
