package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
)

func require(cmd *cobra.Command, flags ...string) {
	for _, name := range flags {
		_ = cmd.MarkFlagRequired(name) // fails only for a flag that does not exist
	}
}

// oneOf is a flag that takes one of a few words.
type oneOf struct {
	words []string
	index int
	given bool
}

func addOneOf(flags *pflag.FlagSet, name, usage string, words ...string) *oneOf {
	o := &oneOf{words: words}
	flags.Var(o, name, usage)
	return o
}

func (o *oneOf) String() string { return o.words[o.index] }
func (o *oneOf) Type() string   { return strings.Join(o.words, "|") }

func (o *oneOf) Set(word string) error {
	index := slices.Index(o.words, word)
	if index < 0 {
		return fmt.Errorf("must be one of %s", strings.Join(o.words, ", "))
	}
	o.index = index
	o.given = true
	return nil
}

// optionFlags are the flags of a run's Options. Each enum's words are in the order of its numbers, from 1, or from 0 for the objective.
type optionFlags struct {
	proposer, tieBreak, algorithm, objective   *oneOf
	seed                                       string
	maxQueries, maxSearchSteps, maxRepairSteps int64
	fill                                       bool
	runTimeout                                 time.Duration
}

// addLotteryFlags adds the options that a hospital's own choice depends on.
func addLotteryFlags(flags *pflag.FlagSet) *optionFlags {
	o := &optionFlags{proposer: &oneOf{}, algorithm: &oneOf{}, objective: &oneOf{}}
	o.tieBreak = addOneOf(flags, "tie-break", "one lottery, one for each ranking, or the order written", "single", "multiple", "listed")
	flags.StringVar(&o.seed, "seed", "", "text that seeds the lottery")
	addSearchSteps(flags, &o.maxSearchSteps)
	return o
}

func addSearchSteps(flags *pflag.FlagSet, steps *int64) {
	flags.Int64Var(steps, "max-search-steps", 0, budgetUsage("work budget for exact search", limits.Default().SearchSteps))
}

func budgetUsage(what string, limit limits.Limit) string {
	return fmt.Sprintf("%s (default %d, or the server's)", what, limit.Value)
}

func addChoiceFlags(flags *pflag.FlagSet) *optionFlags {
	o := addLotteryFlags(flags)
	o.algorithm = addOneOf(flags, "algorithm", "how hospitals' choices are computed", "auto", "insertion", "paper")
	flags.Int64Var(&o.maxQueries, "max-queries", 0,
		fmt.Sprintf("budget of queries (default %d, more for a large market, or the server's)", limits.Default().Queries.Value))
	return o
}

func addOptionFlags(flags *pflag.FlagSet) *optionFlags {
	o := addChoiceFlags(flags)
	o.proposer = addOneOf(flags, "proposer", "the side that proposes, and so fares best", "doctors", "hospitals")
	o.objective = addOneOf(flags, "objective", "use ties to place the most doctors, and then for the least sum of ranks or the profile named",
		"none", "most-placed", "most-first-choices", "fewest-last-choices")
	flags.BoolVar(&o.fill, "fill", false, "afterwards give free seats to the unplaced, at hospitals that they did not rank")
	flags.Int64Var(&o.maxRepairSteps, "max-repair-steps", 0,
		budgetUsage("work budget of the search for a stable matching", limits.Default().RepairSteps))
	flags.DurationVar(&o.runTimeout, "run-timeout", 0, "how long the run may take before it fails (default for ever, or the server's)")
	return o
}

func (o *optionFlags) message() *pb.Options {
	options := &pb.Options{
		Proposer:       pb.Proposer(o.proposer.index + 1),
		TieBreak:       pb.TieBreak(o.tieBreak.index + 1),
		Algorithm:      pb.Algorithm(o.algorithm.index + 1),
		Objective:      pb.Objective(o.objective.index),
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
