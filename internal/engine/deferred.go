package engine

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// This file is generalised deferred acceptance, over any choice functions.
//
// It works in rounds. Hospitals choose concurrently within a round, and what they chose is applied in
// a fixed order once all have. The invariant is that no proposal that has been turned down is made
// again. Every round turns one down or is the last, so a run ends whether or not the choices are
// substitutable; if they are, no one who turned a proposal down regrets it, and the end is stable.

// DoctorsPropose has every free doctor apply to their best hospital that has not rejected them.
// It leaves couples unplaced.
type DoctorsPropose struct{}

// Match implements Method.
func (DoctorsPropose) Match(ctx context.Context, m *Market, hospitals []Hospital, observe Observer) (*market.Matching, error) {
	r := newRun(m, hospitals)
	if m.HasSeveralPlaces() {
		return r.applyForSeveral(ctx, observe)
	}
	free := make([]Applicant, 0, len(m.Doctors)) // each with the next application to try
	for d := range int32(len(m.Doctors)) {
		if m.CoupleOf(d) == nil {
			free = append(free, Applicant{d, m.Start[d]})
		}
	}
	if m.HasContracts() {
		r.placedBy = slices.Repeat([]int32{-1}, len(m.Doctors))
	}
	room := make([]Application, len(free))
	rejected := make([]*Applicant, 0, len(free))
	for {
		// Each loop here makes one scattered access a doctor, so that the cache misses overlap.
		applied := r.apply(free, room)
		if len(applied) == 0 && r.placedBy != nil {
			return m.MatchingOf(r.placedBy), nil
		}
		if len(applied) == 0 {
			return m.OnePlaceEach(r.hospitalOf), nil
		}
		for _, a := range applied {
			r.post(a)
		}
		r.sortActive()
		turns, err := r.round(ctx, consider)
		if err != nil {
			return nil, err
		}

		rejected = rejected[:0]
		for i := range turns {
			pool := r.hospitals[turns[i].hospital].pool
			for _, index := range turns[i].dropped {
				rejected = append(rejected, &pool[index])
			}
		}
		free = free[:len(rejected)]
		for i, applicant := range rejected {
			free[i] = Applicant{applicant.Doctor, applicant.Application + 1}
		}
		r.Proposals += int64(len(applied))
		r.Placed += len(applied) - len(free)
		if err := observe(r.Progress); err != nil {
			return nil, err
		}
	}
}

// apply places each free doctor, for now, at the next hospital that finds them acceptable. It returns those
// applications in room, which must hold one for each.
func (r *run) apply(free []Applicant, room []Application) []Application {
	all := r.market.Applications
	if len(all) == 0 {
		return nil
	}
	// Fetching these in a loop with no branch lets the processor wait for many of them at once.
	next := room[:len(free)]
	for i, doctor := range free {
		next[i] = all[min(int(doctor.Application), len(all)-1)]
	}

	applied := room[:0]
	for i, doctor := range free {
		a := next[i]
		end := r.market.Start[doctor.Doctor+1]
		place := doctor.Application
		for a.Index < 0 && place+1 < end {
			place++
			a = all[place]
		}
		r.hospitalOf[doctor.Doctor] = market.Unplaced
		if place < end && a.Index >= 0 {
			r.hospitalOf[doctor.Doctor] = a.Hospital
			applied = append(applied, a)
		} else {
			place = -1
		}
		if r.placedBy != nil {
			r.placedBy[doctor.Doctor] = place
		}
	}
	return applied
}

func consider(ctx context.Context, c oracle.Chooser, t *turn) (err error) {
	t.dropped, err = c.Consider(ctx, t.inbox)
	return err
}

// HospitalsPropose has every hospital make offers to its best set of those who have not declined.
// The market must have no couples.
type HospitalsPropose struct{}

// Match implements Method.
func (HospitalsPropose) Match(ctx context.Context, m *Market, hospitals []Hospital, observe Observer) (*market.Matching, error) {
	r := newRun(m, hospitals)
	for h := range r.hospitals {
		if len(r.hospitals[h].pool) > 0 {
			r.active = append(r.active, int32(h))
		}
	}
	holding := make([]int32, len(m.Doctors)) // the application of each placed doctor's offer
	var several *holdings
	if m.HasSeveralPlaces() {
		several = r.newHoldings()
	}
	var offers []Applicant
	var declined []int32 // applications
	for len(r.active) > 0 {
		turns, err := r.round(ctx, offer)
		if err != nil {
			return nil, err
		}
		if several != nil {
			declined = several.answerOffers(turns, declined[:0])
		} else {
			offers = r.collectOffers(turns, offers[:0])
			declined = r.answerOffers(offers, holding, declined[:0])
		}
		for _, a := range declined {
			r.post(m.Applications[a])
		}
		r.sortActive()
		r.Proposals += int64(len(offers))
		if err := observe(r.Progress); err != nil {
			return nil, err
		}
	}
	if several != nil {
		return several.matching(), nil
	}
	return m.OnePlaceEach(r.hospitalOf), nil
}

func offer(ctx context.Context, c oracle.Chooser, t *turn) (err error) {
	t.added, t.dropped, err = c.Offer(ctx, t.inbox)
	return err
}

// collectOffers unplaces the doctors whose offers were taken back, and appends the new offers.
func (r *run) collectOffers(turns []turn, offers []Applicant) []Applicant {
	for i := range turns {
		pool := r.hospitals[turns[i].hospital].pool
		for _, index := range turns[i].dropped {
			r.hospitalOf[pool[index].Doctor] = market.Unplaced
			r.Placed--
		}
		for _, index := range turns[i].added {
			offers = append(offers, pool[index])
		}
	}
	return offers
}

// answerOffers has each doctor hold their best offer, and appends the applications of those that they decline.
func (r *run) answerOffers(offers []Applicant, holding, declined []int32) []int32 {
	for _, offer := range offers {
		d := offer.Doctor
		switch {
		case r.hospitalOf[d] == market.Unplaced:
			r.Placed++
		case holding[d] < offer.Application: // a doctor's applications are best first
			declined = append(declined, offer.Application)
			continue
		default:
			declined = append(declined, holding[d])
		}
		r.hospitalOf[d] = r.market.Applications[offer.Application].Hospital
		holding[d] = offer.Application
	}
	return declined
}
