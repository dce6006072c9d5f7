package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/solver"
)

func newSolve() *cobra.Command {
	cmd := &cobra.Command{
		Use: "solve INPUT", Short: "Find a stable matching and audit it",
		Long:    "Find a stable matching and audit it.\n\n" + inputHelp,
		Example: "  matchd solve market.json\n  matchd solve forms/ --seed 2027-03-15 -o result.xlsx --report report.html",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	out := addResultFlags(flags)
	options := addOptionFlags(flags)
	remote := addRemoteSolveFlags(flags)
	timings := flags.Bool("timings", false, "print the time of each stage on standard error")
	in := addInputFlags(flags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		watch := stopwatch{*timings, time.Now()}
		if _, err := in.take(args, 0); err != nil {
			return err
		}
		resume := pauseCollector()
		instance, err := in.read(ctx)
		if err != nil {
			return err
		}
		watch.lap("decode")
		m, err := market.Compile(instance, limits.Local())
		resume()
		if err != nil {
			return inFile(in.path, err)
		}
		watch.lap("compile")
		if remote.address != "" {
			return remote.solve(ctx, instance, m, options.message(), out)
		}
		resolved, err := resolveLocally(options.message())
		if err != nil {
			return err
		}
		run := solver.NewRun(m, resolved, nil)
		run.OnStage = watch.lap
		result, err := run.Solve(ctx)
		if err != nil {
			return withBudgetHint(err)
		}
		defer watch.lap("write")
		return out.writeResult(ctx, result)
	}
	return cmd
}

func withBudgetHint(err error) error {
	if errors.As(err, new(*query.BudgetError)) {
		return fmt.Errorf("%w (--max-queries)", err)
	}
	return err
}

// pauseCollector stops garbage collection until resume is called. Loading an instance keeps nearly all
// that it allocates, so collecting then would take time from both cores and free nothing.
func pauseCollector() (resume func()) {
	percent := debug.SetGCPercent(-1)
	return func() { debug.SetGCPercent(percent) }
}

type stopwatch struct {
	on    bool
	start time.Time
}

func (s *stopwatch) lap(stage string) {
	if s.on {
		fmt.Fprintf(os.Stderr, "timing: %s %s\n", stage, time.Since(s.start).Round(10*time.Microsecond))
		s.start = time.Now()
	}
}
