package search

import (
	"context"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// KeepSecured gives back the secured places that a matching with blocks has left out, where they fit. Those who lose a seat
// by it apply again. Nobody else acts on a block, since that is how the places were lost.
func KeepSecured(ctx context.Context, m *engine.Market, start *market.Matching, config Config) (*market.Matching, error) {
	s := newSearcher(ctx, m, start, config)
	best := start
	fewest := len(start.WhoLostSecured())
	matching := start
	for idle := 0; fewest > 0 && idle < s.tuning.Secured.Patience && s.failure() == nil; idle++ {
		for _, d := range matching.WhoLostSecured() {
			s.sendHome(d, matching)
		}
		matching = s.matching()
		if lost := len(matching.WhoLostSecured()); lost < fewest {
			best = matching
			fewest = lost
			idle = -1
		}
	}
	return best, s.failure()
}

// sendHome has a doctor's secured hospital choose again, with all who had lost a place there, since it may have a minimum.
func (s *searcher) sendHome(d int32, before *market.Matching) {
	defer s.settle(0)
	if couple := s.CoupleOf(d); couple != nil {
		c := &s.couples[couple.Number]
		var move coupleMove
		for place, o := range s.preferredOptions(c) {
			if int(c.ranks[place]) == couple.Home+1 && s.takesOption(c, o, func(h *hospital) (oracle.Set, bool) { return h.held, true }, &move) {
				s.moveCouple(c, move)
			}
		}
		return
	}
	h := &s.hospitals[s.SecuredAt(d)]
	among := h.held
	for index, applicant := range h.pool {
		if h.order != nil && h.order.PrecedenceOf(int32(index))&oracle.Secured != 0 && before.HasLostSecured(applicant.Doctor) &&
			s.isSuitor(applicant) {
			among = among.With(int32(index))
		}
	}
	if len(among) > len(h.held) {
		s.hold(h, s.best(h, among, oracle.Unlimited))
	}
}
