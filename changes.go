package matchd

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result/compare"
)

// Revise returns a copy of an instance, with no id, as it is after some changes: places kept from a
// published result, withdrawals, replies, late applicants and new seats. Read the warnings before solving it.
func Revise(instance *Instance, changes *pb.Changes) (revised *Instance, warnings []string, _ error) {
	return apply(instance, revise.Revision{Changes: changes, Fields: revise.MessageFields})
}

// After returns the instance of the round after a match of an instance. Nobody who has a place in the match ends worse off in it.
// It has the match's seed and options, and every earlier change, so solve it with no options. The changes may be nil.
func After(instance *Instance, match *Match, changes *pb.Changes) (next *Instance, warnings []string, _ error) {
	if match == nil || len(changes.GetKeep()) > 0 {
		return nil, nil, publicError(problem.Missing.Says("is required, and takes the place of changes.keep").In("match"))
	}
	revision := revise.Revision{Changes: changes, Earlier: match, Fields: revise.MessageFields}
	revision.Fields.Earlier = "match"
	return apply(instance, revision)
}

func apply(instance *Instance, revision revise.Revision) (revised *Instance, warnings []string, _ error) {
	m, err := NewMarket(instance)
	if err != nil {
		return nil, nil, err
	}
	revised = proto.CloneOf(instance)
	revised.Id = ""
	outcome, err := revision.Apply(revised, m.compiled)
	if err != nil {
		return nil, nil, publicError(err)
	}
	return revised, outcome.Warnings, nil
}

// Compare says who moved between two matches, and what each hospital gained and lost. They may be of two
// versions of a market; give the later one, since its rankings say which way is up. Two rounds are taken in their own order.
func Compare(instance *Instance, before, after *Match) (*pb.MatchComparison, error) {
	if compare.Follows(before, after) {
		before, after = after, before
	}
	m, err := NewMarket(instance)
	if err != nil {
		return nil, err
	}
	comparison, err := compare.Results(m.compiled,
		compare.Side{Field: "before", Assignments: before.GetAssignments()},
		compare.Side{Field: "after", Assignments: after.GetAssignments()})
	return comparison, publicError(err)
}
