package market

import (
	"fmt"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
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

// ReadMatching validates assignments. A doctor who has none is unplaced.
func (m *Market) ReadMatching(assignments []*pb.Assignment) (*Matching, error) {
	hospitalOf := slices.Repeat([]int32{Unplaced}, len(m.Doctors))
	var filledOf []int32
	assigned := make([]bool, len(m.Doctors))
	problems := &invalid.Error{}
	for i, a := range assignments {
		field := func(name string) string { return fmt.Sprintf("assignments[%d].%s", i, name) }
		h := m.LookUpHospital(a.GetHospital())
		if h < 0 && a.GetHospital() != "" {
			m.FindHospital(a.GetHospital(), field("hospital"), problems)
		}
		switch d := m.LookUpDoctor(a.GetDoctor()); {
		case d < 0:
			m.FindDoctor(a.GetDoctor(), field("doctor"), problems)
		case assigned[d]:
			problems.Add(field("doctor"), field("doctor")+": doctor "+invalid.Quote(a.GetDoctor())+" is assigned a second time")
		case a.GetFilled() && h != Unplaced:
			if filledOf == nil {
				filledOf = slices.Repeat([]int32{Unplaced}, len(m.Doctors))
			}
			filledOf[d] = h
			assigned[d] = true
		default:
			hospitalOf[d] = h
			assigned[d] = true
		}
	}
	if err := problems.OrNil(); err != nil {
		return nil, err
	}
	matching := m.NewMatching(hospitalOf)
	if filledOf != nil {
		matching.Filled = m.NewMatching(filledOf)
	}
	return matching, nil
}

// CheckOrigin returns an *invalid.Error if a result is plainly not of this market, nor of another version of it:
// if the market lacks most of its doctors or of the hospitals that they have, or most did not rank theirs.
func (m *Market) CheckOrigin(field string, assignments []*pb.Assignment) error {
	const fewChanges = 2 // which prove nothing, even if they are most of a tiny result
	var unknownDoctors, unknownHospitals, unranked []string
	placed := 0
	for _, a := range assignments {
		d := m.LookUpDoctor(a.GetDoctor())
		h := m.LookUpHospital(a.GetHospital())
		switch {
		case d < 0:
			unknownDoctors = append(unknownDoctors, a.GetDoctor())
			continue
		case a.GetHospital() == "" || m.HasWithdrawn(d) || h >= 0 && m.Declined(d) == h:
			continue
		case h < 0:
			unknownHospitals = append(unknownHospitals, a.GetHospital())
		case m.Entry(d, h) < 0 && !a.GetFilled():
			unranked = append(unranked, a.GetDoctor())
		}
		placed++
	}

	refuse := func(format string, misfits []string, of int) error {
		cause := fmt.Sprintf(format, len(misfits), of, invalid.Quote(misfits[0]))
		return invalid.Field(field, "seems to be the result of another market: "+cause)
	}
	switch {
	case 2*len(unknownDoctors) > len(assignments):
		return refuse("this one lacks %d of its %d doctors, such as %s", unknownDoctors, len(assignments))
	case len(unknownHospitals) == placed && placed > 0, 2*len(unknownHospitals) > placed && countDistinct(unknownHospitals) > 1:
		return refuse("%d of its %d places are at hospitals that this one lacks, such as %s", unknownHospitals, placed)
	case 2*len(unranked) > placed && len(unranked) > fewChanges:
		return refuse("%d of its %d places are at a hospital that the doctor does not rank, such as that of %s; "+
			"if they do belong to this market, end each doctor's ranking with their place", unranked, placed)
	default:
		return nil
	}
}

func countDistinct(ids []string) int { return len(slices.Compact(slices.Sorted(slices.Values(ids)))) }
