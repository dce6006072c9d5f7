// Package waiting lists who would rather be at each hospital, in the order in which it would take them.
package waiting

import (
	"cmp"
	"slices"
	"sync"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/procedure"
	"github.com/matchd/matchd/internal/result"
)

// List is the queue for some of a hospital's seats.
type List struct {
	// Name is the id of a category, or the tag of a reserve, or "" for the hospital's own list.
	Name    string
	Doctors []int32
	// byDoctor has the places in Doctors, in the order of the doctors' numbers.
	byDoctor []int32
}

func newList(name string, doctors []int32) List {
	byDoctor := []int32(oracle.Everyone(len(doctors)))
	slices.SortFunc(byDoctor, func(a, b int32) int { return cmp.Compare(doctors[a], doctors[b]) })
	return List{name, doctors, byDoctor}
}

// Position returns a doctor's, from 1, or 0 if they are not on the list.
func (l *List) Position(d int32) int32 {
	at, isOn := slices.BinarySearchFunc(l.byDoctor, d, func(place, d int32) int { return cmp.Compare(l.Doctors[place], d) })
	if !isOn {
		return 0
	}
	return l.byDoctor[at] + 1
}

// Lists has those of one result. It works a hospital's out when they are first wanted, and is safe for concurrent use.
type Lists struct {
	result  *result.Result
	lottery *market.Lottery
	wanting func() [][]int32
	known   []hospitalLists
}

type hospitalLists struct {
	once  sync.Once
	lists []List
}

// New returns the lists of a result.
func New(r *result.Result, lottery *market.Lottery) *Lists {
	l := &Lists{result: r, lottery: lottery, known: make([]hospitalLists, len(r.Market.Hospitals))}
	l.wanting = sync.OnceValue(l.findWanting)
	return l
}

// Wanting returns, in the market's order, all who would rather have some place at a hospital, whether or not it would take them. A
// member of a family counts if the family would rather have them there.
func (l *Lists) Wanting(h int32) []int32 { return l.wanting()[h] }

func (l *Lists) findWanting() [][]int32 {
	m := l.result.Market
	matching := l.result.Matching
	wanting := make([][]int32, len(m.Hospitals))
	add := func(d, h int32) {
		if last := len(wanting[h]) - 1; last < 0 || wanting[h][last] != d {
			wanting[h] = append(wanting[h], d)
		}
	}

	var entries []int32
	for d := range int32(len(m.Doctors)) {
		entries = matching.AppendWanted(entries[:0], d)
		for _, entry := range entries {
			add(d, m.Choices[entry])
		}
		if couple := m.CoupleOf(d); couple != nil {
			member := slices.Index(couple.Doctors, d)
			for _, pair := range couple.Preferred(couple.PairIn(matching)) {
				if h := pair[member]; h != market.Unplaced && h != matching.Of(d) {
					add(d, h)
				}
			}
		}
	}
	return wanting
}

// IsKnown reports whether the order of a hospital's lists is certain. It is not if a tie-break has a say, and nobody has said which.
func (l *Lists) IsKnown(h int32) bool {
	hospital := &l.result.Market.Hospitals[h]
	return !l.result.LotteryUnknown || hospital.Strict || !hospital.Ranks() || len(l.Wanting(h)) < 2
}

// Of returns a hospital's lists. Only one that ranks has any. The binder must be of the result's matching, and may be bound anew.
func (l *Lists) Of(h int32, binder *market.Binder) []List {
	known := &l.known[h]
	known.once.Do(func() {
		if hospital := &l.result.Market.Hospitals[h]; hospital.Withdrawn || !hospital.Ranks() {
			return
		}
		bound := binder.BindByLuck(h, slices.Clone(l.Wanting(h)), l.lottery)
		switch preference := bound.Preference.(type) {
		case *procedure.Hospital:
			known.lists = l.byCategory(h, preference, bound)
		case *oracle.Spec:
			known.lists = l.byReserve(h, preference, bound)
		}
	})
	return known.lists
}

func (l *Lists) byCategory(h int32, hospital *procedure.Hospital, bound market.Bound) (lists []List) {
	for c := range hospital.Categories {
		category := &hospital.Categories[c]
		var doctors []int32
		for place := range int32(len(category.Levels)) {
			offer := category.OfferAt(place)
			isTheirOwn := len(bound.Entries) > 0 && l.result.Matching.Holds(bound.Entries[offer])
			if hospital.PlaceOf(c, offer) >= 0 && !isTheirOwn {
				doctors = append(doctors, bound.Pool[offer])
			}
		}

		name := ""
		if categories := l.result.Market.Hospitals[h].Categories; len(categories) > 0 {
			name = categories[c].ID
		}
		lists = append(lists, newList(name, slices.Compact(doctors))) // A doctor's several offers stand together.
	}
	return lists
}

func (l *Lists) byReserve(h int32, spec *oracle.Spec, bound market.Bound) []List {
	// With quotas the pool is in the order of luck alone.
	order := []int32(oracle.Everyone(len(bound.Pool)))
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(spec.PrecedenceOf(b), spec.PrecedenceOf(a)), cmp.Compare(spec.Ranks[a], spec.Ranks[b]))
	})
	for i, index := range order {
		order[i] = bound.Pool[index]
	}

	lists := []List{newList("", order)}
	for tag, hasIt := range l.result.Market.Reserves(h) {
		lists = append(lists, newList(tag, slices.DeleteFunc(slices.Clone(order), func(d int32) bool { return !hasIt(d) })))
	}
	return lists
}
