package market

import (
	"slices"
	"sync"
)

// Unplaced is the hospital of a doctor who has none.
const Unplaced = -1

// Matching says where each doctor of a market goes. It never changes, so it may be shared.
type Matching struct {
	hospitalOf []int32
	doctorsAt  func() [][]int32
	// Filled is the places given afterwards to doctors whom this matching leaves unplaced, or nil.
	Filled *Matching
}

// NewMatching returns the matching that gives each doctor a hospital or Unplaced. It keeps the slice.
func (m *Market) NewMatching(hospitalOf []int32) *Matching {
	hospitals := len(m.Hospitals)
	return &Matching{
		hospitalOf: hospitalOf,
		doctorsAt:  sync.OnceValue(func() [][]int32 { return groupByHospital(hospitalOf, hospitals) }),
	}
}

// Of returns a doctor's hospital, or Unplaced.
func (m *Matching) Of(d int32) int32 { return m.hospitalOf[d] }

// At returns the doctors whom a hospital holds, in the instance's order.
func (m *Matching) At(h int32) []int32 { return m.doctorsAt()[h] }

// RankIn returns the rank that a doctor gave their place in a matching, or their couple gave its pair, if they gave one.
func (m *Market) RankIn(matching *Matching, d int32) (rank int32, isRanked bool) {
	if couple := m.CoupleOf(d); couple != nil {
		place := slices.Index(couple.Ranking, couple.PairIn(matching))
		return int32(place) + 1, place >= 0
	}
	entry := m.Entry(d, matching.Of(d))
	if entry < 0 {
		return 0, false
	}
	return m.Rank(d, entry), true
}

// WithFilled returns the matching with places for some of those whom it leaves unplaced.
func (m *Matching) WithFilled(filled *Matching) *Matching {
	return &Matching{hospitalOf: m.hospitalOf, doctorsAt: m.doctorsAt, Filled: filled}
}

// FilledOf returns the hospital that a doctor was given afterwards, or Unplaced.
func (m *Matching) FilledOf(d int32) int32 {
	if m.Filled == nil {
		return Unplaced
	}
	return m.Filled.Of(d)
}

// FilledAt returns the doctors whom a hospital was given afterwards.
func (m *Matching) FilledAt(h int32) []int32 {
	if m.Filled == nil {
		return nil
	}
	return m.Filled.At(h)
}

func groupByHospital(hospitalOf []int32, hospitals int) [][]int32 {
	sizes := make([]int32, hospitals)
	for _, h := range hospitalOf {
		if h != Unplaced {
			sizes[h]++
		}
	}
	doctorsAt := make([][]int32, hospitals)
	slab := make([]int32, len(hospitalOf))
	for h, size := range sizes {
		doctorsAt[h] = slab[:0:size]
		slab = slab[size:]
	}
	for d, h := range hospitalOf {
		if h != Unplaced {
			doctorsAt[h] = append(doctorsAt[h], int32(d))
		}
	}
	return doctorsAt
}
