// Command bench measures matchd and prints Markdown. Run it from the repository, on Linux:
//
//	go run ./bench --help
package main

import (
	"context"
	"os"
	"os/signal"

	"github.com/spf13/cobra"
)

func main() {
	root := &cobra.Command{
		Use:               "bench",
		Short:             "Measure matchd",
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.AddCommand(
		newSizesCommand(),
		newLargestCommand(),
		newSolveCommand("oracles", "What reserves, quotas and groups cost", (*solveBench).printByClass),
		newSolveCommand("shapes", "Whether extreme markets stay near linear", (*solveBench).printByShape),
		newSolveCommand("growth", "The last tables of shapes: markets with a few large hospitals", (*solveBench).printGrowth),
		newRulesCommand(),
		newOddsCommand(),
		newQueriesCommand(),
		newSearchCommand(),
		newObjectivesCommand(),
		newMarketCommand(),
		newStoredCommand(),
		newCallbacksCommand(),
		newLoadCommand(),
		newFairnessCommand(), newTenantsCommand(), newSeasonCommand(),
		newMeasureCommand(),
	)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := root.ExecuteContext(ctx)
	stop()
	if err != nil {
		os.Exit(1)
	}
}
