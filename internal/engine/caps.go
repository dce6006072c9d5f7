package engine

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/market"
)

// CapSorter orders the (doctor, hospital) pairs under caps. It holds scratch memory, so each goroutine needs its own.
type CapSorter struct {
	market  *Market
	binder  *market.Binder
	lastOf  []int32 // by doctor: the index of their last pair, plus one
	pairs   []linkedPair
	doctors []int32
	own     []int32
}

// linkedPair is one of a chain of a doctor's pairs.
type linkedPair struct {
	application int32
	before      int32 // as lastOf
}

// NewCapSorter returns a sorter.
func (m *Market) NewCapSorter() *CapSorter {
	return &CapSorter{market: m, binder: m.NewBinder(), lastOf: make([]int32, len(m.Doctors))}
}

// Priorities returns the place of each pair under a cap that has a ranking, in the order of a group's pool. The cap's order of
// doctors decides, and then the doctor's own order of hospitals, which is what lets a doctor move up within the cap. Tied says whether
// luck went into it.
func (s *CapSorter) Priorities(shared *market.SharedCap, lottery *market.Lottery) (priorities []int32, tied bool) {
	s.pairs = s.pairs[:0]
	s.doctors = s.doctors[:0]
	for _, h := range shared.Hospitals {
		for _, applicant := range s.market.Pools[h] {
			if s.lastOf[applicant.Doctor] == 0 {
				s.doctors = append(s.doctors, applicant.Doctor)
			}
			s.pairs = append(s.pairs, linkedPair{applicant.Application, s.lastOf[applicant.Doctor]})
			s.lastOf[applicant.Doctor] = int32(len(s.pairs))
		}
	}
	tied = s.binder.SortByCap(shared, s.doctors, lottery)

	priorities = make([]int32, len(s.pairs))
	next := int32(0)
	for _, d := range s.doctors {
		s.own = s.own[:0]
		for link := s.lastOf[d]; link != 0; link = s.pairs[link-1].before {
			s.own = append(s.own, link-1)
		}
		s.lastOf[d] = 0
		if len(s.own) > 1 { // A doctor's applications are numbered in their own order.
			slices.SortFunc(s.own, func(a, b int32) int { return cmp.Compare(s.pairs[a].application, s.pairs[b].application) })
		}
		for _, pair := range s.own {
			priorities[pair] = next
			next++
		}
	}
	return priorities, tied
}
