package search

import (
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
)

// A part of a market is hospitals and doctors that have nothing to do with the rest. A matching is stable
// if it is so in each part, so one part with no stable matching proves that the market has none.

// part lists its singles and couples in the order that they are met from a block, so neighbours are decided together.
type part struct {
	hospitals []int32
	// deciders has each single, and one member of each couple.
	deciders []int32
}

// decideSmallParts gives each small part that has a block a stable matching, and returns how many have none.
func (s *searcher) decideSmallParts() (hopeless int) {
	if s.blocked.size() == 0 {
		return 0
	}
	s.known = map[choiceKey]oracle.Set{}
	decide := func(work *oracle.Work) {
		whole := s.work
		s.work = work
		hopeless = s.decideEachPart()
		s.work = whole
	}
	if s.isSmall {
		decide(oracle.NewWork(s.ctx, math.MaxInt64))
	} else {
		s.work.Within(s.work.Left()/s.tuning.Backtrack.BudgetDivisor, decide)
	}
	s.known = nil
	s.noteBlocks()
	return hopeless
}

func (s *searcher) decideEachPart() (hopeless int) {
	seen := make([]bool, len(s.hospitals))
	b := newBacktracker(s)
	for _, agent := range s.blocked.snapshot() {
		first := s.aHospitalOf(agent)
		if seen[first] || !s.hasSteps() {
			continue
		}
		p, small := s.partAround(first)
		for _, h := range p.hospitals {
			seen[h] = true
		}
		if small && b.decide(p) == noneIsStable {
			hopeless++
		}
	}
	return hopeless
}

// hasFewMatchings reports whether the market has so few ways to place everyone that it is always decided.
func (s *searcher) hasFewMatchings() bool {
	matchings := 1
	for d := range int32(len(s.Doctors)) {
		if c := s.CoupleOf(d); c == nil || c.Doctors[0] == d {
			matchings *= len(s.optionsOf(d))
		}
		if matchings == 0 || matchings > s.tuning.Backtrack.AlwaysDecided {
			return false
		}
	}
	return true
}

// optionsOf returns the places that a single or their couple can have, best first and with none last, or nil if they are too many.
func (s *searcher) optionsOf(d int32) (options [][]engine.Applicant) {
	if s.takesSeveral(d) {
		return s.setsOfPlaces(d)
	}
	if c := s.CoupleOf(d); c != nil {
		for _, o := range s.couples[c.Number].options {
			var places []engine.Applicant
			for member, a := range o {
				if a != nowhere {
					places = append(places, engine.Applicant{Doctor: c.Doctors[member], Application: a})
				}
			}
			options = append(options, places)
		}
		return append(options, nil)
	}
	for a := s.Start[d]; a < s.Start[d+1]; a++ {
		if s.Applications[a].Index >= 0 {
			options = append(options, []engine.Applicant{{Doctor: d, Application: a}})
		}
	}
	return append(options, nil)
}

// hospitalsOf returns the hospitals that have a single, or either member of their couple, in the pool. One may come twice.
func (s *searcher) hospitalsOf(d int32) (hospitals []int32) {
	for _, member := range s.FamilyOf(d) {
		for _, a := range s.Applications[s.Start[member]:s.Start[member+1]] {
			if a.Index >= 0 {
				hospitals = append(hospitals, a.Hospital)
			}
		}
	}
	return hospitals
}

// aHospitalOf returns a hospital in the same part as an agent who blocks.
func (s *searcher) aHospitalOf(agent int32) int32 {
	if hospitals := int32(len(s.hospitals)); agent >= hospitals {
		best := s.couples[agent-hospitals].options[0]
		return s.Applications[best.placedFrom(0)].Hospital
	}
	return agent
}

// partAround returns the part that has a hospital. If that is not small, it returns only some of it.
func (s *searcher) partAround(first int32) (p part, small bool) {
	met := map[int32]bool{}
	meet := func(hospitals ...int32) {
		for _, h := range hospitals {
			if !met[h] {
				met[h] = true
				p.hospitals = append(p.hospitals, h)
			}
		}
	}
	meet(first)
	for i := 0; i < len(p.hospitals); i++ {
		h := &s.hospitals[p.hospitals[i]]
		if h.shared != nil {
			meet(h.shared.Hospitals...)
		}
		for _, applicant := range h.pool {
			decider := s.FamilyOf(applicant.Doctor)[0]
			if slices.Contains(p.deciders, decider) {
				continue
			}
			if len(p.deciders) == s.tuning.Backtrack.MostInPart {
				return p, false
			}
			p.deciders = append(p.deciders, decider)
			meet(s.hospitalsOf(decider)...)
		}
	}
	return p, true
}
