package search

import (
	"math"
	"slices"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/incremental"
)

// choices is how the search is asking hospitals at present.
type choices struct {
	// byLottery has a hospital act on a tie that luck breaks, and not only on a strict gain.
	byLottery bool
	// isSmall says that the market has so few matchings that it is always decided, so every choice must be exact.
	isSmall bool
	// inexact records that some answer was not proved.
	inexact bool
	// known remembers choices if it is not nil.
	known map[choiceKey]oracle.Set
	// among is the memory for one question's set at a time. They are too many to allocate a large hospital's for each.
	among oracle.Set
	// coming is the same for the members of a couple.
	coming [market.MostInFamily]int32
}

type choiceKey struct {
	hospital *hospital
	among    string
	room     int
}

// best returns a best subset of among that has at most room doctors. The caller must not change it.
func (s *searcher) best(h *hospital, among oracle.Set, room int) oracle.Set {
	if h.paysSalaries {
		among = h.cheapestOffers(among)
	}
	if s.known == nil || h.IsGreedy {
		return s.choose(h, among, room)
	}
	key := choiceKey{h, among.Key(), room}
	best, isKnown := s.known[key]
	s.work.Spend(s.tuning.Steps.PerGreedyChoice + len(among))
	if !isKnown {
		if len(s.known) == s.tuning.Backtrack.MostKnown {
			clear(s.known)
		}
		best = s.choose(h, among, room)
		s.known[key] = best
	}
	return best
}

// cheapestOffers leaves each doctor one of their offers, which stand together in the pool. Of two that cost the same, it is the one held.
func (h *hospital) cheapestOffers(among oracle.Set) (cheapest oracle.Set) {
	for _, index := range among {
		last := len(cheapest) - 1
		if last < 0 || h.pool[cheapest[last]].Doctor != h.pool[index].Doctor {
			cheapest = append(cheapest, index)
		} else if gain := h.order.Weight(index) - h.order.Weight(cheapest[last]); gain > 0 || gain == 0 && h.held.Has(index) {
			cheapest[last] = index
		}
	}
	return cheapest
}

func (s *searcher) choose(h *hospital, among oracle.Set, room int) oracle.Set {
	if s.err != nil {
		return h.held.Intersect(among)
	}
	if h.callback != nil {
		s.work.Spend(s.tuning.Steps.PerCallbackChoice)
		// A session keeps the sets that it is given, and held will change.
		best, err := h.callback.Best(s.ctx, slices.Clone(among), h.held.Intersect(among))
		s.fail(err)
		return best
	}

	if h.IsGreedy {
		s.work.Spend(s.tuning.Steps.PerGreedyChoice + s.tuning.Steps.PerGreedyDoctor*len(among))
	} else {
		s.work.Spend(s.tuning.Steps.PerChoice + s.tuning.Steps.PerDoctor*len(among))
	}
	var choice oracle.Choice
	search := func(work *oracle.Work) {
		var err error
		choice, err = incremental.Best(s.ctx, h.preference, among, room, work)
		s.fail(err)
	}
	if s.isSmall {
		search(oracle.NewWork(s.ctx, math.MaxInt64))
	} else {
		s.work.Within(s.tuning.Steps.MostPerChoice, search)
	}
	s.inexact = s.inexact || !choice.Exact
	return choice.Set
}

// compare is positive if a hospital strictly prefers chosen, a best subset of some doctors, to another subset of them.
func (s *searcher) compare(h *hospital, chosen, other oracle.Set) int {
	if s.err != nil || slices.Equal(chosen, other) {
		return 0
	}
	if h.callback == nil {
		if h.strict && h.IsSubstitutable || h.isProcedural {
			return 1 // its choices are exact, and it has no ties
		}
		return s.compareAny(h, chosen, other)
	}
	better, sure, err := h.callback.Prefers(s.ctx, chosen, slices.Clone(other))
	s.fail(err)
	s.inexact = s.inexact || !sure
	if better && err == nil {
		return 1
	}
	return 0
}

// compareAny compares any two sets of a hospital whose preference is known.
func (s *searcher) compareAny(h *hospital, a, b oracle.Set) int {
	s.work.Spend(s.tuning.Steps.PerGreedyChoice + s.tuning.Steps.PerDoctor*(len(a)+len(b))/2)
	return h.preference.Compare(a, b)
}

// wouldSwitch reports whether a hospital would give up what it holds for a best subset of those and some more.
func (s *searcher) wouldSwitch(h *hospital, chosen oracle.Set) bool {
	order := s.compare(h, chosen, h.held)
	if order == 0 && s.byLottery && h.order != nil && s.err == nil {
		return oracle.Luckier(chosen, h.held) > 0
	}
	return order > 0
}

// isFullOfBetter is a quick no, for the plain rankings that most hospitals have: every seat is with someone who comes first.
func (h *hospital) isFullOfBetter(others oracle.Set, index int32) bool {
	if !h.IsPlain || len(others) < h.seats {
		return false
	}
	return h.seats == 0 || others[h.seats-1] < index
}

// takes reports whether every best subset of some doctors and the coming ones has all the coming, and if so returns one.
func (s *searcher) takes(h *hospital, others oracle.Set, room int, coming ...int32) (chosen oracle.Set, taken bool) {
	s.work.Spend(1)
	if h.isFullOfBetter(others, slices.Max(coming)) {
		return nil, false
	}
	s.among = others.UnionIn(s.among, coming)
	among := s.among
	chosen = s.best(h, among, room)
	if s.err != nil || !oracle.SetOf(coming...).Within(chosen) {
		return nil, false
	}
	if h.strict || s.byLottery && h.order != nil {
		return chosen, true
	}
	for _, index := range coming {
		if s.compare(h, chosen, s.best(h, among.Without(index), room)) <= 0 {
			return nil, false
		}
	}
	return chosen, true
}

// isFeasible reports whether a hospital may hold what it does. A callback holds only parts of sets that it chose.
func (h *hospital) isFeasible() bool { return h.callback != nil || h.preference.Feasible(h.held) }
