package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// almostOptimal returns an almost-optimal subset of a set that fails.
func (d *descent) almostOptimal(set oracle.Set) oracle.Set {
	for {
		essential := d.essential(set)
		spare := set.Minus(essential)
		switch {
		case len(spare) == 0:
			return set
		case !d.Ties.Hereditary():
			set = set.Without(spare[0]) // as in Algorithm 3: one pass would not be enough
			continue
		case !d.verify(essential):
			return essential
		}
		for _, x := range spare {
			if smaller := set.Without(x); !d.verify(smaller) {
				set = smaller
			}
		}
		return set
	}
}

// essential returns the doctors without whom a set verifies. If verifying is hereditary, they are in
// every subset that fails.
func (d *descent) essential(set oracle.Set) oracle.Set {
	d.enqueueNeighbours(set)
	return slices.DeleteFunc(slices.Clone(set), func(x int32) bool { return !d.verify(set.Without(x)) })
}

// weakerThan returns the members of a whom the hospital would rather lose than x, and those, x
// among them, whom it would as soon lose.
func (d *descent) weakerThan(a oracle.Set, x int32) (weaker, equal []int32) {
	d.enqueueComparisons(a, x)
	rest := a.Without(x)
	for _, y := range a {
		order := 0
		if y != x {
			order = d.compare(a.Without(y), rest)
		}
		if order > 0 {
			weaker = append(weaker, y)
		} else if order == 0 {
			equal = append(equal, y)
		}
	}
	return weaker, equal
}

func (d *descent) enqueueNeighbours(set oracle.Set) {
	for i := 0; i < len(set) && d.err == nil; i++ {
		d.enqueue(verifyQuery(set.Without(set[i])))
	}
}

func (d *descent) enqueueComparisons(a oracle.Set, x int32) {
	rest := a.Without(x)
	for i := 0; len(rest) < len(a) && i < len(rest) && d.err == nil; i++ {
		d.enqueue(compareQuery(a.Without(rest[i]), rest))
	}
}
