package incremental

import (
	"context"
	"math"

	"github.com/matchd/matchd/internal/oracle"
)

// route is the first move of a path, with the cost and the end of the whole of it.
type route struct {
	cost int64
	// victim is the member whose rejection ends the path, or nobody.
	victim int32
	// class is that of the member who leaves, or -1 if the unit passes between a slot and the hub.
	class int32
	// to is where the unit goes, and what it earns there. Slot is -1 if the path ends.
	to   oracle.Option
	tied bool // a path with another victim costs the same
}

var (
	noRoute = route{cost: math.MaxInt64 / 2, victim: nobody, class: -1, to: pathEnd}
	pathEnd = oracle.Option{Slot: -1}
)

// improve keeps the better of two routes: the cheaper, then one that rejects nobody, then the one
// that rejects the less lucky doctor. It reports whether r changed.
func (r *route) improve(other route) bool {
	switch {
	case other.cost > r.cost || other.cost > noRoute.cost/2:
		return false
	case other.cost < r.cost:
		*r = other
		return true
	case other.victim == r.victim:
		changed := other.tied && !r.tied
		r.tied = r.tied || other.tied
		return changed
	case uint32(other.victim) > uint32(r.victim): // nobody, as -1, is the greatest
		*r = other
		r.tied = true
		return true
	default:
		changed := !r.tied
		r.tied = true
		return changed
	}
}

// goal says where paths may end.
type goal struct {
	seat   bool  // at a free seat
	reject bool  // by rejecting a member
	leaver int32 // by one member of this class leaving at no cost, or -1
}

func (f *flow) refresh(ctx context.Context, g goal) error {
	if f.fresh {
		return nil
	}
	f.fresh = true
	return f.survey(ctx, g)
}

// survey finds every route by the Bellman-Ford method. The seating is a best one, so no cycle is negative.
func (f *flow) survey(ctx context.Context, g goal) error {
	for i := range f.routes {
		f.routes[i] = noRoute
	}
	hub := f.hub()
	if g.seat && f.size < f.spec.Capacity {
		f.routes[hub].cost = 0
	}
	for changed := true; changed; {
		if err := ctx.Err(); err != nil {
			return err
		}
		// A floor that a pass goes on to lower only delays a change to the next pass.
		changed = false
		f.floor = f.routes[hub].cost
		for slot, load := range f.load {
			f.floor = min(f.floor, f.routes[slot].cost)
			if load < f.spec.Slots[slot].Seats {
				changed = f.routes[slot].improve(f.via(-1, oracle.Option{Slot: hub})) || changed
			}
			if load > 0 {
				changed = f.routes[hub].improve(f.via(-1, oracle.Option{Slot: int32(slot)})) || changed
			}
		}
		for _, c := range f.active {
			onward := f.onward(c, g)
			for _, s := range f.classes[c].seats {
				leaving := onward
				leaving.cost += s.Value * f.spec.SlotWeight()
				changed = f.routes[s.Slot].improve(leaving) || changed
			}
		}
	}
	return nil
}

// via returns the route that moves a unit of a class to the given place and goes on from there.
func (f *flow) via(c int32, to oracle.Option) route {
	r := f.routes[to.Slot]
	r.cost = r.cost - to.Value*f.spec.SlotWeight()
	r.class = c
	r.to = to
	return r
}

// onward returns the best route for a unit of a class that has no seat.
func (f *flow) onward(c int32, g goal) route {
	best := noRoute
	if doctors := &f.classes[c].doctors; g.reject && len(*doctors) > 0 {
		best = route{cost: (*doctors)[0].key, victim: (*doctors)[0].doctor, class: c, to: pathEnd, tied: doctors.topIsTied()}
	} else if g.leaver == c {
		best = route{victim: nobody, class: c, to: pathEnd}
	}
	best.improve(f.via(c, oracle.Option{Slot: f.hub()}))
	weight := f.spec.SlotWeight()
	for _, option := range f.spec.Classes[c] {
		if f.floor-option.Value*weight > best.cost {
			break // the options are in order of value
		} else if f.routes[option.Slot].cost-option.Value*weight <= best.cost {
			best.improve(f.via(c, option))
		}
	}
	return best
}
