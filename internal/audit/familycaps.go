package audit

import (
	"slices"

	"github.com/matchd/matchd/internal/market"
)

// ShortCap returns a cap that could not give a pair the seats that its hospitals need, or nil. Each of those seats goes to
// one of the members who come, the strongest first. It must be free, or their own under a cap that has a ranking, or be held
// by someone outside the couple whose claim is weaker.
func ShortCap(
	m *market.Market, matching *market.Matching, uses []CapUse, couple *market.Couple, pair market.Pair, seatsNeeded func(h int32) int,
) *market.SharedCap {
	for _, h := range pair.Hospitals() {
		shared := m.Hospitals[h].SharedCap
		if shared == nil {
			continue
		}
		var wanted []claim
		for _, other := range pair.Hospitals() {
			if m.Hospitals[other].SharedCap == shared {
				wanted = append(wanted, claimsOfComing(m, matching, couple.Coming(pair, other), other, seatsNeeded(other))...)
			}
		}
		slices.SortFunc(wanted, strongerFirst)
		wanted = wanted[:max(0, len(wanted)-max(0, shared.Capacity-uses[shared.Number].Held))] // The weakest get the free seats.

		var held []claim
		for i := 0; i < len(shared.Hospitals) && len(wanted) > 0; i++ {
			for _, d := range matching.At(shared.Hospitals[i]) {
				if m.CoupleOf(d) != couple {
					held = append(held, claimOf(m, d, shared.Hospitals[i]))
				}
			}
		}
		slices.SortFunc(held, strongerFirst)
		for i, each := range wanted {
			if rival := len(held) - len(wanted) + i; rival < 0 || !each.beats(held[rival]) {
				return shared
			}
		}
	}
	return nil
}

// claimsOfComing returns the claims for so many seats of those who come to a hospital, leaving out those who bring their own.
func claimsOfComing(m *market.Market, matching *market.Matching, coming market.Coming, h int32, seats int) (claims []claim) {
	shared := m.Hospitals[h].SharedCap
	for _, d := range coming.Doctors() {
		present := matching.Of(d)
		movesWithin := present != market.Unplaced && m.Hospitals[present].SharedCap == shared
		switch {
		case present == h:
		case movesWithin && shared.HasRanking() && !claimOf(m, d, present).beats(claimOf(m, d, h)):
			seats--
		default:
			claims = append(claims, claimOf(m, d, h))
		}
	}
	slices.SortFunc(claims, strongerFirst)
	return claims[:max(0, seats)]
}
