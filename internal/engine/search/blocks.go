package search

import (
	"slices"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// This file finds what a hospital or a couple would do, and changes nothing.

// hospitalBlock returns a set that a hospital prefers and can get, if there is one. Where the set needs
// a seat that the cap has given to a weaker claim, taking it leaves the cap one over.
func (s *searcher) hospitalBlock(h *hospital) (better oracle.Set, found bool) {
	s.work.Spend(len(h.pool))
	s.among = slices.Grow(s.among[:0], len(h.pool))
	reach := s.among
	for index, applicant := range h.pool {
		if s.holds(applicant) || s.isSuitor(applicant) {
			reach = append(reach, int32(index))
		}
	}
	if best := s.best(h, reach, s.room(h)); s.wouldSwitch(h, best) {
		return best, true
	}
	if h.shared == nil || len(h.held) >= h.seats {
		return nil, false
	}

	weakest := s.weakestUnder(h.shared)
	for _, index := range reach.Minus(h.held) {
		if s.capYields(h, index, weakest) && s.gladlyAdds(h, index) {
			return h.held.With(index), true
		}
	}
	return nil, false
}

// acceptance returns the set that a hospital would hold if one more single applied, if that has them.
func (s *searcher) acceptance(h *hospital, index int32) (better oracle.Set, accepted bool) {
	s.work.Spend(1)
	if h.isFullOfBetter(h.held, index) {
		return nil, false
	}
	grown := h.held.With(index)
	if h.shared != nil && s.room(h) == len(h.held) && s.winsCapSeat(h, index) && s.gladlyAdds(h, index) {
		return grown, true
	}
	best := s.best(h, grown, s.room(h))
	return best, best.Has(index) && s.wouldSwitch(h, best)
}

// coupleMove is an option that blocks, with what each member's hospital would then choose.
type coupleMove struct {
	option option
	chosen [market.MostInFamily]oracle.Set
}

// coupleBlock returns the best option that a couple can get and prefers, if there is one.
func (s *searcher) coupleBlock(c *couple) (move coupleMove, found bool) {
	for _, o := range s.preferredOptions(c) {
		if s.takesOption(c, o, presentRivals, &move) {
			return move, true
		}
	}
	return coupleMove{}, false
}

// presentRivals is a rivalsAt for a matching in which everyone is decided.
func presentRivals(h *hospital) (rivals oracle.Set, canJudge bool) { return h.held, true }

// takesOption reports whether each hospital of an option takes its members, beside the doctors that rivalsAt gives, and if so
// sets the move. That function may instead say that a hospital cannot be judged, and then it does not take them.
func (s *searcher) takesOption(c *couple, o option, rivalsAt func(*hospital) (oracle.Set, bool), move *coupleMove) bool {
	move.option = o
	var needs []capNeed
	for member, a := range o {
		if a == nowhere {
			continue
		}
		number := s.Applications[a].Hospital
		isThere := func(other int32) bool { return other != nowhere && s.Applications[other].Hospital == number }
		if first := slices.IndexFunc(o, isThere); first < member {
			move.chosen[member] = move.chosen[first]
			continue
		}
		h := &s.hospitals[number]
		rivals, canJudge := rivalsAt(h)
		if !canJudge {
			return false
		}
		coming := s.coming[:0]
		for _, other := range o[member:] {
			if isThere(other) {
				coming = append(coming, s.Applications[other].Index)
			}
		}
		slices.Sort(coming)
		var taken bool
		move.chosen[member], taken = s.takes(h, rivals, oracle.Unlimited, coming...)
		if !taken {
			return false
		}
		if h.shared != nil {
			needs = append(needs, s.needOf(h, slices.Clone(coming), &move.chosen[member]))
		}
	}
	return s.capsYieldTo(c, needs)
}
