package solver

import (
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/rules"
)

// rulesWith returns the rules that some options use, beside others.
func rulesWith(o *pb.Options, used rules.Used) rules.Used {
	used[rules.HospitalsPropose] = o.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS
	used[rules.DoctorsPropose] = !used[rules.HospitalsPropose]
	used[rules.Objective] = o.GetObjective() != pb.Objective_OBJECTIVE_UNSPECIFIED
	used[rules.NoObjective] = !used[rules.Objective]
	used[rules.Paper] = o.GetAlgorithm() == pb.Algorithm_ALGORITHM_PAPER
	used[rules.Insertion] = o.GetAlgorithm() == pb.Algorithm_ALGORITHM_INSERTION
	return used
}

// CheckCombination returns a *problem.Error if the options do not suit a market with the given counts.
func CheckCombination(counts *pb.StoredInstance, o *pb.Options) error {
	if conflicts := rules.InMarket.Check(rulesWith(o, market.RulesOf(counts))); len(conflicts) > 0 {
		return conflicts[0].Err()
	}
	return nil
}

// RefuseCallbacks returns a *problem.Error with the given cause if any hospital answers by callback.
func RefuseCallbacks(m *market.Market, cause string) error {
	callbacks := slices.Sorted(maps.Keys(m.CallbackTies()))
	if len(callbacks) == 0 {
		return nil
	}
	return problem.NotApplicable.Says(cause+": {ids}", problem.List(callbacks)).In("hospitals")
}

// CheckProposer returns a *problem.Error if some callback hospital's ties rule out the proposing side.
func CheckProposer(callbacks map[string]pb.Ties, o *pb.Options) error {
	for ties, rule := range map[pb.Ties]rules.Rule{pb.Ties_TIES_CONDITION_1: rules.Condition1, pb.Ties_TIES_CONDITION_2: rules.Condition2} {
		hospitals := slices.DeleteFunc(slices.Sorted(maps.Keys(callbacks)), func(id string) bool { return callbacks[id] != ties })
		if conflicts := rules.AtHospital.Check(rulesWith(o, rules.Used{rule: len(hospitals) > 0})); len(conflicts) > 0 {
			return conflicts[0].With("ids", problem.List(hospitals)).Err()
		}
	}
	return nil
}
