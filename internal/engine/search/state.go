package search

import (
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// nowhere is the application of a doctor who is unplaced.
const nowhere = optimise.Nowhere

// state is a matching that can be changed, and changed back.
type state struct {
	at []int32 // by doctor: the application that they are placed by, or nowhere
	// isHeld is by application, for the doctors who take several places. Their at is always nowhere.
	isHeld    []bool
	hospitals []hospital
	couples   []couple
	capLoads  []int
	history   []change
	// merit is kept up only while the search is for a better stable matching.
	merit *optimise.Merit
}

type hospital struct {
	held oracle.Set
	pool []engine.Applicant
	// couples lists those that have a member in the pool.
	couples []int32
	shared  *market.SharedCap

	preference oracle.Preference // nil for a callback
	callback   Callback

	// These are what the preference can do and vouches for. They are kept here, since the search asks at every step.
	oracle.Guarantees
	order          oracle.Weighing // nil if it has none
	minimum, seats int

	// substitutable says that a rejection is final for as long as the hospital loses nobody.
	substitutable bool
	// isSimple says that it has a plain ranking, with no minimum, no cap and no couples.
	isSimple bool
	// strict says that a best subset is always unique.
	strict bool
	// isProcedural says that it wants whatever it chooses, and paysSalaries that it must be shown one offer of each doctor.
	isProcedural, paysSalaries bool
	// weakest caches the weakest claim that it holds on its cap, while knowsWeakest is set.
	weakest      oracle.Claim
	knowsWeakest bool
}

type couple struct {
	doctors []int32
	// options is the pairs that it ranks and that find every member acceptable, best first. Ranks has the rank of each.
	options []option
	ranks   []int32
}

// option is an application, or nowhere, for each member of a couple.
type option []int32

// placedFrom returns the application of the first member who is placed, going round from one.
func (o option) placedFrom(member int) int32 {
	for o[member] == nowhere {
		member = (member + 1) % len(o)
	}
	return o[member]
}

// change is a doctor with the application that they were placed by before, or with several places, the one that they took or left.
type change struct{ doctor, from int32 }

func (s *searcher) setUp(start *market.Matching) {
	s.hospitals = make([]hospital, len(s.Hospitals))
	for h := range s.hospitals {
		s.hospitals[h] = s.newHospital(int32(h))
	}
	s.couples = make([]couple, len(s.Couples))
	for c := range s.couples {
		s.couples[c] = s.newCouple(&s.Couples[c])
	}
	s.capLoads = make([]int, len(s.SharedCaps))
	s.worklists = newWorklists(len(s.Doctors), len(s.hospitals), len(s.couples))

	s.at = slices.Repeat([]int32{nowhere}, len(s.Doctors))
	if s.HasSeveralPlaces() {
		s.isHeld = make([]bool, len(s.Applications))
	}
	for h := range s.hospitals {
		s.hospitals[h].held = make(oracle.Set, 0, len(start.At(int32(h)))+1)
	}
	for place := range start.All() {
		s.takeAtStart(start, place.Doctor, place.Hospital)
	}
	for h := 0; h < len(s.hospitals) && len(s.couples) > 0; h++ {
		hospital := &s.hospitals[h]
		for _, applicant := range hospital.pool {
			if c := s.CoupleOf(applicant.Doctor); c != nil {
				hospital.couples = append(hospital.couples, c.Number)
				hospital.isSimple = false
			}
		}
	}
}

// takeAtStart gives a doctor the place that a matching gives them at a hospital, if that finds them acceptable.
func (s *searcher) takeAtStart(start *market.Matching, d, h int32) {
	for a := s.Start[d]; a < s.Start[d+1]; a++ {
		application := s.Applications[a]
		switch {
		case application.Hospital != h || application.Index < 0 || !s.Places(start, engine.Applicant{Doctor: d, Application: a}):
		case s.takesSeveral(d):
			s.switchPlace(a)
		default:
			s.at[d] = a
			s.join(application)
		}
	}
}

func (s *searcher) newHospital(h int32) hospital {
	source := &s.Hospitals[h]
	state := hospital{pool: s.Pools[h], shared: source.SharedCap, preference: s.Preferences[h], strict: source.Strict}
	if source.Callback != nil {
		state.callback = s.config.Callback(h)
		state.strict = source.Callback.Ties == oracle.NoTies
		state.substitutable = state.strict
		return state
	}
	state.Guarantees = oracle.GuaranteesOf(state.preference)
	state.isProcedural = oracle.IsProcedural(state.preference)
	state.paysSalaries = source.PaysSalaries
	state.strict = state.strict || state.isProcedural
	state.order, _ = state.preference.(oracle.Weighing)
	state.minimum, state.seats = oracle.SeatsOf(state.preference)
	state.substitutable = oracle.Proven(state.preference) && state.shared == nil
	state.isSimple = state.substitutable && state.IsPlain
	return state
}

func (s *searcher) newCouple(source *market.Couple) couple {
	c := couple{doctors: source.Doctors, options: make([]option, 0, len(source.Ranking))}
	slab := make(option, len(source.Doctors)*len(source.Ranking))
	for place, pair := range source.Ranking {
		o := slab[:len(pair):len(pair)]
		areAcceptable := true
		for member, h := range pair {
			var isAcceptable bool
			o[member], isAcceptable = s.applicationTo(c.doctors[member], h)
			areAcceptable = areAcceptable && isAcceptable
		}
		if areAcceptable {
			c.options = append(c.options, o)
			c.ranks = append(c.ranks, int32(place)+1)
			slab = slab[len(o):]
		}
	}
	return c
}

// placeOf returns the place among a couple's options of where it is, or -1.
func (s *searcher) placeOf(c *couple) int {
	return slices.IndexFunc(c.options, func(o option) bool {
		return slices.EqualFunc(o, c.doctors, func(a, d int32) bool { return s.at[d] == a })
	})
}

// applicationTo returns a doctor's application to a hospital that they rank, and whether that finds them acceptable.
func (s *searcher) applicationTo(d, h int32) (a int32, acceptable bool) {
	for a := s.Start[d]; a < s.Start[d+1]; a++ {
		if s.Applications[a].Hospital == h {
			return a, s.Applications[a].Index >= 0
		}
	}
	return nowhere, true
}

// endOfTie returns the first application that a doctor ranks below a given one, or the end of theirs.
func (s *searcher) endOfTie(d, a int32) int32 {
	end := a + 1
	for end < s.Start[d+1] && s.Rank(d, end) == s.Rank(d, a) {
		end++
	}
	return end
}

// holds reports whether an applicant has that place.
func (s *searcher) holds(applicant engine.Applicant) bool {
	return s.at[applicant.Doctor] == applicant.Application || s.isHeld != nil && s.isHeld[applicant.Application]
}

// hospitalOf returns a doctor's best hospital, or market.Unplaced.
func (s *searcher) hospitalOf(d int32) int32 {
	if s.takesSeveral(d) {
		return append(s.hospitalsBefore(d, s.Start[d+1]), market.Unplaced)[0]
	}
	if s.at[d] == nowhere {
		return market.Unplaced
	}
	return s.Applications[s.at[d]].Hospital
}

// preferredOptions returns the options that a couple ranks above where it is.
func (s *searcher) preferredOptions(c *couple) []option {
	if place := s.placeOf(c); place >= 0 {
		return c.options[:place]
	}
	return c.options
}

// isSuitor reports whether an applicant is single, and strictly prefers the hospital to what they have.
func (s *searcher) isSuitor(applicant engine.Applicant) bool {
	d := applicant.Doctor
	switch present := s.at[d]; {
	case s.takesSeveral(d):
		return s.wouldAdd(applicant)
	case present == nowhere:
		return s.CoupleOf(d) == nil
	case applicant.Application >= present: // a doctor's applications are best first
		return false
	default:
		return s.CoupleOf(d) == nil && s.Rank(d, applicant.Application) < s.Rank(d, present)
	}
}

// place moves a doctor, in a way that undo can take back.
func (s *searcher) place(d, application int32) {
	s.history = append(s.history, change{d, s.at[d]})
	s.relocate(d, application)
}

// undo takes back every move since the history had the given length.
func (s *searcher) undo(length int) {
	for _, c := range slices.Backward(s.history[length:]) {
		if s.takesSeveral(c.doctor) {
			s.switchPlace(c.from)
		} else {
			s.relocate(c.doctor, c.from)
		}
	}
	s.history = s.history[:length]
}

func (s *searcher) relocate(d, application int32) {
	s.countMerit(d, -1)
	if s.at[d] != nowhere {
		s.leave(s.Applications[s.at[d]])
	}
	s.at[d] = application
	if application != nowhere {
		s.join(s.Applications[application])
	}
	s.countMerit(d, 1)
}

// countMerit counts a single into or out of the merit, or their whole couple. One that is halfway through a move counts for nothing.
func (s *searcher) countMerit(d, change int32) {
	switch {
	case s.merit == nil:
	case s.CoupleOf(d) == nil && s.at[d] != nowhere:
		s.merit.Count(s.Rank(d, s.at[d]), change)
	case s.CoupleOf(d) != nil:
		c := &s.couples[s.CoupleOf(d).Number]
		place := s.placeOf(c)
		for _, member := range c.doctors {
			if place >= 0 && s.at[member] != nowhere {
				s.merit.Count(c.ranks[place], change)
			}
		}
	}
}

func (s *searcher) join(a engine.Application) {
	h := &s.hospitals[a.Hospital]
	place, _ := slices.BinarySearch(h.held, a.Index)
	h.held = slices.Insert(h.held, place, a.Index)
	s.countSeat(h, 1)
}

func (s *searcher) leave(a engine.Application) {
	h := &s.hospitals[a.Hospital]
	place, _ := slices.BinarySearch(h.held, a.Index)
	h.held = slices.Delete(h.held, place, place+1)
	s.countSeat(h, -1)
}

func (s *searcher) countSeat(h *hospital, change int) {
	s.progress.Placed += change
	if h.shared != nil {
		s.capLoads[h.shared.Number] += change
		h.knowsWeakest = false
	}
}

func (s *searcher) matching() *market.Matching { return s.MatchingOf(s.at, s.severalPlaces()...) }
