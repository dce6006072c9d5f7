package search

import (
	"cmp"
	"math"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// noClaim is the weakest claim of an empty hospital, which nothing beats.
const noClaim oracle.Claim = math.MinInt64

func (h *hospital) claimOf(index int32) oracle.Claim {
	return oracle.NewClaim(h.order.PrecedenceOf(index), h.shared.RankOf(h.pool[index].Doctor))
}

func (h *hospital) weakestClaim() oracle.Claim {
	if !h.knowsWeakest {
		h.knowsWeakest = true
		h.weakest = noClaim
		for _, member := range h.held {
			h.weakest = max(h.weakest, h.claimOf(member))
		}
	}
	return h.weakest
}

// room returns the most doctors that a hospital's cap lets it hold now.
func (s *searcher) room(h *hospital) int {
	if h.shared == nil {
		return oracle.Unlimited
	}
	return len(h.held) + max(0, h.shared.Capacity-s.capLoads[h.shared.Number])
}

// weakestUnder returns the hospital that is to give up a seat of a cap: one with the weakest claim, and of
// those the one that has had most turns, which is the last listed of those that hold most.
func (s *searcher) weakestUnder(shared *market.SharedCap) *hospital {
	s.work.Spend(len(shared.Hospitals))
	weakest := &s.hospitals[shared.Hospitals[0]]
	for _, number := range shared.Hospitals[1:] {
		h := &s.hospitals[number]
		if cmp.Or(cmp.Compare(h.weakestClaim(), weakest.weakestClaim()), cmp.Compare(len(h.held), len(weakest.held))) >= 0 {
			weakest = h
		}
	}
	return weakest
}

// capYields reports whether a cap holds a weaker claim than a suitor would have. Weakest is what weakestUnder returns.
func (s *searcher) capYields(h *hospital, index int32, weakest *hospital) bool {
	return h.claimOf(index) < weakest.weakestClaim() || s.movesWithinCap(h, index)
}

// movesWithinCap reports whether an applicant holds a seat of the cap that they could bring along.
func (s *searcher) movesWithinCap(h *hospital, index int32) bool {
	present := s.at[h.pool[index].Doctor]
	if present == nowhere || !h.shared.HasRanking() {
		return false
	}
	from := s.Applications[present]
	return s.hospitals[from.Hospital].shared == h.shared && s.hospitals[from.Hospital].claimOf(from.Index) >= h.claimOf(index)
}

// winsCapSeat reports whether an applicant gets a seat of a full cap. At first, an equal claim on a cap
// with no ranking gets one if its hospital has had fewer turns.
func (s *searcher) winsCapSeat(h *hospital, index int32) bool {
	weakest := s.weakestUnder(h.shared)
	if s.capYields(h, index, weakest) {
		return true
	}
	if !s.byLottery || h.shared.HasRanking() || h.claimOf(index) != weakest.weakestClaim() {
		return false
	}
	if len(h.held)+1 != len(weakest.held) {
		return len(h.held)+1 < len(weakest.held)
	}
	for _, number := range h.shared.Hospitals { // whichever of the two is listed first keeps the seat
		if first := &s.hospitals[number]; first == h || first == weakest {
			return first == h
		}
	}
	return false
}

// gladlyAdds reports whether a hospital does better with one more doctor beside those it holds.
func (s *searcher) gladlyAdds(h *hospital, index int32) bool {
	return s.compareAny(h, h.held.With(index), h.held) > 0
}

// enforceCap displaces the weakest claims until a cap is not exceeded.
func (s *searcher) enforceCap(shared *market.SharedCap) {
	for s.capLoads[shared.Number] > shared.Capacity && s.failure() == nil {
		d := int32(-1)
		if s.sparesPromised {
			d = s.weakestWithNoPromise(shared)
		}
		if d < 0 {
			h := s.weakestUnder(shared)
			d = h.pool[s.leastMissed(h)].Doctor
		}
		s.displace(d)
	}
}

// leastMissed returns, of a hospital's doctors who have its weakest claim, the one whom it would soonest lose.
func (s *searcher) leastMissed(h *hospital) int32 {
	relaxed := oracle.WithoutMinimum(h.preference)
	least := int32(-1)
	for _, member := range h.held {
		if h.claimOf(member) != h.weakestClaim() {
			continue
		}
		// Under a greedy order the later doctor is always the lesser.
		if least < 0 || h.IsGreedy || s.compareLosses(h, relaxed, member, least) >= 0 {
			least = member
		}
	}
	return least
}

// compareLosses is positive if a hospital does better without a than without b.
func (s *searcher) compareLosses(h *hospital, relaxed oracle.Preference, a, b int32) int {
	s.work.Spend(2 * h.order.ScoreSteps(len(h.held)))
	return relaxed.Compare(h.held.Without(a), h.held.Without(b))
}
