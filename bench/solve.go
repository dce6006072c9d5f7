package main

import (
	"context"

	"github.com/spf13/cobra"
)

// solveBench measures whole runs of `matchd solve`, and prints one table.
type solveBench struct {
	*workshop
	runs int
}

// newSolveCommand returns a command that prints a table with a solveBench.
func newSolveCommand(use, short string, printTable func(*solveBench, context.Context) error) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs}
	runs := cmd.Flags().Int("runs", 11, "runs of each command, or a third of that for large markets")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withWorkshop(cmd.Context(), func(w *workshop) error {
			return printTable(&solveBench{workshop: w, runs: max(1, *runs)}, cmd.Context())
		})
	}
	return cmd
}

// largeMarket is the number of doctors past which a market gets fewer runs.
const largeMarket = 100_000

// fewerRuns is the number of runs for markets that take long.
func (b *solveBench) fewerRuns() int { return max(1, b.runs/3) }

// runsFor is the number of runs for a market of the given size.
func (b *solveBench) runsFor(doctors int) int {
	if doctors > largeMarket {
		return b.fewerRuns()
	}
	return b.runs
}
