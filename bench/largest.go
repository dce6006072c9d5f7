package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
)

func newLargestCommand() *cobra.Command {
	var doctors int
	cmd := newSolveCommand("largest", "One run of a huge market; needs 10 GB of memory", func(b *solveBench, ctx context.Context) error {
		return b.printLargest(ctx, doctors)
	})
	cmd.Flags().IntVar(&doctors, "doctors", 10_000_000, "how many doctors")
	return cmd
}

// printLargest generates and solves one market once. The market of 45,000 is timed before and after, for comparison.
func (b *solveBench) printLargest(ctx context.Context, doctors int) error {
	usual, err := b.generate(ctx, "--doctors 45000")
	if err != nil {
		return err
	}
	command, path := b.generateCommand(fmt.Sprintf("--doctors %d", doctors))
	generated, err := commandTrial(command...)(ctx)
	if err != nil {
		return err
	}
	file, err := os.Stat(path)
	if err != nil {
		return err
	}

	before, err := runInTurn(ctx, b.runs, b.solveTrial(usual))
	if err != nil {
		return err
	}
	solved, err := b.solveTrial(path)(ctx)
	if err != nil {
		return err
	}
	after, err := runInTurn(ctx, b.runs, b.solveTrial(usual))
	if err != nil {
		return err
	}
	usualTime := slices.Concat(before[0], after[0]).medianTime()

	printHeader("Doctors", "File MB", "Generate s", "Generate MB", "Solve s", "Solve MB", "45,000 doctors, ms", "Times as long")
	printRow(
		fmt.Sprint(doctors),
		megabytes(file.Size()),
		seconds(generated.Time),
		megabytes(generated.PeakMemory),
		seconds(solved.Time),
		megabytes(solved.PeakMemory),
		milliseconds(usualTime),
		fmt.Sprint(int(solved.Time/usualTime)),
	)
	return nil
}
