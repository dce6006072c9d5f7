package audit

import (
	"math/rand/v2"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Doctors of one kind differ only in weight. If a substitutable hospital takes one of them, it takes a heavier one too,
// and it still does if the partner who comes along is lighter. So a few answers near the boundary settle all the rest.

// precedents holds the answers that a hospital has worked out. Its doctors go by their index in the pool.
type precedents struct {
	sorting oracle.Sorting
	held    oracle.Set
	byKinds map[[2]kind][]precedent // the doctor's kind, and then the partner's
}

// kind is the zero value for a partner who is not coming.
type kind struct {
	rules             string
	isComing, wasHeld bool
}

type precedent struct {
	weight, partnerWeight int64
	isTaken               bool
}

// newPrecedents returns nil for a preference of which the above is not known.
func newPrecedents(preference oracle.Preference, held oracle.Set) *precedents {
	sorting, sorts := preference.(oracle.Sorting)
	guarantees := oracle.GuaranteesOf(preference)
	// A ranking that would stay open without any one doctor chooses as if it had no minimum.
	minimum, _ := oracle.SeatsOf(preference)
	staysOpen := guarantees.IsMonotone && len(held) > minimum && preference.Feasible(held)
	if !sorts || !guarantees.IsSubstitutable || minimum > 1 && !staysOpen {
		return nil
	}
	return &precedents{sorting: sorting, held: held, byKinds: map[[2]kind][]precedent{}}
}

// describe puts the question of one doctor among those coming as a precedent with no answer.
func (p *precedents) describe(index int32, coming oracle.Set) (kinds [2]kind, asked precedent) {
	kinds[0] = p.kindOf(index)
	asked.weight = p.sorting.Weight(index)
	for _, partner := range coming.Without(index) {
		kinds[1] = p.kindOf(partner)
		asked.partnerWeight = p.sorting.Weight(partner)
	}
	return kinds, asked
}

func (p *precedents) kindOf(index int32) kind {
	return kind{rules: p.sorting.KindOf(index), isComing: true, wasHeld: p.held.Has(index)}
}

// find reports whether a doctor is taken, if earlier answers settle it. One who is not in the pool has the index -1.
func (p *precedents) find(index int32, coming oracle.Set) (isTaken, isKnown bool) {
	if index < 0 {
		return false, true
	}
	kinds, asked := p.describe(index, coming)
	for _, earlier := range p.byKinds[kinds] {
		if earlier.settles(asked) {
			return earlier.isTaken, true
		}
	}
	return false, false
}

func (p *precedents) add(index int32, coming oracle.Set, isTaken bool) {
	kinds, answered := p.describe(index, coming)
	answered.isTaken = isTaken
	p.byKinds[kinds] = append(slices.DeleteFunc(p.byKinds[kinds], answered.settles), answered)
}

func (p precedent) settles(other precedent) bool {
	if p.isTaken {
		return other.weight >= p.weight && other.partnerWeight <= p.partnerWeight
	}
	return other.weight <= p.weight && other.partnerWeight >= p.partnerWeight
}

// Order returns the order in which to put so many questions. Asked from the heaviest doctor down, as a list sorted by
// score would be, no answer would settle the next. The order changes no answer.
func (door *Door) Order(questions int) []int32 {
	order := oracle.Everyone(questions)
	if door.precedents != nil {
		random := rand.New(rand.NewPCG(0, 0)) //nolint:gosec // only to scatter
		random.Shuffle(questions, func(i, j int) { order[i], order[j] = order[j], order[i] })
	}
	return order
}
