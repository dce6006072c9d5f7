package incremental

import (
	"cmp"
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Each change to a flow finds every route again, so many changes to a flow with many slots take quadratic time. Then
// it is quicker to choose afresh. The higher a wage for each member, the fewer are worth it, and the best sets at
// different wages are nested. So bisecting the wage finds all but a few of the members, and the flow finds the rest.

// afreshRule says when a flow chooses afresh.
type afreshRule struct {
	slots, changes int // the fewest of each
	// undecided is how many doctors the bisection may leave to the flow.
	undecided int
}

var whenToChooseAfresh = afreshRule{slots: 64, changes: 128, undecided: 16}

// mayChooseAfresh is false with few slots or few seats, since finding the routes is then quick.
func (f *flow) mayChooseAfresh() bool {
	return min(len(f.spec.Slots), f.spec.Capacity) >= whenToChooseAfresh.slots
}

func (f *flow) shouldChooseAfresh(changes int) bool {
	return f.mayChooseAfresh() && changes >= whenToChooseAfresh.changes
}

// considerAfresh is Consider for many newcomers.
func (f *flow) considerAfresh(ctx context.Context, newcomers []int32) ([]int32, error) {
	doctors := slices.Clone(newcomers)
	for _, c := range f.activeClasses {
		for _, member := range f.classes[c].doctors {
			doctors = append(doctors, member.doctor)
		}
	}
	slices.SortFunc(doctors, func(a, b int32) int { return cmp.Or(cmp.Compare(f.mostWorth(b), f.mostWorth(a)), cmp.Compare(a, b)) })
	sure, seatOf, possible, err := f.bisectWage(ctx, doctors)
	if err != nil {
		return nil, err
	}

	*f = flow{tieRecord: f.tieRecord, spec: f.spec, cutoffs: f.cutoffs}
	f.allocate(f.spec.Capacity)
	for _, d := range sure {
		c := f.spec.Class[d]
		seat := seatOf[d]
		if seat.Slot == nowhere {
			seat = oracle.Option{Slot: f.hub()}
		}
		f.countPlaced(c, seat, +1)
		f.countMembers(c, +1)
		f.classes[c].doctors.push(weakestFirst(d, f.spec.Weight(d)))
	}
	// Those who cannot get in come last. They change nothing, and so cost little, but they show any tie.
	mayGetIn := oracle.SetOf(possible...)
	return f.considerEach(ctx, slices.Concat(mayGetIn.Minus(oracle.SetOf(sure...)), oracle.SetOf(doctors...).Minus(mayGetIn)))
}

// mostWorth is what a doctor would add in their best slot.
func (f *flow) mostWorth(d int32) int64 {
	options := f.spec.Classes[f.spec.Class[d]]
	if len(options) == 0 {
		return f.spec.Weight(d)
	}
	return f.spec.Weight(d) + max(0, options[0].Value)*f.spec.SlotWeight()
}

// bisectWage returns some doctors who are in the best subset, with their seats, and a few more who hold it all.
// The doctors are in order of mostWorth.
func (f *flow) bisectWage(ctx context.Context, doctors []int32) (sure []int32, seatOf []oracle.Option, possible []int32, err error) {
	low := worth{value: 0, luck: 1}
	high := worth{value: f.mostWorth(doctors[0]) + 1, luck: 1}
	s := newSeating(f.spec)
	possible, err = s.bestAtWage(ctx, doctors, low)
	if err != nil {
		return nil, nil, nil, err
	}
	if len(possible) <= f.spec.Capacity {
		sure = possible
		high = low
	}
	for len(possible)-len(sure) > whenToChooseAfresh.undecided && len(sure) < f.spec.Capacity {
		wage := wageBetween(low, high, f.spec.Size())
		members, err := s.bestAtWage(ctx, possible, wage)
		if err != nil {
			return nil, nil, nil, err
		}
		if len(members) > f.spec.Capacity {
			low = wage
			possible = members
		} else {
			high = wage
			sure = members
		}
	}
	if high.value == 0 { // so some may add nothing, and be in by the tie-break
		gainful, err := s.bestAtWage(ctx, sure, worth{value: 1, luck: 1})
		if err != nil {
			return nil, nil, nil, err
		}
		f.noteTieIf(len(gainful) < len(sure))
	}
	_, err = s.bestAtWage(ctx, sure, high) // for their seats
	return sure, s.seatOf, possible, err
}

// wageBetween halves the gap between two wages: first in value, and then in luck, which stays odd.
func wageBetween(low, high worth, doctors int) worth {
	if high.value-low.value > 1 {
		return worth{value: low.value + (high.value-low.value)/2, luck: 1}
	}
	highLuck := high.luck
	if high.value > low.value {
		highLuck = 2*int64(doctors) + 3 // which is past everyone's
	}
	return worth{value: low.value, luck: (low.luck+highLuck)/2 | 1}
}

// offerAfresh is Offer for the first call, or for many who decline. Whoever holds an offer stays in the best set.
func (f *flow) offerAfresh(ctx context.Context) ([]int32, error) {
	hadNoOffer := make([]bool, f.spec.Size())
	for c := range f.classes {
		for _, waiting := range f.classes[c].doctors {
			hadNoOffer[waiting.doctor] = true
		}
	}
	remaining := oracle.Everyone(f.spec.Size()).Minus(oracle.SetOf(f.declined...))
	chosen := &flow{tieRecord: f.tieRecord, spec: f.spec, cutoffs: newCutoffs(len(f.spec.Classes))}
	chosen.allocate(0)
	if len(remaining) > 0 {
		rejected, err := chosen.considerAfresh(ctx, remaining)
		if err != nil {
			return nil, err
		}
		for c := range chosen.classes {
			chosen.classes[c].doctors = chosen.classes[c].doctors[:0]
		}
		for _, d := range rejected {
			chosen.classes[f.spec.Class[d]].doctors.push(strongestFirst(d, f.spec.Weight(d)))
			hadNoOffer[d] = false
		}
	}
	chosen.declined = f.declined
	chosen.routesAreCurrent = false // they were for other ends
	*f = *chosen
	return slices.DeleteFunc(remaining, func(d int32) bool { return !hadNoOffer[d] }), nil
}
