package query

import "github.com/matchd/matchd/internal/oracle"

// This file asks about all the neighbours of a set in one batch, where the paper asks about one at a time.

// almostOptimalSubset returns an almost-optimal subset of a set that fails. It does the job of Algorithm 3.
func (d *descent) almostOptimalSubset(set oracle.Set) oracle.Set {
	for {
		essential := d.essentialMembers(set)
		spare := set.Minus(essential)
		if len(spare) == 0 {
			return set // Every neighbour verifies.
		}
		if d.Ties.Hereditary() {
			return d.shrinkInOnePass(set, essential, spare)
		}

		// Without heredity, a member who is essential now may not be so in a smaller set. So move to a
		// neighbour that fails and look at everyone again, as Algorithm 3 does.
		set = set.Without(spare[0])
	}
}

// shrinkInOnePass returns an almost-optimal subset of a set that fails, if verifying is hereditary.
// A member who is essential then stays so as the set shrinks, so nobody needs a second look.
func (d *descent) shrinkInOnePass(set, essential, spare oracle.Set) oracle.Set {
	if !d.verify(essential) {
		return essential // They are in every subset that fails, so none is smaller.
	}
	for _, member := range spare {
		if smaller := set.Without(member); !d.verify(smaller) {
			set = smaller
		}
	}
	return set
}

// essentialMembers returns the members who are essential to a set's failing: without any one, it verifies.
func (d *descent) essentialMembers(set oracle.Set) oracle.Set {
	d.enqueueNeighbours(set)

	essential := make(oracle.Set, 0, len(set))
	for _, member := range set {
		if !d.active() || d.verify(set.Without(member)) {
			essential = append(essential, member)
		}
	}
	return essential
}

// weakerThan returns the members of a set whom the hospital would rather lose than the pivot, and
// those, the pivot among them, whom it would as soon lose.
func (d *descent) weakerThan(set oracle.Set, pivot int32) (weaker, equal []int32) {
	d.enqueueComparisons(set, pivot)

	withoutPivot := set.Without(pivot)
	for _, member := range set {
		order := 0
		if member != pivot && d.err == nil {
			order = d.compare(set.Without(member), withoutPivot)
		}
		if order > 0 {
			weaker = append(weaker, member)
		} else if order == 0 {
			equal = append(equal, member)
		}
	}
	return weaker, equal
}

// enqueueNeighbours enqueues the verification of each neighbour of a set.
func (d *descent) enqueueNeighbours(set oracle.Set) {
	for _, member := range set {
		if d.err != nil {
			return
		}
		d.enqueue(verifyQuery(set.Without(member)))
	}
}

// enqueueComparisons enqueues the comparison of a set's neighbour without the pivot with each other
// neighbour. It does nothing if the pivot is not a member.
func (d *descent) enqueueComparisons(set oracle.Set, pivot int32) {
	if !set.Has(pivot) {
		return
	}

	withoutPivot := set.Without(pivot)
	for _, member := range withoutPivot {
		if d.err != nil {
			return
		}
		d.enqueue(compareQuery(set.Without(member), withoutPivot))
	}
}
