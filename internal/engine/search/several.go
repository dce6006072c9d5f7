package search

import (
	"slices"

	"github.com/matchd/matchd/internal/engine"
)

// A doctor who takes several places is displaced whenever they lose one, and then applies wherever they would add a place.

func (s *searcher) takesSeveral(d int32) bool { return s.isHeld != nil && s.PlacesOf(d) > 1 }

// switchPlace takes or leaves one of several places.
func (s *searcher) switchPlace(a int32) {
	s.isHeld[a] = !s.isHeld[a]
	if s.isHeld[a] {
		s.join(s.Applications[a])
	} else {
		s.leave(s.Applications[a])
	}
}

// take gives any doctor a place, in a way that undo can take back.
func (s *searcher) take(applicant engine.Applicant) {
	if !s.takesSeveral(applicant.Doctor) {
		s.place(applicant.Doctor, applicant.Application)
		return
	}
	s.history = append(s.history, change{applicant.Doctor, applicant.Application})
	s.switchPlace(applicant.Application)
}

// giveUp is the opposite.
func (s *searcher) giveUp(applicant engine.Applicant) {
	if !s.takesSeveral(applicant.Doctor) {
		applicant.Application = nowhere
	}
	s.take(applicant)
}

// hospitalsBefore returns those that a doctor holds by the applications before one.
func (s *searcher) hospitalsBefore(d, end int32) (hospitals []int32) {
	for a := s.Start[d]; a < end; a++ {
		if s.isHeld[a] {
			hospitals = append(hospitals, s.Applications[a].Hospital)
		}
	}
	return hospitals
}

// wouldAdd reports whether a place fits beside those that its doctor ranks at least as high.
func (s *searcher) wouldAdd(applicant engine.Applicant) bool {
	d := applicant.Doctor
	a := applicant.Application
	end := s.endOfTie(d, a)
	s.work.Spend(int(end - s.Start[d]))
	return !s.isHeld[a] && s.CanAdd(d, s.Applications[a].Hospital, s.hospitalsBefore(d, end))
}

// addPlace gives a doctor a place that they would add, and takes them from the worse ones that no longer fit.
func (s *searcher) addPlace(applicant engine.Applicant) {
	d := applicant.Doctor
	s.take(applicant)
	for a := s.Start[d]; a < s.Start[d+1]; a++ {
		other := s.Applications[a].Hospital
		switch {
		case s.isHeld[a] && !s.CanAdd(d, other, s.hospitalsBefore(d, a)):
			s.evict(engine.Applicant{Doctor: d, Application: a}) // which may make room for some that clashed with it
		case !s.isHeld[a] && (s.blocked.has(other) || s.hospitals[other].isProcedural):
			s.hospitalsToReview.add(other)
		}
	}
}

// evict displaces a doctor from one hospital, which must then choose again.
func (s *searcher) evict(applicant engine.Applicant) {
	if !s.takesSeveral(applicant.Doctor) {
		s.displace(applicant.Doctor)
		return
	}
	h := s.Applications[applicant.Application].Hospital
	s.giveUp(applicant)
	s.displaced.add(applicant.Doctor)
	s.hospitalsToReview.add(h)
	s.noteChange(&s.hospitals[h])
}

func (s *searcher) serveSeveral(d int32, mayApply bool) {
	for a := s.Start[d]; a < s.Start[d+1]; a++ {
		switch application := s.Applications[a]; {
		case application.Index < 0 || !s.wouldAdd(engine.Applicant{Doctor: d, Application: a}):
		case mayApply:
			s.apply(application)
		default:
			s.hospitalsToReview.add(application.Hospital)
		}
	}
}

func (s *searcher) severalPlaces() (held []engine.Applicant) {
	for d := int32(0); s.isHeld != nil && int(d) < len(s.Doctors); d++ {
		for a := s.Start[d]; a < s.Start[d+1]; a++ {
			if s.isHeld[a] {
				held = append(held, engine.Applicant{Doctor: d, Application: a})
			}
		}
	}
	return held
}

// mostSetsOfPlaces bounds those that backtracking tries for one doctor.
const mostSetsOfPlaces = 1 << 12

// setsOfPlaces returns every set that a doctor could hold, the better first, or nil if they are too many.
func (s *searcher) setsOfPlaces(d int32) (sets [][]engine.Applicant) {
	var extend func(a int32, set []engine.Applicant, hospitals []int32)
	extend = func(from int32, set []engine.Applicant, hospitals []int32) {
		for a := from; a < s.Start[d+1] && len(set) < s.PlacesOf(d) && len(sets) <= mostSetsOfPlaces; a++ {
			if h := s.Applications[a].Hospital; s.Applications[a].Index >= 0 && s.CanAdd(d, h, hospitals) {
				extend(a+1, append(slices.Clip(set), engine.Applicant{Doctor: d, Application: a}), append(slices.Clip(hospitals), h))
			}
		}
		sets = append(sets, set)
	}
	extend(s.Start[d], nil, nil)
	if len(sets) > mostSetsOfPlaces {
		return nil
	}
	return sets
}
