// Package engine runs generalised deferred acceptance over any choice functions.
//
// It works in rounds. Hospitals choose concurrently within a round, and what they chose is applied in
// a fixed order once all have, so the result is the same on any number of cores. Every round makes a
// rejection final or is the last, so a run ends whether or not the choices are substitutable.
package engine

import (
	"context"
	"errors"
)

// Chooser is one hospital's choice function, over the doctors of its pool by their index there.
// A run uses only one of its methods. What they return is valid until the next call.
type Chooser interface {
	// Consider chooses from those it holds and the newcomers, and returns whom it rejects.
	// It may overwrite newcomers.
	Consider(ctx context.Context, newcomers []int32) (rejected []int32, err error)
	// Offer chooses from its whole pool less all who have declined, given those who did since the
	// last call. It returns its new offers, and any standing offers that it takes back.
	Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error)
}

// ErrSuspended is what a Chooser returns, perhaps wrapped, to stop the run at the end of the round.
// Unlike any other error it lets the other hospitals in the round get as far as they can.
var ErrSuspended = errors.New("waiting for answers")

// Unplaced is the hospital of a doctor who has none.
const Unplaced = -1

// Market is a market with every tie broken. It can be run once.
type Market struct {
	// Doctor d's applications are Applications[Start[d]:Start[d+1]], best first.
	Start        []int32
	Applications []Application
	Hospitals    []Hospital
}

// Application is an entry in a doctor's ranking.
type Application struct {
	Hospital int32
	Index    int32 // the doctor's index in that hospital's pool, or -1 if unacceptable to it
}

// Candidate is a doctor in a hospital's pool.
type Candidate struct {
	Doctor      int32
	Application int32 // its index in Market.Applications
}

// Hospital is a choice function over the acceptable doctors who rank it.
type Hospital struct {
	Pool    []Candidate
	Chooser Chooser
	Pace    Pace
	// Turns is how often it has chosen in the run.
	Turns int32

	inbox []int32 // who applied or declined since its last turn
}

// Pace says what a hospital's choice costs, which decides where it runs.
type Pace uint8

// The paces.
const (
	Quick  Pace = iota // a few steps a doctor: worth another core only in bulk
	Slow               // always worth another core
	Remote             // blocks on someone else, so it gets a goroutine of its own
)

// Progress is how far a run has come.
type Progress struct {
	Rounds, Proposals int64
	QuickTurns        int64 // of all quick hospitals
	Placed            int
}

// Result is a matching.
type Result struct {
	Progress
	Hospital []int32 // by doctor
}

// Observer is told of each finished round, on the goroutine of the run. An error from it ends the run.
type Observer func(Progress) error

// DoctorsPropose has every free doctor apply to their best hospital that has not rejected them.
func (m *Market) DoctorsPropose(ctx context.Context, observe Observer) (Result, error) {
	r := newRun(m)
	// Each loop below makes one scattered access a doctor, so that the cache misses overlap.
	free := make([]Candidate, len(r.Hospital)) // each with the next application to try
	for d := range free {
		free[d] = Candidate{int32(d), m.Start[d]}
	}
	applied := make([]Application, 0, len(free))
	for {
		applied = applied[:0]
		for _, c := range free {
			r.Hospital[c.Doctor] = Unplaced
			for _, a := range m.Applications[c.Application:m.Start[c.Doctor+1]] {
				if a.Index >= 0 {
					r.Hospital[c.Doctor] = a.Hospital
					applied = append(applied, a)
					break
				}
			}
		}
		if len(applied) == 0 {
			return r.Result, nil
		}
		for _, a := range applied {
			r.post(a)
		}
		r.sortActive()
		turns, err := r.round(ctx, func(ctx context.Context, c Chooser, t *turn) (err error) {
			t.dropped, err = c.Consider(ctx, t.inbox)
			return err
		})
		if err != nil {
			return Result{}, err
		}
		free = free[:0]
		for i := range turns {
			pool := m.Hospitals[turns[i].hospital].Pool
			for _, index := range turns[i].dropped {
				free = append(free, Candidate{pool[index].Doctor, pool[index].Application + 1})
			}
		}
		r.Proposals = r.Proposals + int64(len(applied))
		r.Placed = r.Placed + len(applied) - len(free)
		if err := observe(r.Progress); err != nil {
			return Result{}, err
		}
	}
}

// HospitalsPropose has every hospital make offers to its best set of those who have not declined.
func (m *Market) HospitalsPropose(ctx context.Context, observe Observer) (Result, error) {
	r := newRun(m)
	holding := make([]int32, len(r.Hospital)) // the application of each placed doctor's offer
	for h := range m.Hospitals {
		if len(m.Hospitals[h].Pool) > 0 {
			r.active = append(r.active, int32(h))
		}
	}
	var offers []Candidate
	var declined []int32 // applications
	for len(r.active) > 0 {
		turns, err := r.round(ctx, func(ctx context.Context, c Chooser, t *turn) (err error) {
			t.added, t.dropped, err = c.Offer(ctx, t.inbox)
			return err
		})
		if err != nil {
			return Result{}, err
		}
		offers = offers[:0]
		declined = declined[:0]
		for i := range turns {
			t := &turns[i]
			pool := m.Hospitals[t.hospital].Pool
			for _, i := range t.dropped {
				r.Hospital[pool[i].Doctor] = Unplaced
				r.Placed--
			}
			for _, i := range t.added {
				offers = append(offers, pool[i])
			}
		}
		for _, offer := range offers {
			d := offer.Doctor
			switch {
			case r.Hospital[d] == Unplaced:
				r.Placed++
			case holding[d] < offer.Application:
				declined = append(declined, offer.Application)
				continue
			default:
				declined = append(declined, holding[d])
			}
			r.Hospital[d] = m.Applications[offer.Application].Hospital
			holding[d] = offer.Application
		}
		for _, a := range declined {
			r.post(m.Applications[a])
		}
		r.sortActive()
		r.Proposals += int64(len(offers))
		if err := observe(r.Progress); err != nil {
			return Result{}, err
		}
	}
	return r.Result, nil
}
