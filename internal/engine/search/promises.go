package search

import (
	"context"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// KeepPromises gives back the secured places, or the held offers, that a matching with blocks has left out, where they fit. Those
// who lose a seat by it apply again. Nobody else acts on a block, since that is how the places were lost.
func KeepPromises(
	ctx context.Context, m *engine.Market, start *market.Matching, promise oracle.Precedence, config Config,
) (*market.Matching, error) {
	best, err := newSearcher(ctx, m, start, config).keepPromises(start, promise)
	if err != nil || len(m.SharedCaps) == 0 {
		return best, err
	}

	// A cap's weakest claim may be that of someone whose own promised place is closed, so that to displace them only moves the loss.
	s := newSearcher(ctx, m, best, config)
	s.sparesPromised = true
	return s.keepPromises(best, promise)
}

func (s *searcher) keepPromises(start *market.Matching, promise oracle.Precedence) (*market.Matching, error) {
	best := start
	fewest := len(start.WhoLost(promise))
	matching := start
	for idle := 0; fewest > 0 && idle < s.tuning.Secured.Patience && s.failure() == nil; idle++ {
		for _, d := range matching.WhoLost(promise) {
			s.sendHome(d, promise, matching)
			s.settle(0)
		}
		matching = s.matching()
		if lost := len(matching.WhoLost(promise)); lost < fewest {
			best = matching
			fewest = lost
			idle = -1
		}
	}
	return best, s.failure()
}

// sendHome has a hospital that made a doctor a promise choose again, with all who had lost a place there, since it may have a minimum.
func (s *searcher) sendHome(d int32, promise oracle.Precedence, before *market.Matching) {
	if couple := s.CoupleOf(d); couple != nil {
		s.sendCoupleHome(couple, promise)
		return
	}
	for _, number := range s.Ranking(d) {
		if s.PrecedenceAt(d, number)&promise == 0 {
			continue
		}
		h := &s.hospitals[number]
		among := h.held
		for index, applicant := range h.pool {
			if s.PrecedenceAt(applicant.Doctor, number)&promise != 0 && before.HasLost(applicant.Doctor, promise) && s.isSuitor(applicant) {
				among = among.With(int32(index))
			}
		}
		if len(among) > len(h.held) {
			s.hold(h, s.best(h, among, oracle.Unlimited))
		}
	}
}

func (s *searcher) sendCoupleHome(couple *market.Couple, promise oracle.Precedence) {
	home := couple.Home
	if promise == oracle.Held {
		home = couple.Held
	}
	c := &s.couples[couple.Number]
	var move coupleMove
	for place, o := range s.preferredOptions(c) {
		if int(c.ranks[place]) == home+1 && s.takesOption(c, o, presentRivals, &move) {
			s.moveCouple(c, move)
		}
	}
}

// weakestWithNoPromise returns, of the singles under a cap who have no place to fall back on, the one with the weakest claim, or -1.
func (s *searcher) weakestWithNoPromise(shared *market.SharedCap) int32 {
	found := int32(-1)
	weakest := noClaim
	for _, number := range shared.Hospitals {
		h := &s.hospitals[number]
		s.work.Spend(len(h.held))
		for _, member := range h.held {
			d := h.pool[member].Doctor
			if s.SecuredAt(d) == market.Unplaced && len(s.OffersHeldBy(d)) == 0 && s.CoupleOf(d) == nil && h.claimOf(member) >= weakest {
				found = d
				weakest = h.claimOf(member)
			}
		}
	}
	return found
}
