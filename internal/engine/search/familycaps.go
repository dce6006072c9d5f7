package search

import (
	"slices"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// capNeed is the claims that a hospital makes on its cap for the members of a couple who come to it.
type capNeed struct {
	shared *market.SharedCap
	claims []oracle.Claim
}

// needOf finds the fewest more seats with which a hospital takes some doctors, and sets what it then chooses.
func (s *searcher) needOf(h *hospital, coming oracle.Set, chosen *oracle.Set) capNeed {
	newcomers := coming.Minus(h.held)
	seats := 0
	for ; seats < len(newcomers); seats++ {
		if within, taken := s.takes(h, h.held, len(h.held)+seats, coming...); taken {
			*chosen = within
			break
		}
	}
	need := capNeed{shared: h.shared}
	for _, index := range newcomers {
		if s.movesWithinCap(h, index) {
			seats--
		} else {
			need.claims = append(need.claims, h.claimOf(index))
		}
	}
	slices.Sort(need.claims)
	need.claims = need.claims[:max(0, seats)]
	return need
}

// capsYieldTo reports whether each cap has a free seat or a weaker claim for each of a couple's.
func (s *searcher) capsYieldTo(c *couple, needs []capNeed) bool {
	for _, need := range needs {
		shared := need.shared
		var wanted, held []oracle.Claim
		for _, other := range needs {
			if other.shared == shared {
				wanted = append(wanted, other.claims...)
			}
		}
		slices.Sort(wanted)
		wanted = wanted[:max(0, len(wanted)-max(0, shared.Capacity-s.capLoads[shared.Number]))]
		for i := 0; i < len(shared.Hospitals) && len(wanted) > 0; i++ {
			h := &s.hospitals[shared.Hospitals[i]]
			s.work.Spend(1 + len(h.held))
			for _, index := range h.held {
				if !slices.Contains(c.doctors, h.pool[index].Doctor) {
					held = append(held, h.claimOf(index))
				}
			}
		}
		slices.Sort(held)
		for i, claim := range wanted {
			if rival := len(held) - len(wanted) + i; rival < 0 || claim >= held[rival] {
				return false
			}
		}
	}
	return true
}
