package query

import (
	"context"
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// NewExhaustive returns the choice function that compares every subset, which is all that can be
// done without a verifier (Theorem 1).
func NewExhaustive(s *Session, size int) *Direct {
	return &Direct{size: size, session: s, best: func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error) {
		s.ctx = ctx
		return s.bestOfAllSubsets(among, keep), s.err
	}}
}

// bestOfAllSubsets plays off all subsets of among, a block at a time.
func (s *Session) bestOfAllSubsets(among, keep oracle.Set) oracle.Set {
	if len(among) > 62 || 1<<len(among)-1 > s.budget.limit {
		s.fail(&BudgetError{Limit: s.budget.limit, Cause: fmt.Sprintf(
			"with neither verify, choose nor the submodular promise, all 2^%d subsets of %d doctors must be searched", len(among), len(among))})
		return nil
	}
	subset := func(mask uint64) (set oracle.Set) {
		for i, d := range among {
			if mask>>i&1 == 1 {
				set = append(set, d)
			}
		}
		return set
	}
	const block = 4096
	var best []uint64 // the best so far, then any one that ties with it
	for start := uint64(0); start < 1<<len(among) && s.canContinue(); start += block {
		entrants := slices.Clone(best[:min(1, len(best))])
		for mask := start; mask < min(start+block, 1<<len(among)); mask++ {
			entrants = append(entrants, mask)
		}
		winners := knockout(s, entrants, subset)
		if len(best) > 1 && slices.Contains(winners, best[0]) {
			winners = append(winners, best[1])
		}
		if len(winners) > 1 && s.Ties != oracle.NoTies {
			slices.SortFunc(winners, func(a, b uint64) int { return oracle.Settle(subset(b), subset(a), keep) })
		}
		best = winners[:min(2, len(winners))]
	}
	if s.err != nil {
		return nil
	}
	if len(best) > 1 && s.Ties == oracle.NoTies {
		s.contradict(tieForBest, compareQuery(subset(best[0]), subset(best[1])))
	}
	return subset(best[0])
}
