package optimise

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// In a later round of a one-sided market, the flow is held to the promise. One who takes a single place may have only it or a better
// one. "No worse" cannot be said of several places, so those stay put in the flow, and are traded up afterwards.

// Round is the outcome of one.
type Round struct {
	Matching *market.Matching
	// Among is the options among which it is the best. It is nil if nothing so simple can be said.
	Among *Options
}

// BestInRound takes the hospitals that cannot honour all their offers. There the flow seats only holders, and promises them nothing.
func (p *Problem) BestInRound(ctx context.Context, isShort []bool) (Round, error) {
	options := p.allOptions()
	options.Locked = p.MarkPlaces(p.HeldMatching())
	for h, pool := range p.Pools {
		for _, applicant := range pool {
			switch a := applicant.Application; {
			case isShort[h]:
				options.Excluded[a] = options.Excluded[a] || !options.Locked[a]
				options.Locked[a] = false
			case options.Locked[a] && p.PlacesOf(applicant.Doctor) == 1:
				options.keepAtLeast(p.Market, applicant.Doctor, a)
			}
		}
	}

	n, keptFloors, err := p.solveWithSoftFloors(ctx, options)
	if err != nil {
		return Round{}, err
	}
	round := Round{Matching: p.matchingIn(n)}
	if keptFloors && !p.HasSeveralPlaces() && !slices.Contains(isShort, true) {
		round.Among = options
		return round, nil
	}
	for hasMoved := true; hasMoved && ctx.Err() == nil; {
		round.Matching, hasMoved = p.takeFreeSeats(round.Matching)
	}
	return round, ctx.Err()
}

// solveWithSoftFloors lowers the floors that cannot be met: a seat at a time at first, then to what the held offers keep, and then to
// nothing.
func (p *Problem) solveWithSoftFloors(ctx context.Context, options *Options) (_ *network, keptFloors bool, _ error) {
	const mostSingleSeats = 32
	lowered := map[int32]int32{} // by node, whose numbers are the same each time
	for try := 0; ; try++ {
		n := p.newNetwork(options, nil)
		firm := p.firmFloors(n)
		for v, least := range lowered {
			n.nodes[v].least = least
		}
		err := n.solve(ctx, p.Objective)
		stuck, isStuck := errors.AsType[*stuckError](err)
		if !isStuck || try > mostSingleSeats+1 {
			return n, try == 0, err
		}

		nodes := slices.Sorted(maps.Keys(firm))
		first := slices.IndexFunc(nodes, func(v int32) bool { return stuck.competes(n, v) && n.nodes[v].least > firm[v] })
		switch {
		case first >= 0 && try < mostSingleSeats:
			lowered[nodes[first]] = n.nodes[nodes[first]].least - 1
		case try <= mostSingleSeats:
			lowered = firm
			try = mostSingleSeats
		default:
			for _, v := range nodes {
				lowered[v] = 0
			}
		}
	}
}

// firmFloors goes by the nodes that have a floor.
func (p *Problem) firmFloors(n *network) map[int32]int32 {
	firm := map[int32]int32{}
	for h, v := range n.hospitalNodes {
		if p.Hospitals[h].Floor > 0 {
			firm[v] = int32(p.FirmFloor(int32(h)))
		}
	}
	for c, v := range n.capNodes {
		if p.SharedCaps[c].Floor > 0 {
			firm[v] = int32(p.FirmFloorOfCap(&p.SharedCaps[c]))
		}
	}
	return firm
}

// seatTaker gives the seats that are free in a matching to those who would rather have them. A seat that they leave is free next time.
type seatTaker struct {
	*Problem
	matching *market.Matching
	held     []oracle.Set // by hospital, with those who come, and still with those who leave
	capLoads []int
	moved    map[int32][]market.Place
	// hasLostOne marks the hospitals with a floor, or under one, that someone is leaving. The floor may keep the next.
	hasLostOne map[int32]bool
}

func (p *Problem) takeFreeSeats(matching *market.Matching) (_ *market.Matching, hasMoved bool) {
	t := &seatTaker{Problem: p, matching: matching, moved: map[int32][]market.Place{}, hasLostOne: map[int32]bool{}}
	t.held = make([]oracle.Set, len(p.Hospitals))
	t.capLoads = make([]int, len(p.SharedCaps))
	for h, pool := range p.Pools {
		for index, applicant := range pool {
			if p.Places(matching, applicant) {
				t.seat(int32(h), int32(index))
			}
		}
	}
	for _, isForHolders := range []bool{true, false} {
		for _, h := range p.HospitalsByLuck {
			t.offerSeats(h, isForHolders)
		}
	}

	var places []market.Place
	for d := range int32(len(p.Doctors)) {
		if now, isMoved := t.moved[d]; isMoved {
			places = append(places, now...)
		} else {
			places = slices.AppendSeq(places, matching.Places(d))
		}
	}
	return p.NewMatching(places), len(t.moved) > 0
}

func (t *seatTaker) seat(h, index int32) {
	t.held[h] = t.held[h].With(index)
	if shared := t.Hospitals[h].SharedCap; shared != nil {
		t.capLoads[shared.Number]++
	}
}

func (t *seatTaker) offerSeats(h int32, isForHolders bool) {
	hospital := &t.Hospitals[h]
	for index, applicant := range t.Pools[h] {
		if shared := hospital.SharedCap; len(t.held[h]) >= hospital.Capacity || shared != nil && t.capLoads[shared.Number] >= shared.Capacity {
			return
		}
		d := applicant.Doctor
		entry := t.Entry(d, h)
		if t.IsHeld(entry) != isForHolders || t.moved[d] != nil || !t.matching.Wants(d, entry) ||
			!t.Preferences[h].Feasible(t.held[h].With(int32(index))) {
			continue
		}
		if places := t.matching.PlacesWith(d, entry); t.mayLeaveFor(d, places) {
			t.moved[d] = places
			t.seat(h, int32(index))
		}
	}
}

// mayLeaveFor notes the places that a doctor gives up for some others, unless someone else is leaving the same floor.
func (t *seatTaker) mayLeaveFor(d int32, places []market.Place) bool {
	var left []int32
	for place := range t.matching.Places(d) {
		switch hospital := &t.Hospitals[place.Hospital]; {
		case slices.Contains(places, place):
		case hospital.SharedCap != nil && hospital.SharedCap.Floor > 0:
			left = append(left, hospital.SharedCap.Hospitals...)
		case hospital.Floor > 0:
			left = append(left, place.Hospital)
		}
	}
	if slices.ContainsFunc(left, func(h int32) bool { return t.hasLostOne[h] }) {
		return false
	}
	for _, h := range left {
		t.hasLostOne[h] = true
	}
	return true
}
