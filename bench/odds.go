package main

import (
	"context"

	"github.com/spf13/cobra"
)

func newOddsCommand() *cobra.Command {
	return newSolveCommand("odds", "What 1,000 draws of 5,000 doctors cost, in whole solves", (*solveBench).printOdds)
}

func (b *solveBench) printOdds(ctx context.Context) error {
	printHeader("5,000 doctors", "One solve, ms", "1,000 draws, s", "In solves")
	for _, rules := range []string{"indifferent", "indifferent,priorities", "cutoffs"} {
		path, err := b.generate(ctx, "--doctors 5000 --with "+rules)
		if err != nil {
			return err
		}
		results, err := runInTurn(ctx, b.fewerRuns(), b.solveTrial(path), commandTrial(b.binary, "simulate", path, "--format", "csv"))
		if err != nil {
			return err
		}
		printRow("`--with "+rules+"`", milliseconds(results[0].medianTime()), seconds(results[1].medianTime()), results[1].ratioTo(results[0]))
	}
	return nil
}
