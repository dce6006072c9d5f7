package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
)

// objectives are the values of `matchd solve --objective`.
var objectives = []string{"none", "most-placed", "most-first-choices", "fewest-last-choices"}

func newObjectivesCommand() *cobra.Command {
	var sizes []int
	cmd := newSolveCommand("objectives", "What each objective gains and costs, by size", func(b *solveBench, ctx context.Context) error {
		printHeader("Doctors", "Objective", "Placed", "Proved best", "ms", "Of the plain market")
		for _, doctors := range sizes {
			if err := b.printObjectives(ctx, doctors); err != nil {
				return err
			}
		}
		return nil
	})
	cmd.Flags().IntSliceVar(&sizes, "doctors", []int{45_000, 450_000}, "the sizes of market")
	return cmd
}

// printObjectives prints a row for each objective, on a market whose hospitals are indifferent.
func (b *solveBench) printObjectives(ctx context.Context, doctors int) error {
	plain, err := b.generate(ctx, fmt.Sprintf("--doctors %d", doctors))
	if err != nil {
		return err
	}
	indifferent, err := b.generate(ctx, fmt.Sprintf("--doctors %d --choices 5 --with indifferent", doctors))
	if err != nil {
		return err
	}

	trials := []trial{b.solveTrial(plain)}
	for _, objective := range objectives {
		trials = append(trials, b.solveTrial(indifferent, "--objective", objective))
	}
	results, err := runInTurn(ctx, b.runsFor(doctors), trials...)
	if err != nil {
		return err
	}

	for i, objective := range objectives {
		match, err := b.solve(ctx, indifferent, "--objective", objective)
		if err != nil {
			return err
		}
		runs := results[1+i]
		printRow(
			fmt.Sprint(doctors),
			"`"+objective+"`",
			fmt.Sprint(match.GetSummary().GetPlaced()),
			yesOrNo(match.GetSummary().GetOptimal()),
			milliseconds(runs.medianTime()),
			runs.ratioTo(results[0]),
		)
	}
	return nil
}
