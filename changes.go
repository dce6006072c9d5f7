package matchd

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/result/compare"
)

// Revise returns a copy of an instance, with no id, as it is after some changes: places kept from a
// published result, withdrawals, declined offers and new seats. Read the warnings before solving it.
func Revise(instance *Instance, changes *pb.Changes) (revised *Instance, warnings []string, _ error) {
	m, err := NewMarket(instance)
	if err != nil {
		return nil, nil, err
	}
	revised = proto.CloneOf(instance)
	revised.Id = ""
	warnings, err = revise.Apply(revised, m.compiled, changes, revise.MessageFields)
	if err != nil {
		return nil, nil, publicError(err)
	}
	return revised, warnings, nil
}

// Compare says who moved between two matches, and what each hospital gained and lost. They may be of two
// versions of a market; give the later one, since its rankings say which way is up.
func Compare(instance *Instance, before, after *Match) (*pb.MatchComparison, error) {
	m, err := NewMarket(instance)
	if err != nil {
		return nil, err
	}
	comparison, err := compare.Results(m.compiled,
		compare.Side{Field: "before", Assignments: before.GetAssignments()},
		compare.Side{Field: "after", Assignments: after.GetAssignments()})
	return comparison, publicError(err)
}
