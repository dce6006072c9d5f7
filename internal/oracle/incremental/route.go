package incremental

import (
	"context"
	"math"

	"github.com/matchd/matchd/internal/oracle"
)

// route is the first move of a path that gets rid of one unit too many in some place. It also carries
// the cost and the outcome of the whole path.
//
// Invariant: while the routes are current, f.routes[place] starts a cheapest path from that place, and
// the rest of that path is the route of the place that it moves to.
//
// The moves are these. A cost is what the hospital loses, so earnings count as negative.
//   - A slot with a free seat passes the unit on to the hub, at no cost.
//   - The hub passes the unit back to a slot that has members, at no cost. One of them must then move.
//   - A member leaves the place and gives up what they earned there. They go to another place and earn
//     what they can there, or they leave the hospital, which ends the path.
//   - The hub keeps the unit if the hospital has a vacancy, which ends the path.
type route struct {
	cost int64
	// rejected is the member whose rejection ends the path, or nobody.
	rejected int32
	// class is that of the member who moves, or noClass if the unit only passes between a slot and the hub.
	class int32
	// to is the place that the unit goes to, with what it earns there, or endOfPath.
	to oracle.Option
	// tied says that a path with another outcome for rejected costs the same.
	tied bool
}

const (
	noClass = -1

	// noRouteCost stands for infinity, with room to add earnings or take them away without overflow.
	noRouteCost = math.MaxInt64 / 2
	// maxRealCost parts the costs of real paths from those of noRoute with some earnings taken away.
	maxRealCost = noRouteCost / 2
)

var (
	endOfPath = oracle.Option{Slot: nowhere}
	noRoute   = route{cost: noRouteCost, rejected: nobody, class: noClass, to: endOfPath}
)

// improve replaces r with other if that is better, and reports whether r changed in any way. The better
// route is the cheaper, then one that rejects nobody, then the one that rejects the less lucky doctor.
func (r *route) improve(other route) bool {
	switch {
	case other.cost > r.cost || other.cost > maxRealCost:
		return false
	case other.cost < r.cost:
		*r = other
		return true
	case other.rejected == r.rejected:
		changed := other.tied && !r.tied
		r.tied = r.tied || other.tied
		return changed
	case other.rejected == nobody || (r.rejected != nobody && other.rejected > r.rejected):
		*r = other
		r.tied = true
		return true
	default:
		changed := !r.tied
		r.tied = true
		return changed
	}
}

// pathEnds says how a path may end.
type pathEnds struct {
	// vacancy lets it end at the hub, if the hospital is not full.
	vacancy bool
	// rejection lets it end by rejecting the weakest member of any class, at the cost of their weight.
	rejection bool
	// leavingClass, unless it is noClass, lets it end with one member of that class leaving at no cost.
	leavingClass int32
}

// refreshRoutes finds the routes unless they are current.
func (f *flow) refreshRoutes(ctx context.Context, ends pathEnds) error {
	if f.routesAreCurrent {
		return nil
	}
	f.routesAreCurrent = true
	return f.findRoutes(ctx, ends)
}

// findRoutes finds every route by the Bellman-Ford method: it tries every move, pass after pass, until
// a pass improves nothing. That must happen, since a cycle of negative cost would be a better way to
// place the members, and the flow is a best one.
func (f *flow) findRoutes(ctx context.Context, ends pathEnds) error {
	for place := range f.routes {
		f.routes[place] = noRoute
	}
	if ends.vacancy && f.members < f.spec.Capacity {
		f.routes[f.hub()].cost = 0
	}

	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		changedAtHub := f.tryHubMoves()
		changedByMembers := f.tryMemberMoves(ends)
		if !changedAtHub && !changedByMembers {
			return nil
		}
	}
}

// tryHubMoves tries the moves between each slot and the hub, and reports whether any route changed.
//
// It also sets leastRouteCost, from the costs as it finds them. A route may get cheaper than that later
// in the pass, and routeFromClass may then skip a slot that it should have tried. No harm comes of it:
// a pass that changes a route is followed by another, and in the last pass the figure is exact.
func (f *flow) tryHubMoves() (changed bool) {
	hub := f.hub()
	f.leastRouteCost = f.routes[hub].cost
	for slot, filled := range f.filled {
		f.leastRouteCost = min(f.leastRouteCost, f.routes[slot].cost)
		if filled < f.spec.Slots[slot].Seats {
			improved := f.routes[slot].improve(f.routeVia(noClass, oracle.Option{Slot: hub}))
			changed = changed || improved
		}
		if filled > 0 {
			improved := f.routes[hub].improve(f.routeVia(noClass, oracle.Option{Slot: int32(slot)}))
			changed = changed || improved
		}
	}
	return changed
}

// tryMemberMoves tries moving a member of each class out of each place where it has one, and reports
// whether any route changed.
func (f *flow) tryMemberMoves(ends pathEnds) (changed bool) {
	for _, c := range f.activeClasses {
		onward := f.routeFromClass(c, ends)
		for _, placed := range f.classes[c].placements {
			leaving := onward
			leaving.cost += placed.Value * f.spec.SlotWeight()
			improved := f.routes[placed.Slot].improve(leaving)
			changed = changed || improved
		}
	}
	return changed
}

// routeFromClass returns the best route for a doctor of a class who is in no place: a newcomer, or a
// member who has just left one.
func (f *flow) routeFromClass(c int32, ends pathEnds) route {
	// Someone of the class may leave the hospital.
	best := noRoute
	doctors := &f.classes[c].doctors
	if ends.rejection && len(*doctors) > 0 {
		weakest := (*doctors)[0]
		best = route{cost: weakest.key, rejected: weakest.doctor, class: c, to: endOfPath, tied: doctors.topIsTied()}
	} else if ends.leavingClass == c {
		best = route{rejected: nobody, class: c, to: endOfPath}
	}

	// The doctor may stay without a slot.
	best.improve(f.routeVia(c, oracle.Option{Slot: f.hub()}))

	// The doctor may fill a slot. The options come most valuable first, so once even the cheapest route
	// of all would leave one too dear, the same goes for the rest.
	slotWeight := f.spec.SlotWeight()
	for _, option := range f.spec.Classes[c] {
		earnings := option.Value * slotWeight
		if f.leastRouteCost-earnings > best.cost {
			break
		}
		if f.routes[option.Slot].cost-earnings <= best.cost {
			best.improve(f.routeVia(c, option))
		}
	}
	return best
}

// routeVia returns the route that moves a unit of a class to the given place and goes on from there.
func (f *flow) routeVia(c int32, to oracle.Option) route {
	r := f.routes[to.Slot]
	r.cost -= to.Value * f.spec.SlotWeight()
	r.class = c
	r.to = to
	return r
}
