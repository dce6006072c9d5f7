package search

import "cmp"

// When the search is for a better stable matching, no lottery has the last word on a tie: it goes to whatever
// places someone, and otherwise by chance. Simple hospitals, which most are, are served here without building sets.

// applyThroughTies has a displaced single apply from the top of their list, a tie at a time.
func (s *searcher) applyThroughTies(d int32) {
	for first := s.Start[d]; first < s.Start[d+1]; {
		end := s.endOfTie(d, first)
		if s.applyWithinTie(d, first, end) {
			return
		}
		first = end
	}
}

// applyWithinTie tries some applications that a doctor ranks the same, and reports whether one placed them.
func (s *searcher) applyWithinTie(d, first, end int32) bool {
	s.work.Spend(2 * int(end-first))
	offset := s.random.Int32N(end - first)
	nth := func(i int32) int32 { return first + (offset+i)%(end-first) }
	for i := range end - first {
		application := s.Applications[nth(i)]
		if application.Index >= 0 && s.hospitals[application.Hospital].hasSimpleVacancy() {
			s.enterSimple(d, nth(i))
			return true
		}
	}
	for i := range end - first {
		application := s.Applications[nth(i)]
		h := &s.hospitals[application.Hospital]
		switch {
		case application.Index < 0:
		case !h.isSimple:
			if s.apply(application) {
				return true
			}
		case h.beatsWeakest(application.Index) > 0, h.beatsWeakest(application.Index) == 0 && s.random.IntN(s.tuning.Improve.TakesTieOneIn) == 0:
			s.enterSimple(d, nth(i))
			return true
		}
	}
	return false
}

func (h *hospital) hasSimpleVacancy() bool { return h.isSimple && len(h.held) < h.seats }

// beatsWeakest is positive if a simple hospital would rather have an applicant than a free seat or its weakest
// doctor, and 0 if it would as soon.
func (h *hospital) beatsWeakest(index int32) int {
	switch {
	case len(h.held) < h.seats:
		return 1
	case len(h.held) == 0:
		return -1
	default:
		return cmp.Compare(h.order.Weight(index), h.order.Weight(h.held[len(h.held)-1]))
	}
}

// enterSimple moves a doctor to a simple hospital, which if it is full displaces one of its weakest.
func (s *searcher) enterSimple(d, application int32) {
	s.countMove()
	s.work.Spend(s.tuning.Steps.PerSimpleMove)
	h := &s.hospitals[s.Applications[application].Hospital]
	if len(h.held) == h.seats {
		last := len(h.held) - 1
		first := last
		for first > 0 && h.order.Weight(h.held[first-1]) == h.order.Weight(h.held[last]) {
			first--
		}
		s.work.Spend(last - first)
		loser := h.pool[h.held[first+s.random.IntN(last-first+1)]].Doctor
		s.place(loser, nowhere)
		s.displaced.add(loser)
	}
	s.moveUp(d, application)
}

// serveSimpleHospital has a simple hospital take its strongest suitor, if that is a gain.
func (s *searcher) serveSimpleHospital(number int32) {
	h := &s.hospitals[number]
	index := s.strongestSuitor(h)
	if index < 0 || h.beatsWeakest(index) <= 0 {
		return
	}
	if !s.mayMove(number, len(h.pool)) {
		s.blocked.add(number)
		return
	}
	s.enterSimple(h.pool[index].Doctor, h.pool[index].Application)
	s.hospitalsToReview.add(number)
}

// strongestSuitor returns one of a simple hospital's strongest suitors, an unplaced one if it can, or -1.
func (s *searcher) strongestSuitor(h *hospital) int32 {
	found := int32(-1)
	tied := 0
	index := int32(0)
	for ; int(index) < len(h.pool) && (found < 0 || h.order.Weight(index) == h.order.Weight(found)); index++ {
		if !s.isSuitor(h.pool[index]) {
			continue
		}
		if s.at[h.pool[index].Doctor] == nowhere {
			found = index
			break
		}
		tied++
		if s.random.IntN(tied) == 0 {
			found = index
		}
	}
	s.work.Spend(int(index))
	return found
}
