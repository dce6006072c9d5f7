package fill

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// To ask a hospital about one doctor is to bind it to all whom it holds, which for a large one makes filling quadratic.
// So once that has cost as much as binding it to everyone would, it is bound so, and from then on only counted.

// leastCounted is the fewest that a hospital must hold for that, since it takes memory for every doctor.
const leastCounted = 64

// counts is how many a ranked hospital holds of each of its groups.
type counts struct {
	limits  oracle.Counting
	indexOf []int32 // by doctor, with -1 for one whom it does not accept
	inGroup map[int32]int
}

// noteCost adds to what a hospital's bindings have cost, and starts to count it if that is now worth while.
func (f *filler) noteCost(h int32, preference oracle.Preference) {
	f.costs[h] += preference.Size()
	_, canCount := preference.(oracle.Counting)
	if !canCount || !oracle.GuaranteesOf(preference).IsMonotone || preference.Size() < leastCounted || f.costs[h] < f.costToCount {
		return
	}
	bound := f.binder.BindAsWritten(h, slices.Concat(f.matching.At(h), f.waiting))
	c := &counts{
		limits:  bound.Preference.(oracle.Counting),
		indexOf: slices.Repeat([]int32{-1}, len(f.market.Doctors)),
		inGroup: map[int32]int{},
	}
	for index, d := range bound.Pool {
		c.indexOf[d] = int32(index)
	}
	for _, d := range slices.Concat(f.matching.At(h), f.filledAt[h]) {
		c.count(d, 1)
	}
	f.counted[h] = c
}

func (c *counts) groupsOf(d int32) []int32 {
	if c.indexOf[d] < 0 {
		return nil
	}
	return c.limits.GroupsOf(c.indexOf[d])
}

func (c *counts) count(d int32, change int) {
	for _, group := range c.groupsOf(d) {
		c.inGroup[group] += change
	}
}

// accepts is filler.accepts for a hospital that has a free seat.
func (c *counts) accepts(d int32) bool {
	isFull := func(group int32) bool { return c.inGroup[group] >= c.limits.MostOf(group) }
	return c.indexOf[d] >= 0 && !slices.ContainsFunc(c.groupsOf(d), isFull)
}

// search is where a search for someone to make way starts, and for whom: doctors in the same groups fare alike.
type search struct {
	hospital int32
	groups   string
}

// searchFrom describes a doctor's search, unless it has passed some hospitals already or this one is not counted.
func (f *filler) searchFrom(h, d int32) (_ search, isCounted bool) {
	c := f.counted[h]
	if c == nil || c.indexOf[d] < 0 || len(f.visited) > 0 {
		return search{}, false
	}
	return search{h, oracle.Set(c.groupsOf(d)).Key()}, true
}
