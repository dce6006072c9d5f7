package engine

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/market"
)

// A doctor who takes several places chooses too: best first, each that still fits. Where clashes are disjoint that is
// substitutable, so either side may propose. Where they overlap the end may be blocked, which the audit finds.

// holdings is the places that each doctor holds during a run.
type holdings struct {
	*run
	doctors []holder
	// A doctor's applications that are held stand in order from their first slot on, with their hospitals beside them.
	applications, heldAt []int32
}

type holder struct {
	firstSlot, count int32
	// resume is the first application that may yet be made. One that was left for a clash comes after the place that it clashed with.
	resume int32
}

func (r *run) newHoldings() *holdings {
	m := r.market
	h := &holdings{run: r, doctors: make([]holder, len(m.Doctors))}
	slots := 0
	for d := range int32(len(m.Doctors)) {
		h.doctors[d] = holder{firstSlot: int32(slots), resume: m.Start[d]}
		slots += 1 + min(m.PlacesOf(d), len(m.Ranking(d))) // with room for an offer that is being weighed
	}
	h.applications = make([]int32, slots)
	h.heldAt = make([]int32, slots)
	return h
}

func (h *holdings) heldBy(d int32) (applications, hospitals []int32) {
	first := h.doctors[d].firstSlot
	end := first + h.doctors[d].count
	return h.applications[first:end], h.heldAt[first:end]
}

func (h *holdings) add(d, a int32) {
	applications, hospitals := h.heldBy(d)
	if len(applications) == 0 {
		h.Placed++
	}
	place, _ := slices.BinarySearch(applications, a)
	_ = slices.Insert(applications, place, a) // in the doctor's own slots
	_ = slices.Insert(hospitals, place, h.market.Applications[a].Hospital)
	h.doctors[d].count++
}

// remove returns the hospital of the application.
func (h *holdings) remove(d, a int32) int32 {
	applications, hospitals := h.heldBy(d)
	place := slices.Index(applications, a)
	hospital := hospitals[place]
	copy(applications[place:], applications[place+1:])
	copy(hospitals[place:], hospitals[place+1:])
	h.doctors[d].count--
	if len(applications) == 1 {
		h.Placed--
	}
	return hospital
}

func (h *holdings) matching() *market.Matching {
	held := make([]Applicant, 0, len(h.applications))
	for d := range int32(len(h.doctors)) {
		applications, _ := h.heldBy(d)
		for _, a := range applications {
			held = append(held, Applicant{d, a})
		}
	}
	return h.market.MatchingOf(nil, held...)
}

// applyForSeveral is DoctorsPropose for a market in which some doctors take several places.
func (r *run) applyForSeveral(ctx context.Context, observe Observer) (*market.Matching, error) {
	m := r.market
	h := r.newHoldings()
	isMade := make([]bool, len(m.Applications))
	var free []int32
	for d := range int32(len(m.Doctors)) {
		if m.CoupleOf(d) == nil {
			free = append(free, d)
		}
	}
	for {
		for _, d := range free {
			h.applyWhileItFits(d, isMade)
		}
		if len(r.active) == 0 {
			return h.matching(), nil
		}
		r.sortActive()
		turns, err := r.round(ctx, consider)
		if err != nil {
			return nil, err
		}
		free = free[:0]
		for i := range turns {
			for _, index := range turns[i].dropped {
				rejected := r.hospitals[turns[i].hospital].pool[index]
				if hospital := h.remove(rejected.Doctor, rejected.Application); len(m.ClashesOf(hospital)) > 0 {
					h.doctors[rejected.Doctor].resume = min(h.doctors[rejected.Doctor].resume, rejected.Application)
				}
				free = append(free, rejected.Doctor)
			}
		}
		if err := observe(r.Progress); err != nil {
			return nil, err
		}
	}
}

func (h *holdings) applyWhileItFits(d int32, isMade []bool) {
	m := h.market
	doctor := &h.doctors[d]
	a := doctor.resume
	for places := int32(m.PlacesOf(d)); a < m.Start[d+1] && doctor.count < places; a++ {
		application := m.Applications[a]
		if _, beside := h.heldBy(d); application.Index >= 0 && !isMade[a] && m.FullClash(application.Hospital, beside) == nil {
			isMade[a] = true
			h.add(d, a)
			h.post(application)
			h.Proposals++
		}
	}
	doctor.resume = a
}

// answerOffers has each doctor hold their best set of offers, and appends the applications of those that they decline.
func (h *holdings) answerOffers(turns []turn, declined []int32) []int32 {
	for i := range turns {
		for _, index := range turns[i].dropped {
			retracted := h.hospitals[turns[i].hospital].pool[index]
			h.remove(retracted.Doctor, retracted.Application)
		}
	}
	for i := range turns {
		for _, index := range turns[i].added {
			offer := h.hospitals[turns[i].hospital].pool[index]
			h.Proposals++
			h.add(offer.Doctor, offer.Application)
			declined = h.declineWhatDoesNotFit(offer.Doctor, declined)
		}
	}
	return declined
}

func (h *holdings) declineWhatDoesNotFit(d int32, declined []int32) []int32 {
	for place := 0; place < int(h.doctors[d].count); {
		if applications, hospitals := h.heldBy(d); h.market.CanAdd(d, hospitals[place], hospitals[:place]) {
			place++
		} else {
			declined = append(declined, applications[place])
			h.remove(d, applications[place])
		}
	}
	return declined
}
