package audit

import (
	"cmp"
	"math"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// Under a shared cap a matching is stable if the cap is not exceeded, each hospital's set is best among
// those that the cap's free seats allow, and no hospital would gladly add a suitor whose claim on the
// cap is stronger than one that it holds.

// CapUse is how a matching uses one shared cap.
type CapUse struct {
	// Held counts its doctors, of whom Secured have a secured place or a held offer. Filled counts those who were given a place afterwards.
	Held, Secured, Filled int
	// weakest is the weakest claim among those held.
	weakest claim
}

// claim is the strength of a doctor's place under a cap.
type claim struct {
	precedence oracle.Precedence
	rank       int32
}

func claimOf(m *market.Market, d, h int32) claim {
	return claim{precedence: m.PrecedenceAt(d, h), rank: m.Hospitals[h].SharedCap.RankOf(d)}
}

func (c claim) beats(other claim) bool { return strongerFirst(c, other) < 0 }

func strongerFirst(a, b claim) int {
	return cmp.Or(cmp.Compare(b.precedence, a.precedence), cmp.Compare(a.rank, b.rank))
}

// CapUsage returns the use of each of a market's caps.
func CapUsage(m *market.Market, matching *market.Matching) []CapUse {
	uses := make([]CapUse, len(m.SharedCaps))
	for i := range uses {
		use := &uses[i]
		use.weakest = claim{precedence: oracle.Held | oracle.Secured, rank: math.MinInt32} // which nothing beats
		for _, h := range m.SharedCaps[i].Hospitals {
			use.Held += len(matching.At(h))
			use.Filled += len(matching.FilledAt(h))
			for _, d := range matching.At(h) {
				held := claimOf(m, d, h)
				if held.precedence != 0 {
					use.Secured++
				}
				if use.weakest.beats(held) {
					use.weakest = held
				}
			}
		}
	}
	return uses
}

// Cutoff returns the worst rank that the cap gave a doctor whom it holds with no precedence, if there is one.
func (use CapUse) Cutoff() (rank int32, exists bool) {
	return use.weakest.rank, use.weakest.precedence == 0
}

// Room returns the most doctors that a hospital under the cap could hold, if the others keep theirs.
func (use CapUse) Room(shared *market.SharedCap, holds int) int {
	return holds + max(0, shared.Capacity-use.Held)
}

// YieldsTo reports whether the cap holds a weaker claim than a doctor would have at one of its hospitals.
func (use CapUse) YieldsTo(m *market.Market, matching *market.Matching, d, h int32) bool {
	wanted := claimOf(m, d, h)
	if wanted.beats(use.weakest) {
		return true
	}
	// A cap that ranks doctors would as soon have this one at the hospital that they prefer.
	shared := m.Hospitals[h].SharedCap
	present := matching.Of(d)
	movesWithin := present != market.Unplaced && m.PlacesOf(d) == 1 && m.Hospitals[present].SharedCap == shared
	return shared.HasRanking() && movesWithin && !claimOf(m, d, present).beats(wanted)
}

// withinCap limits a hospital's preference to the sets that its cap has room for.
func (a *auditor) withinCap(h int32, preference oracle.Preference) oracle.Preference {
	shared := a.market.Hospitals[h].SharedCap
	if shared == nil {
		return preference
	}
	return oracle.WithRoom(preference, a.caps[shared.Number].Room(shared, len(a.matching.At(h))))
}

// auditClaims blocks a hospital that would gladly add a suitor to whom its cap must yield.
func (a *auditor) auditClaims(binder *market.Binder, h int32, preference oracle.Preference, held oracle.Set, finding *Finding) {
	hospital := &a.market.Hospitals[h]
	if len(held) >= hospital.Capacity {
		return
	}
	reach := a.reaches[h]
	for _, d := range reach.Suitors() {
		index := binder.IndexOf(d)
		if index < 0 || !a.caps[hospital.SharedCap.Number].YieldsTo(a.market, a.matching, d, h) {
			continue
		}
		if preference.Compare(held.With(index), held) > 0 {
			finding.block(append(reach.Held(), d))
			finding.NeedsCapSeat = true
			return
		}
	}
}
