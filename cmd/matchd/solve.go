package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/solver"
)

func newSolve() *cobra.Command {
	cmd := &cobra.Command{
		Use: "solve INPUT", Short: "Find a stable matching and audit it",
		Long: "Find a stable matching and audit it.\n\n" + inputHelp,
		Example: "  matchd solve market.json\n  matchd solve forms/ --seed 2027-03-15 -o result.xlsx --report report.html\n" +
			"  matchd solve forms/ --seed 2027-03-15 --keep result.xlsx --withdraw-hospital Archives --fill -o round-2.xlsx",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	out := addResultFlags(flags)
	options := addOptionFlags(flags)
	remote := addRemoteSolveFlags(flags)
	timings := flags.Bool("timings", false, "print the time of each stage on standard error")
	in := addInputFlags(flags).withChangeFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		watch := stopwatch{*timings, time.Now()}
		if _, err := in.takeArguments(args, 0); err != nil {
			return err
		}
		if err := out.check(stdoutIsTerminal()); err != nil {
			return err
		}
		if err := refuseOverwrites(append(out.files(), namedFile{"--host-tokens", remote.hostTokens}), in.files()...); err != nil {
			return err
		}
		if remote.address == "" {
			serverFlags := flagsAddedBy(func(flags *pflag.FlagSet) { addRemoteSolveFlags(flags) })
			warnOfIdleFlags(flags, "with no --server the market is solved here and nothing is stored", serverFlags)
		}
		in.onStage = watch.lapAt
		in.keepsInstance = remote.address != ""
		loaded, err := in.load(ctx, options.message())
		if err != nil {
			return err
		}
		if remote.address != "" {
			return remote.solve(ctx, loaded.instance, loaded.market, options.message(), out)
		}

		solved, err := solveLocally(ctx, loaded.market, loaded.options, solver.Observer{OnStage: watch.lap})
		if err != nil {
			return err
		}
		defer watch.lap("write")
		return out.writeResult(ctx, solved)
	}
	return cmd
}

func solveLocally(ctx context.Context, m *market.Market, options *pb.Options, observer solver.Observer) (*result.Result, error) {
	if err := solver.RefuseCallbacks(m, "answering by callback needs a stored match, so use matchd solve --server"); err != nil {
		return nil, err
	}
	return solver.New(m, options).Solve(ctx, nil, observer)
}

type stopwatch struct {
	on    bool
	start time.Time
}

func (s *stopwatch) lap(stage string) { s.lapAt(stage, time.Now()) }

// lapAt prints the time of a stage that ended at a given moment, which is when the next began.
func (s *stopwatch) lapAt(stage string, end time.Time) {
	if s.on {
		fmt.Fprintf(os.Stderr, "timing: %s %s\n", stage, end.Sub(s.start).Round(10*time.Microsecond))
		s.start = end
	}
}
