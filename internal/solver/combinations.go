package solver

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// CheckCombination returns an *problem.Error if the options do not suit a market with the given counts.
func CheckCombination(counts *pb.StoredInstance, o *pb.Options) error {
	if counts.GetCoupleCount() > 0 && o.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS {
		return problem.Field("options.proposer", "must be PROPOSER_DOCTORS in a market with couples, "+
			"since a couple cannot weigh one hospital's offer without the other's")
	}
	hasObjective := o.GetObjective() != pb.Objective_OBJECTIVE_UNSPECIFIED
	if hasObjective && counts.GetCoupleCount() > 0 {
		return problem.Field("options.objective", "cannot be used in a market with couples, whose ranks are of pairs and not of places")
	}
	if hasObjective && counts.GetCallbackCount() > 0 {
		return problem.Field("options.objective", "cannot be used with a callback hospital, since it needs all of its preferences")
	}
	if o.GetAlgorithm() == pb.Algorithm_ALGORITHM_AUTO {
		return nil
	}
	var rules []string
	if hasObjective {
		rules = append(rules, "an objective")
	}
	if counts.GetMinimumCount() > 0 {
		rules = append(rules, "a minimum")
	}
	if counts.GetSharedCapCount() > 0 {
		rules = append(rules, "a shared cap")
	}
	if counts.GetCoupleCount() > 0 {
		rules = append(rules, "couples")
	}
	if len(rules) == 0 {
		return nil
	}
	return problem.Field("options.algorithm", fmt.Sprintf(
		"must be ALGORITHM_AUTO with %s, since %s is only for substitutable choices by one hospital at a time",
		strings.Join(rules, " and "), o.GetAlgorithm()))
}

// RefuseCallbacks returns an *problem.Error with the given cause if any hospital answers by callback.
func RefuseCallbacks(m *market.Market, cause string) error {
	callbacks := slices.Sorted(maps.Keys(m.CallbackTies()))
	if len(callbacks) == 0 {
		return nil
	}
	return problem.Field("hospitals", cause+": "+problem.List(callbacks))
}

// CheckProposer returns an *problem.Error if some callback hospital's ties rule out the proposing side.
func CheckProposer(callbacks map[string]pb.Ties, o *pb.Options) error {
	unsuited := pb.Ties_TIES_CONDITION_2
	otherSide := pb.Proposer_PROPOSER_HOSPITALS
	if o.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS {
		unsuited = pb.Ties_TIES_CONDITION_1
		otherSide = pb.Proposer_PROPOSER_DOCTORS
	}
	hospitals := slices.DeleteFunc(slices.Sorted(maps.Keys(callbacks)), func(id string) bool { return callbacks[id] != unsuited })
	if len(hospitals) == 0 {
		return nil
	}
	return problem.Field("options.proposer", fmt.Sprintf(
		"must be %s, since with only %s promised the result could be unstable; that is the promise of %s",
		otherSide, unsuited, problem.List(hospitals)))
}
