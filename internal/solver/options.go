package solver

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
)

const maxSeedBytes = 1024

// Resolve validates options, which may be nil, and returns a copy with the defaults filled in and the
// budgets held to the limits. Everything else in this package takes resolved options.
func Resolve(given *pb.Options, l limits.Limits) (*pb.Options, error) {
	o := proto.CloneOf(cmp.Or(given, &pb.Options{}))
	problems := &invalid.Error{}
	check := func(fine bool, field, cause string) {
		if !fine {
			problems.Add(field, field+": "+cause)
		}
	}
	unknown := market.UnknownField(o)
	check(unknown == "", "options", unknown)
	check(pb.Proposer_name[int32(o.GetProposer())] != "", "options.proposer", fmt.Sprint("has unknown value ", o.GetProposer()))
	check(pb.TieBreak_name[int32(o.GetTieBreak())] != "", "options.tieBreak", fmt.Sprint("has unknown value ", o.GetTieBreak()))
	check(pb.Algorithm_name[int32(o.GetAlgorithm())] != "", "options.algorithm", fmt.Sprint("has unknown value ", o.GetAlgorithm()))
	check(len(o.GetSeed()) <= maxSeedBytes, "options.seed", fmt.Sprintf("is longer than %d bytes", maxSeedBytes))
	check(o.GetMaxQueries() >= 0, "options.maxQueries", "cannot be negative")
	check(o.GetMaxSearchSteps() >= 0, "options.maxSearchSteps", "cannot be negative")
	timeout := o.GetAnswerTimeout()
	check(timeout == nil || timeout.IsValid() && timeout.AsDuration() > 0, "options.answerTimeout", "must be positive")
	if err := problems.OrNil(); err != nil {
		return nil, err
	}
	o.Proposer = cmp.Or(o.GetProposer(), pb.Proposer_PROPOSER_DOCTORS)
	o.TieBreak = cmp.Or(o.GetTieBreak(), pb.TieBreak_TIE_BREAK_SINGLE_LOTTERY)
	o.Algorithm = cmp.Or(o.GetAlgorithm(), pb.Algorithm_ALGORITHM_AUTO)
	o.MaxQueries = min(cmp.Or(o.GetMaxQueries(), l.Queries.Value), l.Queries.Value)
	o.MaxSearchSteps = min(cmp.Or(o.GetMaxSearchSteps(), l.SearchSteps.Value), l.SearchSteps.Value)
	return o, nil
}

// CheckProposer returns an *invalid.Error if some callback hospital's ties rule out the proposing side.
func CheckProposer(callbacks map[string]pb.Ties, o *pb.Options) error {
	unsuited := pb.Ties_TIES_CONDITION_2
	other := pb.Proposer_PROPOSER_HOSPITALS
	if o.GetProposer() == other {
		unsuited = pb.Ties_TIES_CONDITION_1
		other = pb.Proposer_PROPOSER_DOCTORS
	}
	hospitals := slices.DeleteFunc(slices.Sorted(maps.Keys(callbacks)), func(id string) bool { return callbacks[id] != unsuited })
	if len(hospitals) == 0 {
		return nil
	}
	return invalid.Field("options.proposer", fmt.Sprintf("must be %s, since with only %s promised the result could be unstable; that is the promise of %s",
		other, unsuited, invalid.List(hospitals)))
}

// share returns one hospital's part of the search budget, of which the given number need some. The
// parts are fixed beforehand so that no result depends on which hospital ran first.
func share(o *pb.Options, needy int) int64 { return o.GetMaxSearchSteps() / int64(max(needy, 8)) }
