package solver

import (
	"cmp"
	"fmt"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine/tuning"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

const maxSeedBytes = 1024

// The values of Options.QueryVersion after the first.
const (
	// hidesLottery puts the sets of a comparison in the instance's order, and lets no lottery order the pool of a
	// callback hospital that has no ties.
	hidesLottery = 2
	// asksLess has insertion use query.Thrift, and groups each hospital's query ids.
	asksLess           = 3
	latestQueryVersion = asksLess
)

// Resolve validates options, which may be nil, and returns a copy with the defaults filled in and the
// budgets held to the limits. Everything else in this package takes resolved options.
//
// A stored match keeps its resolved options, and is never resolved again. So a run must take an option
// that is unset to mean what the releases before that option did; see Restore.
func Resolve(given *pb.Options, l limits.Limits) (*pb.Options, error) {
	if err := Validate(given); err != nil {
		return nil, err
	}
	o := AsRequested(given)
	o.MaxQueries = l.Queries.Budget(o.GetMaxQueries())
	o.MaxSearchSteps = l.SearchSteps.Budget(o.GetMaxSearchSteps())
	o.MaxRepairSteps = l.RepairSteps.Budget(o.GetMaxRepairSteps())
	o.QueryVersion = cmp.Or(o.GetQueryVersion(), latestQueryVersion)
	if o.TuningVersion == nil {
		o.TuningVersion = new(tuning.Latest())
	}
	return o, nil
}

// ResolveFor is Resolve for a market that is at hand. Where the limit on queries is only a default, it leaves room
// for deferred acceptance on a market of any size, in which a hospital may have to choose once for each application.
func ResolveFor(m *market.Market, given *pb.Options, l limits.Limits) (*pb.Options, error) {
	if l.Queries.OnlyDefault {
		l.Queries.Value = max(l.Queries.Value, int64(len(m.Choices)+len(m.Hospitals)))
	}
	if m.Round == nil {
		return Resolve(given, l)
	}
	if err := Validate(given); err != nil {
		return nil, err
	}
	inherited, err := Inherit(given, m.Round.Options)
	if err != nil {
		return nil, err
	}
	return Resolve(inherited, l)
}

// BudgetWarnings names each budget that was asked for above its limit, and so was lowered.
func BudgetWarnings(given *pb.Options, l limits.Limits) (warnings []string) {
	check := func(name string, asked int64, limit limits.Limit) {
		if granted := limit.Budget(asked); granted < asked {
			warnings = append(warnings, fmt.Sprintf("%s was lowered from %d to this server's limit of %d (--%s)", name, asked, granted, limit.Flag))
		}
	}
	check("maxQueries", given.GetMaxQueries(), l.Queries)
	check("maxSearchSteps", given.GetMaxSearchSteps(), l.SearchSteps)
	check("maxRepairSteps", given.GetMaxRepairSteps(), l.RepairSteps)
	return warnings
}

// Restore validates the options that a match was stored with, for a replay. It fills in only those that
// every release has had: a later one that is unset stays so, and the run is the one that was stored.
func Restore(stored *pb.Options) (*pb.Options, error) {
	if err := Validate(stored); err != nil {
		return nil, err
	}
	o := AsRequested(stored)
	o.MaxQueries = limits.Local().Queries.Budget(o.GetMaxQueries())
	o.MaxSearchSteps = limits.Local().SearchSteps.Budget(o.GetMaxSearchSteps())
	o.RunTimeout = nil // which was for the server that ran it
	return o, nil
}

// AsRequested returns the form in which options are stored to tell a repeated create from another: the
// same whether or not they spell out a default, and whatever a server's limits are. Released databases
// hold this form, so the default of a new option belongs in Resolve, and here is at most cleared.
func AsRequested(given *pb.Options) *pb.Options {
	o := proto.CloneOf(cmp.Or(given, &pb.Options{}))
	o.Proposer = cmp.Or(o.GetProposer(), pb.Proposer_PROPOSER_DOCTORS)
	o.TieBreak = cmp.Or(o.GetTieBreak(), pb.TieBreak_TIE_BREAK_SINGLE_LOTTERY)
	o.Algorithm = cmp.Or(o.GetAlgorithm(), pb.Algorithm_ALGORITHM_AUTO)
	return o
}

// Validate returns a *problem.Error with all that is wrong with options, which may be nil.
func Validate(o *pb.Options) error {
	problems := &problem.Error{}
	if p := market.UnknownField(o); p != nil {
		problems.Add("options", p)
	}
	requireKnown := func(field string, value protoreflect.Enum) {
		if value.Descriptor().Values().ByNumber(value.Number()) == nil {
			problems.Add(field, problem.UnknownEnum(value))
		}
	}
	requireKnown("options.proposer", o.GetProposer())
	requireKnown("options.tieBreak", o.GetTieBreak())
	requireKnown("options.algorithm", o.GetAlgorithm())
	requireKnown("options.objective", o.GetObjective())

	require := func(inRange bool, field, cause string) {
		if !inRange {
			problems.Add(field, problem.OutOfRange.Says(cause))
		}
	}
	upTo := func(latest int32) string {
		return fmt.Sprint("must be from 1 to ", latest, "; a later one needs a later matchd")
	}
	require(len(o.GetSeed()) <= maxSeedBytes, "options.seed", fmt.Sprintf("is longer than %d bytes", maxSeedBytes))
	require(o.GetMaxQueries() >= 0, "options.maxQueries", "cannot be negative")
	require(o.GetMaxSearchSteps() >= 0, "options.maxSearchSteps", "cannot be negative")
	require(o.GetMaxRepairSteps() >= 0, "options.maxRepairSteps", "cannot be negative")
	require(IsValidTimeout(o.GetAnswerTimeout()), "options.answerTimeout", "must be positive")
	require(IsValidTimeout(o.GetRunTimeout()), "options.runTimeout", "must be positive")
	require(0 <= o.GetQueryVersion() && o.GetQueryVersion() <= latestQueryVersion, "options.queryVersion", upTo(latestQueryVersion))
	if o != nil && o.TuningVersion != nil {
		require(1 <= o.GetTuningVersion() && o.GetTuningVersion() <= tuning.Latest(), "options.tuningVersion", upTo(tuning.Latest()))
	}
	return problems.OrNil()
}
