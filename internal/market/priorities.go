package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

const mostPriorities = 64

// priorities is tags that go first, in order. A doctor's priority is the place of the first that they have, or one past the last.
//
// An oracle knows only one number for each doctor, their level. Without priorities that is their rank. With them it counts
// whole rankings by priority, and then places in the ranking. A Scale takes it apart again.
type priorities []tagRef

func (c *checker) priorities(field string, names []string, list *ranking) priorities {
	if len(names) > mostPriorities || (len(names)+1)*(len(list.doctors)+1) > math.MaxInt32 {
		c.fail(field, problem.OutOfRange.Says("has more than 64 tags, or too many for so long a ranking"))
		return nil
	}
	return c.tagRefs(field, names)
}

// prioritise turns the ranks of the admitted doctors into levels.
func (b *Binder) prioritise(scale Scale) {
	for i, a := range b.admitted {
		priority := b.market.priorityAmong(scale.priorities, a.doctor, b.hospitalNumber)
		b.admitted[i].rank = int32(priority*(len(scale.ranking.doctors)+1) + scale.placeOf(a.rank))
	}
}

func (b *Binder) sortByRank() {
	slices.SortStableFunc(b.admitted, func(x, y admission) int { return cmp.Compare(x.rank, y.rank) })
}

// Priorities returns the tags that go first, in order.
func (s Scale) Priorities() []string { return namesOf(s.priorities) }

// PriorityOf returns the place among them of the priority of those at a level, or one past the last if they have none.
func (s Scale) PriorityOf(level int32) int {
	if len(s.priorities) == 0 {
		return 0
	}
	return int(level) / (len(s.ranking.doctors) + 1)
}

// Split returns the rank of those at a level, and their priority. That is "" if they have none, and nil if nobody can have one.
func (s Scale) Split(level int32) (rank int32, priority *string) {
	if len(s.priorities) == 0 {
		return level, nil
	}
	rank = s.ranking.unlistedRank()
	if place := int(level) % (len(s.ranking.doctors) + 1); place < len(s.ranking.doctors) {
		rank = s.ranking.rankAt(place)
	}
	if place := s.PriorityOf(level); place < len(s.priorities) {
		return rank, new(s.priorities[place].name)
	}
	return rank, new("")
}

// PriorityAt returns the place among a hospital's priorities of a doctor's, or one past the last if they have none.
func (m *Market) PriorityAt(d, h int32) int {
	return m.priorityAmong(m.Hospitals[h].Scale().priorities, d, h)
}

func (m *Market) priorityAmong(all priorities, d, h int32) int {
	if place := slices.IndexFunc(all, func(tag tagRef) bool { return m.hasTagAt(d, h, tag) }); place >= 0 {
		return place
	}
	return len(all)
}
