package exchange

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// flow chooses under overlapping reserves or positions. It keeps a best seating of its members as a
// flow from their classes through the slots to a hub, which has the capacity; a member in no slot
// flows straight to the hub. Every step pushes one unit along a cheapest path of the residual graph.
type flow struct {
	luck
	spec    *oracle.Spec
	classes []class
	active  []int32 // the classes that have members
	load    []int   // by slot
	size    int

	// routes holds, for each slot and then the hub, the cheapest way to be rid of one more unit there.
	// They stay fresh while newcomers are only rejected, which most are.
	routes []route
	fresh  bool
	floor  int64 // the least cost among them
	offers []int32
}

type class struct {
	doctors heap // its members when doctors propose; those who have had no offer when hospitals do
	size    int
	seats   []seat
}

// seat is some members of a class at a slot, or at the hub.
type seat struct {
	oracle.Option
	count int
}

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

func (f *flow) hub() int32 { return int32(len(f.load)) }

func (f *flow) start() {
	f.classes, f.load = make([]class, len(f.spec.Classes)), make([]int, len(f.spec.Slots))
	f.routes = make([]route, len(f.load)+1)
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
		changed, f.floor = false, slices.MinFunc(f.routes, func(a, b route) int { return cmp.Compare(a.cost, b.cost) }).cost
		for slot, load := range f.load {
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
	r.cost, r.class, r.to = r.cost-to.Value*f.spec.SlotWeight(), c, to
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

// push sends a unit along a route, from a slot, the hub or, for a newcomer, -1.
func (f *flow) push(from int32, r route) {
	f.fresh = false
	for {
		if r.class >= 0 {
			if from >= 0 {
				f.move(r.class, oracle.Option{Slot: from}, -1)
			}
			if r.to != pathEnd {
				f.move(r.class, r.to, 1)
			}
		}
		if r.to == pathEnd {
			return
		}
		from, r = r.to.Slot, f.routes[r.to.Slot]
	}
}

func (f *flow) move(c int32, at oracle.Option, change int) {
	cl := &f.classes[c]
	if i := slices.IndexFunc(cl.seats, func(s seat) bool { return s.Slot == at.Slot }); i < 0 {
		cl.seats = append(cl.seats, seat{at, change})
	} else if cl.seats[i].count += change; cl.seats[i].count == 0 {
		cl.seats = slices.Delete(cl.seats, i, i+1)
	}
	if at.Slot != f.hub() {
		f.load[at.Slot] += change
	}
}

// resize counts a member into or out of a class.
func (f *flow) resize(c int32, change int) {
	f.size += change
	if f.classes[c].size += change; f.classes[c].size == 0 {
		i := slices.Index(f.active, c)
		f.active = slices.Delete(f.active, i, i+1)
	} else if f.classes[c].size == change {
		f.active = append(f.active, c)
	}
}

func (f *flow) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	if f.routes == nil {
		f.start()
	}
	admit := goal{seat: true, reject: true, leaver: -1}
	rejected := newcomers[:0]
	for _, d := range newcomers {
		if !f.fresh {
			if err := f.survey(ctx, admit); err != nil {
				return nil, err
			}
			f.fresh = true
		}
		c, weight := f.spec.Class[d], f.spec.Weight(d)
		best := route{cost: weight, victim: d}
		best.improve(f.onward(c, admit))
		f.noteTie(best.tied)
		if best.victim != d {
			f.push(-1, best)
			f.resize(c, 1)
			if best.victim != nobody {
				f.classes[f.spec.Class[best.victim]].doctors.pop()
				f.resize(f.spec.Class[best.victim], -1)
			}
			f.classes[c].doctors.push(weakestFirst(d, weight))
		}
		if best.victim != nobody {
			rejected = append(rejected, best.victim)
		}
	}
	return rejected, nil
}

func (f *flow) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if f.routes == nil {
		f.start()
		for d, c := range f.spec.Class {
			f.classes[c].doctors.push(strongestFirst(int32(d), f.spec.Weight(int32(d))))
		}
	}
	for _, d := range declined {
		if err := f.survey(ctx, goal{leaver: f.spec.Class[d]}); err != nil {
			return nil, nil, err
		}
		f.push(f.hub(), f.routes[f.hub()])
		f.resize(f.spec.Class[d], -1)
	}
	f.offers = f.offers[:0]
	last := noStep
	for fill := (goal{seat: true, leaver: -1}); f.size < f.spec.Capacity; {
		if err := f.survey(ctx, fill); err != nil {
			return nil, nil, err
		}
		best := f.strongest(fill)
		f.noteTie(last.tied && best.key != last.key)
		if last = noStep; best.doctor == nobody || best.key > 0 {
			break
		}
		c := f.spec.Class[best.doctor]
		f.push(-1, f.onward(c, fill))
		f.resize(c, 1)
		f.offers = append(f.offers, f.classes[c].doctors.pop().doctor)
		f.noteTie(best.key == 0)
		last = best
	}
	f.noteTie(last.tied && last.doctor != nobody)
	return f.offers, nil, nil
}

// strongest returns the outsider who adds most, with what they add negated as the key.
func (f *flow) strongest(fill goal) step {
	best := noStep
	for c := range f.classes {
		if doctors := &f.classes[c].doctors; len(*doctors) > 0 {
			s := step{entry: (*doctors)[0], tied: doctors.topIsTied()}
			s.key += f.onward(int32(c), fill).cost
			best = winner(best, s)
		}
	}
	return best
}
