package query

import (
	"context"
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

const (
	// maxMaskBits is the most doctors whose subsets an int64 can count.
	maxMaskBits = 62
	// subsetsPerKnockout is how many subsets are played off at a time, which bounds the size of a batch.
	subsetsPerKnockout = 4096
)

// NewExhaustive returns the choice function that compares every subset, which is all that can be
// done without a verifier (Theorem 1).
func NewExhaustive(s *Session, size int) *Direct {
	best := func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error) {
		s.ctx = ctx
		chosen := s.bestOfAllSubsets(among, keep)
		return chosen, s.err
	}
	return &Direct{best: best, poolSize: size, session: s}
}

// bestOfAllSubsets plays off all the subsets of among, a block at a time. Each is known by its bit mask.
func (s *Session) bestOfAllSubsets(among, keep oracle.Set) oracle.Set {
	// To find the best of 2^n subsets takes 2^n - 1 comparisons.
	n := len(among)
	if n > maxMaskBits || int64(1)<<n-1 > s.budget.limit {
		cause := fmt.Sprintf("with neither verify, choose nor the submodular promise, all 2^%d subsets of %d doctors must be searched", n, n)
		s.fail(&BudgetError{Limit: s.budget.limit, Cause: cause})
		return nil
	}
	subsets := uint64(1) << n
	setOf := func(mask uint64) oracle.Set { return subsetByMask(among, mask) }

	// leaders holds the best subset so far. If others tie with it, one of them follows as proof of the tie.
	var leaders []uint64
	for start := uint64(0); start < subsets && s.canContinue(); start += subsetsPerKnockout {
		var entrants []uint64
		if len(leaders) > 0 {
			entrants = append(entrants, leaders[0])
		}
		for mask := start; mask < min(start+subsetsPerKnockout, subsets); mask++ {
			entrants = append(entrants, mask)
		}

		winners := knockout(s, entrants, setOf)
		if len(leaders) > 1 && slices.Contains(winners, leaders[0]) {
			winners = append(winners, leaders[1])
		}
		if s.Ties != oracle.NoTies {
			// The winner of the tie-break goes first.
			slices.SortFunc(winners, func(a, b uint64) int { return oracle.Settle(setOf(b), setOf(a), keep) })
		}
		leaders = winners[:min(2, len(winners))]
	}
	if s.err != nil {
		return nil
	}

	if len(leaders) > 1 && s.Ties == oracle.NoTies {
		s.contradict(tieForBest, compareQuery(setOf(leaders[0]), setOf(leaders[1])))
	}
	return setOf(leaders[0])
}

// subsetByMask returns the members of a set at the positions of a mask's 1 bits.
func subsetByMask(set oracle.Set, mask uint64) (subset oracle.Set) {
	for i, doctor := range set {
		if mask&(1<<i) != 0 {
			subset = append(subset, doctor)
		}
	}
	return subset
}
