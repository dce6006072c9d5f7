// Package markets holds the commands that start from a market: solve, simulate, check, choose, init, convert and generate.
package markets

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/results"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/solver"
)

// NewSolve returns the command solve.
func NewSolve() *cobra.Command {
	cmd := &cobra.Command{
		Use: "solve INPUT", Short: "Find a stable matching and audit it",
		Long: "Find a stable matching and audit it.\n\n" + source.Help,
		Example: "  matchd solve market.json\n  matchd solve forms/ --seed 2027-03-15 -o result.xlsx --report report.html\n" +
			"  matchd solve forms/ --after round-1.json --replies replies.csv --seats Archives=+2 -o round-2.json",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	out := results.AddFlags(flags)
	options := source.AddOptionFlags(flags)
	server := addRemoteSolveFlags(flags)
	timings := flags.Bool("timings", false, "print the time of each stage on standard error")
	in := source.AddFlags(flags).WithChangeFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		watch := stopwatch{*timings, time.Now()}
		if _, err := in.TakeArguments(args, 0); err != nil {
			return err
		}
		if err := out.Check(terminal.StdoutIsTerminal()); err != nil {
			return err
		}
		outputs := append(out.Files(), terminal.NamedFile{Name: "--host-tokens", Path: server.hostTokens})
		if err := terminal.RefuseOverwrites(outputs, in.Files()...); err != nil {
			return err
		}
		server.warnIfIdle(flags)
		in.OnStage = watch.lapAt
		in.KeepsInstance = server.Address != ""
		loaded, err := in.Load(ctx, options.Message())
		if err != nil {
			return err
		}
		if server.Address != "" {
			server.firstRound = in.FirstRound
			return server.solve(ctx, loaded.Instance, loaded.Market, options.Message(), out)
		}

		solved, err := source.SolveLocally(ctx, loaded.Market, loaded.Options, solver.Observer{OnStage: watch.lap})
		if err != nil {
			return err
		}
		defer watch.lap("write")
		solved.Overview.History = in.FirstRound
		return out.WriteResult(ctx, solved)
	}
	return cmd
}

type stopwatch struct {
	on    bool
	start time.Time
}

func (s *stopwatch) lap(stage string) { s.lapAt(stage, time.Now()) }

// lapAt prints the time of a stage that ended at a given moment, which is when the next began.
func (s *stopwatch) lapAt(stage string, end time.Time) {
	if s.on {
		_, _ = fmt.Fprintf(terminal.Stderr, "timing: %s %s\n", stage, end.Sub(s.start).Round(10*time.Microsecond))
		s.start = end
	}
}
