package market

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// Clash is hospitals of which one doctor takes only so many.
type Clash struct {
	ID        string
	Hospitals []int32
	Max       int
}

// mostClashesOfHospital bounds the work of weighing one place against another.
const mostClashesOfHospital = 100

// HasSeveralPlaces reports whether any doctor may take more than one.
func (m *Market) HasSeveralPlaces() bool { return m.takingSeveral > 0 }

// PlacesOf returns the most that a doctor takes.
func (m *Market) PlacesOf(d int32) int {
	if m.places == nil {
		return 1
	}
	return int(m.places[d])
}

// ClashesOf returns those that a hospital is in.
func (m *Market) ClashesOf(h int32) []*Clash {
	if m.clashesAt == nil {
		return nil
	}
	return m.clashesAt[h]
}

// ClashesOverlap reports whether some hospital is in two.
func (m *Market) ClashesOverlap() bool {
	return slices.ContainsFunc(m.clashesAt, func(clashes []*Clash) bool { return len(clashes) > 1 })
}

// CanAdd reports whether a doctor who has some hospitals could take one more.
func (m *Market) CanAdd(d, h int32, beside []int32) bool {
	return len(beside) < m.PlacesOf(d) && m.FullClash(h, beside) == nil
}

// FullClash returns a clash of a hospital's that some others have used up, or nil.
func (m *Market) FullClash(h int32, beside []int32) *Clash {
	for _, clash := range m.ClashesOf(h) {
		count := 0
		for _, other := range beside {
			if m.IsIn(clash, other) {
				count++
			}
		}
		if count >= clash.Max {
			return clash
		}
	}
	return nil
}

// IsIn reports whether a hospital is in a clash.
func (m *Market) IsIn(clash *Clash, h int32) bool { return slices.Contains(m.clashesAt[h], clash) }

func placesOfDoctor(doctor *pb.Doctor) int32 {
	if doctor == nil || doctor.Places == nil {
		return 1
	}
	return doctor.GetPlaces()
}

func (c *checker) keepPlaces(d int32, doctor *pb.Doctor) {
	switch places := placesOfDoctor(doctor); {
	case places < 0:
		c.fail("places", problem.OutOfRange.Says("is {number}; it must be 0 or more", fmt.Sprint(places)))
	case places == 0 && doctor.GetSecured() != "":
		c.fail("places", problem.Contradiction.Says("is 0, and they have a secured place"))
	case c.places != nil:
		c.places[d] = places
	}
}

func (c *compiler) compileClashes() {
	sources := c.instance.GetClashes()
	if len(sources) == 0 {
		return
	}
	c.clashesAt = make([][]*Clash, len(c.Hospitals))
	ids := make([]string, len(sources))
	for i, source := range sources {
		ids[i] = source.GetId()
	}
	c.indexIDs("clashes", "clash", ids)

	c.Clashes = make([]Clash, len(sources))
	check := c.newChecker()
	for i, source := range sources {
		check.enter(place{"clashes", i, source.GetId()}, source)
		clash := &c.Clashes[i]
		*clash = Clash{ID: strings.Clone(source.GetId()), Hospitals: make([]int32, len(source.GetHospitals())), Max: 1}
		if source != nil && source.Max != nil {
			clash.Max = int(source.GetMax())
		}
		if clash.Max < 1 {
			check.fail("max", problem.OutOfRange.Says("is {number}; it must be at least 1", fmt.Sprint(clash.Max)))
		}
		check.resolve("hospitals", source.GetHospitals(), c.hospitalIndex, clash.Hospitals)
		for j, h := range clash.Hospitals {
			switch {
			case h < 0:
			case len(c.clashesAt[h]) == mostClashesOfHospital:
				check.fail(element("hospitals", j), problem.OutOfRange.Says(`names "{id}", which is in 100 clashes already`, source.GetHospitals()[j]))
			default:
				c.clashesAt[h] = append(c.clashesAt[h], clash)
			}
		}
	}
}

func (c *Clash) digest(w *digestWriter) {
	w.text(c.ID)
	w.list(c.Hospitals)
	w.count(c.Max)
}
