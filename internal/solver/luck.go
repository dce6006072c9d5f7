package solver

import "github.com/matchd/matchd/internal/market"

// seedMatters reports whether another seed could have given another matching.
func (r *run) seedMatters(matching *market.Matching) bool {
	return r.searched != nil || r.improvingMoves > 0 || r.drawnByObjective && !r.lottery.Listed() || r.lotteryBrokeTie(matching)
}

func (r *run) lotteryBrokeTie(matching *market.Matching) bool {
	return !r.lottery.Listed() && r.brokeTie(matching)
}

// brokeTie reports whether the tie-break had a say: in filling seats, in a hospital's choice, or in a doctor's own ranking.
func (r *run) brokeTie(matching *market.Matching) bool {
	return matching.WasFilled() || len(r.hospitalsThat((*hospital).brokeTie)) > 0 || placedInTie(r.market, matching)
}

// placedInTie reports whether some doctor ranks another hospital the same as their own.
func placedInTie(m *market.Market, matching *market.Matching) bool {
	for d := range int32(len(m.Doctors)) {
		if !m.HasTie(d) {
			continue
		}
		for place := range matching.Places(d) {
			isTied := func(other int32) bool {
				return m.Start[d] <= other && other < m.Start[d+1] && m.Rank(d, other) == m.Rank(d, place.Entry)
			}
			if place.Entry != market.NoEntry && (isTied(place.Entry-1) || isTied(place.Entry+1)) {
				return true
			}
		}
	}
	return false
}
