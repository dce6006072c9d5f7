package fill

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// To ask a hospital about one doctor is to bind it to all whom it holds, which for a large one makes filling quadratic.
// So once that has cost as much as binding it to everyone would, it is bound so, and from then on only counted.

// leastCounted is the fewest that a hospital must hold for that, since it takes memory for every doctor.
const leastCounted = 64

// counts is what a hospital holds, as a count.
type counts struct {
	*oracle.Count
	kinds   oracle.Sorting
	indexOf []int32 // by doctor, with -1 for one whom it does not accept
}

// noteCost adds to what a hospital's bindings have cost, and starts to count it if that is now worth while.
func (f *filler) noteCost(h int32, preference oracle.Preference) {
	f.costs[h] += preference.Size()
	if _, canCount := preference.(oracle.Counting); !canCount || preference.Size() < leastCounted || f.costs[h] < f.costToCount {
		return
	}
	f.costs[h] = 0 // If it cannot be counted after all, finding that out again costs no more than the asking has.
	bound := f.binder.BindAsWritten(h, slices.Concat(f.matching.At(h), f.waiting))
	counting := bound.Preference.(oracle.Counting)
	c := &counts{Count: counting.NewCount(), kinds: counting}
	if c.Count == nil {
		return
	}
	c.indexOf = slices.Repeat([]int32{-1}, len(f.market.Doctors))
	for index, d := range bound.Pool {
		c.indexOf[d] = int32(index)
	}
	for _, d := range slices.Concat(f.matching.At(h), f.filledAt[h]) {
		c.count(d, 1)
	}
	f.counted[h] = c
}

func (c *counts) count(d int32, change int) {
	switch index := c.indexOf[d]; {
	case index < 0:
	case change > 0:
		c.Add(index)
	default:
		c.Remove(index)
	}
}

// accepts is filler.accepts for a hospital that has a free seat. When someone makes way, the others of a submodular
// valuation add no less than they did, so it never falls below those whom it was matched with.
func (c *counts) accepts(d int32) bool { return c.indexOf[d] >= 0 && c.Welcomes(c.indexOf[d]) }

// search is where a search for someone to make way starts, and for what kind of doctor.
type search struct {
	hospital int32
	kind     string
}

// searchFrom describes a doctor's search, unless it has passed some hospitals already or this one is not counted.
// Doctors of one kind fare alike, unless their own value is below zero.
func (f *filler) searchFrom(h, d int32) (_ search, isCounted bool) {
	c := f.counted[h]
	if c == nil || c.indexOf[d] < 0 || len(f.visited) > 0 || c.kinds.Weight(c.indexOf[d]) < 0 {
		return search{}, false
	}
	return search{h, c.kinds.KindOf(c.indexOf[d])}, true
}
