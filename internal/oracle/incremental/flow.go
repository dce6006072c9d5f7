package incremental

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// flow chooses under overlapping reserves or positions. It keeps a best seating of its members as a
// flow from their classes through the slots to a hub, which has the capacity; a member in no slot
// flows straight to the hub. Every step pushes one unit along a cheapest path of the residual graph.
type flow struct {
	tieRecord
	spec    *oracle.Spec
	cutoffs cutoffs
	classes []class
	active  []int32 // the classes that have members
	load    []int   // by slot
	size    int

	// routes holds, for each slot and then the hub, the cheapest way to be rid of one more unit there.
	// They stay fresh while newcomers are only rejected, or while offers change nothing in the slots.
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

func (f *flow) hub() int32 { return int32(len(f.load)) }

// start lays out the classes in one piece, each with room for up to most doctors.
func (f *flow) start(most int) {
	f.classes = make([]class, len(f.spec.Classes))
	f.load = make([]int, len(f.spec.Slots))
	f.routes = make([]route, len(f.load)+1)
	f.active = make([]int32, 0, len(f.classes))
	total := 0
	for _, c := range f.spec.Class {
		if f.classes[c].size < most {
			f.classes[c].size++
			total++
		}
	}
	entries := make(heap, total)
	seats := make([]seat, 2*len(f.classes))
	for i := range f.classes {
		room := f.classes[i].size
		f.classes[i] = class{doctors: entries[:0:room], seats: seats[2*i : 2*i : 2*i+2]}
		entries = entries[room:]
	}
}

// push sends a unit along a route, from a slot, the hub or, for a newcomer, -1.
func (f *flow) push(from int32, r route) {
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
		from = r.to.Slot
		r = f.routes[r.to.Slot]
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
		f.load[at.Slot] = f.load[at.Slot] + change
		f.fresh = false
	}
}

// resize counts a member into or out of a class.
func (f *flow) resize(c int32, change int) {
	f.size += change
	f.classes[c].size += change
	if f.classes[c].size == 0 {
		i := slices.Index(f.active, c)
		f.active = slices.Delete(f.active, i, i+1)
	} else if f.classes[c].size == change {
		f.active = append(f.active, c)
	}
}

func (f *flow) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	if f.routes == nil {
		f.start(f.spec.Capacity)
		f.cutoffs = newCutoffs(len(f.classes))
	}
	admit := goal{seat: true, reject: true, leaver: -1}
	rejected := newcomers[:0]
	for _, d := range newcomers {
		c := f.spec.Class[d]
		weight := f.spec.Weight(d)
		if f.cutoffs.excludes(c, weakestFirst(d, weight)) {
			rejected = append(rejected, d)
			continue
		}
		if err := f.refresh(ctx, admit); err != nil {
			return nil, err
		}
		best := route{cost: weight, victim: d}
		best.improve(f.onward(c, admit))
		f.noteTieIf(best.tied)
		if best.victim != d {
			f.push(-1, best)
			f.fresh = false
			f.resize(c, 1)
			if best.victim != nobody {
				f.classes[f.spec.Class[best.victim]].doctors.pop()
				f.resize(f.spec.Class[best.victim], -1)
			}
			f.classes[c].doctors.push(weakestFirst(d, weight))
		}
		if best.victim != nobody {
			f.cutoffs.raise(f.spec.Class[best.victim], weakestFirst(best.victim, f.spec.Weight(best.victim)))
			rejected = append(rejected, best.victim)
		}
	}
	return rejected, nil
}

func (f *flow) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if f.routes == nil {
		f.start(f.spec.Size())
		for d, c := range f.spec.Class {
			f.classes[c].doctors.push(strongestFirst(int32(d), f.spec.Weight(int32(d))))
		}
	}
	for _, d := range declined {
		c := f.spec.Class[d]
		// If one of their class has no slot, that one leaves, and the seating is still a best one.
		leaving := route{class: c, to: pathEnd}
		if !slices.ContainsFunc(f.classes[c].seats, func(s seat) bool { return s.Slot == f.hub() }) {
			if err := f.survey(ctx, goal{leaver: c}); err != nil {
				return nil, nil, err
			}
			leaving = f.routes[f.hub()]
			f.fresh = false
		}
		f.push(f.hub(), leaving)
		f.resize(c, -1)
	}
	f.offers = f.offers[:0]
	last := noStep
	for fill := (goal{seat: true, leaver: -1}); f.size < f.spec.Capacity; {
		if err := f.refresh(ctx, fill); err != nil {
			return nil, nil, err
		}
		best := f.strongest(fill)
		f.noteTieIf(last.tied && best.key != last.key)
		last = noStep
		if best.doctor == nobody || best.key > 0 {
			break
		}
		c := f.spec.Class[best.doctor]
		f.push(-1, f.onward(c, fill))
		f.resize(c, 1)
		f.offers = append(f.offers, f.classes[c].doctors.pop().doctor)
		f.noteTieIf(best.key == 0)
		last = best
	}
	f.noteTieIf(last.tied && last.doctor != nobody)
	return f.offers, nil, nil
}

// strongest returns the outsider who adds most, with what they add negated as the key.
func (f *flow) strongest(fill goal) step {
	best := noStep
	for c := range f.classes {
		if doctors := &f.classes[c].doctors; len(*doctors) > 0 {
			s := step{entry: (*doctors)[0], tied: doctors.topIsTied()}
			s.key += f.onward(int32(c), fill).cost
			best = betterStep(best, s)
		}
	}
	return best
}
