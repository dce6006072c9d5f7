package source

import (
	"fmt"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/limits"
)

// Options are the flags of a run's Options. Each enum's words are in the order of its numbers, from 1, or from 0 for the objective.
type Options struct {
	proposer, tieBreak, algorithm, objective   *terminal.OneOf
	seed                                       string
	maxQueries, maxSearchSteps, maxRepairSteps int64
	fill                                       bool
	runTimeout                                 time.Duration
}

// AddLotteryFlags adds the options that a hospital's own choice depends on.
func AddLotteryFlags(flags *pflag.FlagSet) *Options {
	o := &Options{proposer: &terminal.OneOf{}, algorithm: &terminal.OneOf{}, objective: &terminal.OneOf{}}
	o.tieBreak = terminal.AddOneOf(flags, "tie-break", "one lottery, one for each ranking, or the order written", "single", "multiple",
		"listed")
	flags.StringVar(&o.seed, "seed", "", "text that seeds the lottery")
	flags.Int64Var(&o.maxSearchSteps, "max-search-steps", 0, budgetUsage("work budget for exact search", limits.Default().SearchSteps))
	return o
}

func budgetUsage(what string, limit limits.Limit) string {
	return fmt.Sprintf("%s (default %d, or the server's)", what, limit.Value)
}

// AddChoiceFlags adds the lottery's flags, and those that say how a choice is computed.
func AddChoiceFlags(flags *pflag.FlagSet) *Options {
	o := AddLotteryFlags(flags)
	o.algorithm = terminal.AddOneOf(flags, "algorithm", "how hospitals' choices are computed", "auto", "insertion", "paper")
	flags.Int64Var(&o.maxQueries, "max-queries", 0,
		fmt.Sprintf("budget of queries (default %d, more for a large market, or the server's)", limits.Default().Queries.Value))
	return o
}

// AddOptionFlags adds every option of a run.
func AddOptionFlags(flags *pflag.FlagSet) *Options {
	o := AddChoiceFlags(flags)
	o.proposer = terminal.AddOneOf(flags, "proposer", "the side that proposes, and so fares best", "doctors", "hospitals")
	o.objective = terminal.AddOneOf(flags, "objective",
		"use ties to place the most doctors, and then for the least sum of ranks or the profile named",
		"none", "most-placed", "most-first-choices", "fewest-last-choices")
	flags.BoolVar(&o.fill, "fill", false, "afterwards give free seats to the unplaced, at hospitals that they did not rank")
	flags.Int64Var(&o.maxRepairSteps, "max-repair-steps", 0,
		budgetUsage("work budget of the search for a stable matching", limits.Default().RepairSteps))
	flags.DurationVar(&o.runTimeout, "run-timeout", 0, "how long the run may take before it fails (default for ever, or the server's)")
	return o
}

// Message returns what the flags say, once they have been parsed.
func (o *Options) Message() *pb.Options {
	options := &pb.Options{
		Proposer:       pb.Proposer(numberOf(o.proposer)),
		TieBreak:       pb.TieBreak(numberOf(o.tieBreak)),
		Algorithm:      pb.Algorithm(numberOf(o.algorithm)),
		Objective:      pb.Objective(o.objective.Index),
		Seed:           o.seed,
		MaxQueries:     o.maxQueries,
		MaxSearchSteps: o.maxSearchSteps,
		MaxRepairSteps: o.maxRepairSteps,
		Fill:           o.fill,
	}
	if o.runTimeout != 0 {
		options.RunTimeout = durationpb.New(o.runTimeout)
	}
	return options
}

// numberOf leaves an option unset unless its flag was given, so that a later round can carry it over.
func numberOf(flag *terminal.OneOf) int {
	if !flag.Given {
		return 0
	}
	return flag.Index + 1
}
