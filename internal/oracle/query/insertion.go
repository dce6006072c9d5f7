package query

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// maxBatchWeight bounds the doctors named in the queries about one batch of newcomers.
const maxBatchWeight = 1 << 18

// insert keeps a verified set and tries the newcomers against it, many at a time. A rejection from
// any subset is final (Fact 1), so all the losers in a batch leave together; one winner then enters,
// and the other winners are tried again.
func (d *descent) insert(held oracle.Set, newcomers []int32) oracle.Set {
	if d.Ties.Hereditary() {
		d.assumeVerified(held)
	}
	held = d.rejectUntilVerified(held, nobody)
	pending := slices.Clone(newcomers)
	// Against an order from worst to best every newcomer would win, so scramble it. The same scramble
	// for any subset lets branches that differ by a rejection meet again.
	slices.SortFunc(pending, func(a, b int32) int { return cmp.Compare(mix(uint64(a)+1), mix(uint64(b)+1)) })
	stride := 2
	width := 2
	seeded := false
	for len(pending) > 0 && d.active() {
		if n := min(stride, len(pending)); n > 1 && !d.looksFull {
			if grown := held.Union(oracle.SetOf(pending[:n]...)); d.verify(grown) {
				held = grown
				pending = pending[n:]
				stride = 2 * n
			} else {
				stride = n / 2
			}
			continue
		}
		if d.looksFull && !seeded && len(pending) >= 16*(len(held)+1) {
			pending = d.orderByKnockout(pending)
			seeded = true
			width = 1
		}
		n := min(width, len(pending), 1+maxBatchWeight/(3*(len(held)+1)*(len(held)+1)))
		winners := d.rejectLosers(held, pending[:n])
		pending = pending[n-len(winners):]
		copy(pending, winners)
		if len(winners) == 0 {
			width = 2 * n
			continue
		}
		before := len(held)
		held = d.rejectUntilVerified(held.With(winners[0]), winners[0])
		pending = pending[1:]
		width = max(1, n/len(winners))
		if len(held) != before {
			d.looksFull = false
			stride = 2
		}
	}
	return held
}

// rejectLosers rejects the newcomers who lose to held outright, and returns the others.
func (d *descent) rejectLosers(held oracle.Set, newcomers []int32) (winners []int32) {
	for _, newcomer := range newcomers {
		set := held.With(newcomer)
		d.enqueue(verifyQuery(set))
		if d.looksFull { // expect the same again, and ask it all in one round trip
			d.enqueueNeighbours(set)
			d.enqueueComparisons(set, newcomer)
		}
	}
	failing := slices.DeleteFunc(slices.Clone(newcomers), func(newcomer int32) bool { return d.verify(held.With(newcomer)) })
	for _, newcomer := range failing {
		d.enqueueNeighbours(held.With(newcomer))
	}
	for _, newcomer := range failing {
		if d.Ties.Hereditary() {
			d.enqueue(verifyQuery(d.essential(held.With(newcomer))))
		}
	}
	sets := make(map[int32]oracle.Set, len(failing))
	d.looksFull = len(failing) == len(newcomers)
	for _, newcomer := range failing {
		sets[newcomer] = d.almostOptimal(held.With(newcomer))
		d.looksFull = d.looksFull && len(sets[newcomer]) > len(held)
	}
	for _, newcomer := range failing {
		d.enqueueComparisons(sets[newcomer], newcomer)
	}
	for _, newcomer := range newcomers {
		if a := sets[newcomer]; a.Has(newcomer) {
			if weaker, equal := d.weakerThan(a, newcomer); len(weaker) == 0 && d.whomToReject(equal) == newcomer {
				d.reject(a, equal)
				continue
			}
		}
		winners = append(winners, newcomer)
	}
	return winners
}

// rejectUntilVerified rejects doctors until the set verifies: one newcomer can push out several.
func (d *descent) rejectUntilVerified(set oracle.Set, newcomer int32) oracle.Set {
	for !d.verify(set) {
		a := d.almostOptimal(set)
		if !a.Has(newcomer) {
			newcomer = a[0]
		}
		weakest, equal := d.weakerThan(a, newcomer)
		if len(weakest) == 0 {
			weakest = equal
		} else {
			weakest = knockout(d.Session, weakest, a.Without)
		}
		set = set.Without(d.reject(a, weakest))
	}
	return set
}
