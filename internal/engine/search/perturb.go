package search

import (
	"slices"

	"github.com/matchd/matchd/internal/market"
)

// After the first settling, the blocks that remain belong to cycles. Each trial picks one, may empty a few
// hospitals near it so that they fill in another order, and settles again for a random number of moves.
// A trial that leaves more blocks is undone, except now and then, to get out of a dead end.
//
// Invariant: between trials the matching is settled, and undoing the whole history gives the best one seen.

// perturb lowers the number of blocks, until it is down to one that is known to be the least, or patience runs out.
func (s *searcher) perturb(patience, least int) {
	s.history = s.history[:0]
	best := s.blocked.snapshot()
	returnToBest := func() {
		s.undo(0)
		s.blocked.restore(best)
	}
	defer returnToBest()

	drift := 0
	for idle := 0; idle < patience && len(best) > least && s.hasSteps() && !s.config.QueriesAreShort(); idle++ {
		s.try()
		if !s.hasSteps() {
			return // the last trial's choices may have been cut short, and its count with them
		}
		if s.blocked.size() < len(best) {
			idle = 0
		}
		drift++
		switch {
		case s.blocked.size() <= len(best):
			best = s.blocked.snapshot()
			s.history = s.history[:0]
			drift = 0
			s.noteBlocks()
		case drift > s.tuning.Perturb.MostDrift:
			returnToBest()
			drift = 0
		}
	}
}

// try makes one trial, and undoes it unless it is to be kept.
func (s *searcher) try() {
	history := len(s.history)
	before := s.blocked.snapshot()
	s.work.Spend(len(before))

	agent := s.blocked.pick(s.random)
	s.review(agent)
	if s.random.IntN(s.tuning.Perturb.EmptiesOneIn) == 0 {
		for _, h := range s.hospitalsNear(agent, 1+s.random.IntN(s.tuning.Perturb.MostEmptied)) {
			s.empty(h)
		}
	}
	s.settle(1 << s.random.IntN(s.tuning.Perturb.MostMovesLog2+1))

	added := s.blocked.size() - len(before)
	if added <= 0 || added == 1 && s.random.IntN(s.tuning.Perturb.KeepsWorseOneIn) == 0 {
		return
	}
	s.undo(history)
	s.blocked.restore(before)
}

// hospitalsNear returns up to the given number of hospitals that compete for an agent's doctors, or for theirs.
func (s *searcher) hospitalsNear(agent int32, count int) []int32 {
	first := agent
	if hospitals := int32(len(s.hospitals)); agent >= hospitals {
		options := s.preferredOptions(&s.couples[agent-hospitals])
		if len(options) == 0 {
			return nil
		}
		o := options[s.random.IntN(len(options))]
		first = s.Applications[o.placedFrom(s.random.IntN(len(o)))].Hospital
	}

	near := []int32{first}
	for range s.tuning.Perturb.TriesPerHospital * (count - 1) {
		pool := s.hospitals[near[s.random.IntN(len(near))]].pool
		if len(near) == count || len(pool) == 0 {
			break
		}
		if h := s.hospitalOf(pool[s.random.IntN(len(pool))].Doctor); h != market.Unplaced && !slices.Contains(near, h) {
			near = append(near, h)
		}
	}
	return near
}

// empty displaces everyone at a hospital.
func (s *searcher) empty(number int32) {
	h := &s.hospitals[number]
	for len(h.held) > 0 {
		s.evict(h.pool[h.held[len(h.held)-1]])
	}
}
