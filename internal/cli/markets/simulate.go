package markets

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/remote"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/simulate"
)

// simulation is the flags of simulate.
type simulation struct {
	flags   *pflag.FlagSet
	format  *terminal.OneOf
	output  string
	report  string
	draws   int32
	whatIf  whatIfFlags
	versus  versusFlags
	options *source.Options
	server  *remoteSolve
	in      *source.Input
}

// NewSimulate returns the command simulate.
func NewSimulate() *cobra.Command {
	cmd := &cobra.Command{
		Use: "simulate INPUT", Short: "Draw the lottery many times, and give everyone's chances",
		Long: `Draw the lottery many times, audit each draw, and give everyone's chances. Draw i is solve with the seed SEED/i.
It exits with 3 if any draw is unstable, and with 4 if any is unproved.

` + source.Help,
		Example: "  matchd simulate forms/ --draws 1000 -o chances.csv --report chances.html\n" +
			"  matchd simulate forms/ --versus-flag tie-break=multiple --versus-flag seats=Oak=+10\n" +
			"  matchd simulate last-year.json --what-if oak,elm --tags oak=sibling",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	s := &simulation{flags: flags}
	flags.Int32Var(&s.draws, "draws", 1000, "how many times to draw")
	s.format = terminal.AddOneOf(flags, "format", "the form of the result; with --output, its extension sets the default",
		"table", "json", "csv", "html")
	flags.StringVarP(&s.output, "output", "o", "", "write the result to a `file` and not to standard output")
	flags.StringVar(&s.report, "report", "", "also write an HTML report to a `file`")
	s.versus.add(flags)
	s.whatIf.add(flags)
	s.options = source.AddOptionFlags(flags)
	s.server = &remoteSolve{Connection: remote.AddFlags(flags, "")}
	flags.StringVar(&s.server.matchID, "match", "", "with --server, store the run as the match with this `id`")
	s.in = source.AddFlags(flags).WithChangeFlags()

	cmd.RunE = func(cmd *cobra.Command, args []string) error { return s.run(cmd.Context(), args) }
	return cmd
}

func (s *simulation) run(ctx context.Context, args []string) error {
	if _, err := s.in.TakeArguments(args, 0); err != nil {
		return err
	}
	outputs := []terminal.NamedFile{{Name: "--output", Path: s.output}, {Name: "--report", Path: s.report}}
	if err := terminal.RefuseOverwrites(outputs, append(s.in.Files(), terminal.NamedFile{Name: "--versus",
		Path: s.versus.path})...); err != nil {
		return err
	}
	plan := &pb.SimulationPlan{Draws: &s.draws}
	if _, err := simulate.DrawsOf(plan, "-"); err != nil {
		return terminal.UsageError("--draws must be from 1 to 1,000,000")
	}

	s.server.warnIfIdle(s.flags)
	s.in.KeepsInstance = s.server.Address != "" || s.flags.Changed("what-if")
	loaded, err := s.in.Load(ctx, s.options.Message())
	if err != nil {
		return err
	}
	plan.WhatIf, err = s.whatIf.message(s.flags, loaded.Market)
	if err != nil {
		return err
	}
	others, err := s.versus.load(ctx, s.flags, s.in)
	if err != nil {
		return err
	}

	sources := append([]simulate.Source{{Instance: loaded.Instance, Market: loaded.Market, Options: s.options.Message()}}, others...)
	run := s.runHere
	if s.server.Address != "" {
		run = s.runOnServer
	}
	result, err := run(ctx, plan, sources)
	if err != nil {
		return err
	}
	return s.write(loaded.Market, result)
}

func (s *simulation) runHere(ctx context.Context, asked *pb.SimulationPlan, sources []simulate.Source) (*pb.Simulation, error) {
	plan, err := simulate.Prepare(asked, "simulation", limits.Local(), sources...)
	if err != nil {
		return nil, err
	}
	source.ExpectManyRuns()
	bar := terminal.NewBar(plan.Draws)
	defer bar.Clear()
	return plan.Run(ctx, func(done int) { bar.Show(fmt.Sprintf("%d of %d draws", done, plan.Draws), done) })
}

func (s *simulation) runOnServer(ctx context.Context, plan *pb.SimulationPlan, sources []simulate.Source) (*pb.Simulation, error) {
	var result *pb.Simulation
	err := s.server.WithClient(func(c *client.Client) (err error) {
		for _, other := range sources[1:] {
			plan.Other = &pb.Alternative{Options: other.Options}
			if other.Instance != nil {
				plan.Other.InstanceId, err = s.server.upload(ctx, c, other.Instance, other.Market)
			}
		}
		if err != nil {
			return err
		}

		first := sources[0]
		match, err := s.server.runStored(ctx, c, first.Instance, first.Market, &pb.CreateMatchRequest{Options: first.Options, Simulation: plan})
		if err != nil {
			return err
		}
		result, err = c.Simulation(ctx, match.GetId())
		return err
	})
	return result, err
}

func (s *simulation) write(m *market.Market, result *pb.Simulation) error {
	terminal.WarnAll(result.GetWarnings())
	extension := strings.ToLower(filepath.Ext(s.output))
	if !s.format.Given && extension != "" && extension != ".txt" {
		if err := s.format.Set(extension[1:]); err != nil {
			terminal.Tell("warning", s.output+" will hold a plain table, since "+extension+" is no format here; use .csv, .json or .html")
		}
	}

	as := func(name string) func(io.Writer) error {
		return func(w io.Writer) error {
			switch name {
			case "table":
				return terminal.WriteText(w, func(t *terminal.Text) { t.Simulation(result, s.flags.Changed("what-if")) })
			case "json":
				return terminal.WriteJSON(w, result, true)
			}
			write, err := report.OddsFormat(name)
			if err != nil {
				return err
			}
			return write(w, m, result)
		}
	}
	if err := terminal.WriteTo(s.output, as(s.format.String())); err != nil {
		return err
	}
	if s.report != "" {
		if err := terminal.WriteTo(s.report, as("html")); err != nil {
			return err
		}
	}

	first := result.GetOdds()
	other := cmp.Or(result.GetOther(), first)
	switch {
	case first.GetUnstableDraws()+other.GetUnstableDraws() > 0:
		return &terminal.ExitError{Status: terminal.ExitUnstable, Message: "some draws are not stable"}
	case min(first.GetStableDraws(), other.GetStableDraws()) < result.GetDraws():
		return &terminal.ExitError{Status: terminal.ExitUnknown, Message: "some draws could not be proved stable"}
	default:
		return nil
	}
}
