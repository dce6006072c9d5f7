package incremental

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// flow chooses under overlapping reserves or positions, which are both slots: seats that earn
// something when a suitable member fills them. A member fills one seat at most, so what a doctor adds
// depends on how the others can be moved about.
//
// It models this as a flow, in which each member is one unit. The unit goes from the member's class
// through a slot to the hub, or straight to the hub if the member fills no slot. A slot passes as many
// units as it has seats, and the hub as many as the hospital's capacity.
//
//	class ──> slot ──> hub
//	  └─────────────────^
//
// Invariant: the members are a best set, and the flow is a best way to place them in the slots.
//
// Every change sends one unit along a cheapest path, moving members from slot to slot on its way, and
// a cheapest path keeps the flow a best one. route.go finds the paths.
type flow struct {
	tieRecord
	spec          *oracle.Spec
	cutoffs       cutoffs // by class
	classes       []class // beside spec.Classes
	activeClasses []int32 // those that have members
	filled        []int   // by slot, the seats that are taken
	members       int

	// routes holds, for each slot and then the hub, the cheapest way to be rid of one more unit there.
	// It is nil until the first call.
	routes []route
	// routesAreCurrent saves finding the routes again. They stay current while newcomers are only
	// rejected, or while offers change nothing in the slots.
	routesAreCurrent bool
	// leastRouteCost is the least cost among the routes. It lets routeFromClass skip hopeless slots.
	leastRouteCost int64

	offers   []int32 // of the last call
	declined []int32 // in all calls, if it may choose afresh
}

// class is the state of some doctors who can fill the same slots for the same earnings. They differ
// only in weight, so the flow needs to know how many of them are in each place, but not which.
type class struct {
	// doctors holds its members when doctors propose, and those who have had no offer when hospitals do.
	doctors    heap
	members    int
	placements []placement
}

// placement counts the members of a class in one place, which is a slot or the hub.
type placement struct {
	oracle.Option
	count int
}

// A place is the index of a slot, the hub, or nowhere. A newcomer's unit comes from nowhere, and a
// path ends by going there.
const nowhere = -1

// hub returns the place of the hub, which follows the slots.
func (f *flow) hub() int32 { return int32(len(f.filled)) }

// Consider implements oracle.Chooser.
func (f *flow) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	if f.routes == nil {
		f.allocate(f.spec.Capacity)
		f.cutoffs = newCutoffs(len(f.classes))
	}
	if f.shouldChooseAfresh(len(newcomers)) {
		return f.considerAfresh(ctx, newcomers)
	}
	return f.considerEach(ctx, newcomers)
}

func (f *flow) considerEach(ctx context.Context, newcomers []int32) ([]int32, error) {
	ends := pathEnds{vacancy: true, rejection: true, leavingClass: noClass}

	rejected := newcomers[:0]
	for _, doctor := range newcomers {
		c := f.spec.Class[doctor]
		weight := f.spec.Weight(doctor)
		newcomer := weakestFirst(doctor, weight)
		if f.cutoffs.excludes(c, newcomer) {
			rejected = append(rejected, doctor)
			continue
		}

		if err := f.refreshRoutes(ctx, ends); err != nil {
			return nil, err
		}

		// Either the newcomer is rejected, which costs their weight, or the cheapest route makes room for them.
		best := route{cost: weight, rejected: doctor}
		best.improve(f.routeFromClass(c, ends))
		f.noteTieIf(best.tied)
		if best.rejected != doctor {
			f.admit(newcomer, best)
		}

		if loser := best.rejected; loser != nobody {
			f.cutoffs.raise(f.spec.Class[loser], weakestFirst(loser, f.spec.Weight(loser)))
			rejected = append(rejected, loser)
		}
	}
	return rejected, nil
}

// admit makes a member of a newcomer by the given route, and removes the member whom it rejects, if any.
func (f *flow) admit(newcomer entry, r route) {
	c := f.spec.Class[newcomer.doctor]
	f.sendUnit(nowhere, r)
	f.routesAreCurrent = false
	f.countMembers(c, +1)

	if r.rejected != nobody {
		// A route rejects the weakest member of a class, who is on top of its heap.
		rejectedClass := f.spec.Class[r.rejected]
		f.classes[rejectedClass].doctors.pop()
		f.countMembers(rejectedClass, -1)
	}
	f.classes[c].doctors.push(newcomer)
}

// Offer implements oracle.Chooser. It makes the best offer for as long as one fits and loses nothing.
func (f *flow) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	changes := len(declined)
	if f.routes == nil {
		changes = min(f.spec.Capacity, f.spec.Size())
		f.allocate(f.spec.Size())
		for doctor, c := range f.spec.Class {
			f.classes[c].doctors.push(strongestFirst(int32(doctor), f.spec.Weight(int32(doctor))))
		}
	}
	if f.mayChooseAfresh() {
		f.declined = append(f.declined, declined...)
	}
	if f.shouldChooseAfresh(changes) {
		offered, err = f.offerAfresh(ctx)
		return offered, nil, err
	}
	for _, doctor := range declined {
		if err := f.removeMember(ctx, f.spec.Class[doctor]); err != nil {
			return nil, nil, err
		}
	}

	ends := pathEnds{vacancy: true, leavingClass: noClass}
	f.offers = f.offers[:0]
	previous := noStep
	for f.members < f.spec.Capacity {
		if err := f.refreshRoutes(ctx, ends); err != nil {
			return nil, nil, err
		}
		best := f.bestOffer(ends)
		f.noteTieIf(tieDecidedOffer(previous, best))
		if best.doctor == nobody || best.key > 0 {
			return f.offers, nil, nil
		}

		c := f.spec.Class[best.doctor]
		f.sendUnit(nowhere, f.routeFromClass(c, ends))
		f.countMembers(c, +1)
		f.classes[c].doctors.pop()
		f.offers = append(f.offers, best.doctor)
		previous = best
	}

	f.noteTieIf(tieDecidedOffer(previous, noStep)) // The hospital is full, so nobody comes next.
	return f.offers, nil, nil
}

// bestOffer returns the step of the doctor who would add most, or noStep if everyone has had an offer.
func (f *flow) bestOffer(ends pathEnds) step {
	best := noStep
	for c := range f.classes {
		doctors := &f.classes[c].doctors
		if len(*doctors) == 0 {
			continue
		}
		offer := stepFor((*doctors)[0], doctors.topIsTied())
		offer.key += f.routeFromClass(int32(c), ends).cost
		best = betterStep(best, offer)
	}
	return best
}

// removeMember takes one member of a class out of the flow, by sending a unit back from the hub.
func (f *flow) removeMember(ctx context.Context, c int32) error {
	// If one of the class fills no slot, that one leaves and nobody else need move.
	leaving := route{class: c, to: endOfPath}
	if f.classes[c].placementAt(f.hub()) < 0 {
		if err := f.findRoutes(ctx, pathEnds{leavingClass: c}); err != nil {
			return err
		}
		leaving = f.routes[f.hub()]
		f.routesAreCurrent = false
	}

	f.sendUnit(f.hub(), leaving)
	f.countMembers(c, -1)
	return nil
}

// sendUnit makes every move of the path that starts at the given place with the given route.
func (f *flow) sendUnit(from int32, r route) {
	for {
		if r.class != noClass && from != nowhere {
			f.countPlaced(r.class, oracle.Option{Slot: from}, -1)
		}
		if r.to == endOfPath {
			return
		}
		if r.class != noClass {
			f.countPlaced(r.class, r.to, +1)
		}

		from = r.to.Slot
		r = f.routes[from]
	}
}

// countPlaced counts a member of a class into or out of a place.
func (f *flow) countPlaced(c int32, place oracle.Option, change int) {
	cl := &f.classes[c]
	i := cl.placementAt(place.Slot)
	if i < 0 {
		cl.placements = append(cl.placements, placement{Option: place, count: change})
	} else {
		cl.placements[i].count += change
		if cl.placements[i].count == 0 {
			cl.placements = slices.Delete(cl.placements, i, i+1)
		}
	}

	if place.Slot != f.hub() {
		f.filled[place.Slot] += change
		f.routesAreCurrent = false
	}
}

// placementAt returns the index of the class's placement in a place, or -1 if it has nobody there.
func (cl *class) placementAt(place int32) int {
	for i := range cl.placements {
		if cl.placements[i].Slot == place {
			return i
		}
	}
	return -1
}

// countMembers counts a member into or out of a class.
func (f *flow) countMembers(c int32, change int) {
	before := f.classes[c].members
	f.classes[c].members += change
	f.members += change

	if f.classes[c].members == 0 {
		i := slices.Index(f.activeClasses, c)
		f.activeClasses = slices.Delete(f.activeClasses, i, i+1)
	} else if before == 0 {
		f.activeClasses = append(f.activeClasses, c)
	}
}

// allocate makes an empty flow, in which each class's heap has room for up to heapLimit doctors. A market
// has many small hospitals, so all the heaps are cut from one allocation, and all the placements from another.
func (f *flow) allocate(heapLimit int) {
	f.classes = make([]class, len(f.spec.Classes))
	f.activeClasses = make([]int32, 0, len(f.classes))
	f.filled = make([]int, len(f.spec.Slots))
	f.routes = make([]route, len(f.spec.Slots)+1)

	// To save an allocation, each class's members field counts the room that it needs until the loop below resets it.
	totalRoom := 0
	for _, c := range f.spec.Class {
		if f.classes[c].members < heapLimit {
			f.classes[c].members++
			totalRoom++
		}
	}

	const usualPlacements = 2 // One slot and the hub. A class that needs more grows its own list.
	entries := make(heap, totalRoom)
	placements := make([]placement, usualPlacements*len(f.classes))
	for i := range f.classes {
		room := f.classes[i].members
		f.classes[i] = class{doctors: entries[:0:room], placements: placements[:0:usualPlacements]}
		entries = entries[room:]
		placements = placements[usualPlacements:]
	}
}
