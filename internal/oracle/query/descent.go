package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// nobody stands where there is no doctor.
const nobody = -1

// descent is one path of rejections, from a set down to a subset that verifies.
type descent struct {
	*Session
	branching  *branching
	guide      *guide // nil if there is none
	rejections []Rejection
	// rejectedKey stands for the doctors rejected so far, in any order.
	rejectedKey key
	// abandoned says that the path is of no use: it would retract an offer, or another has been here.
	abandoned bool
	// looksFull says that each of the last newcomers formed an almost-optimal set with all who were held,
	// as happens when every seat is taken. Insertion then expects the same of the next newcomers.
	looksFull bool
}

// active reports whether the descent should go on.
func (d *descent) active() bool { return !d.abandoned && d.canContinue() }

// verify is Session.verify, but every set verifies once the descent is abandoned, so that it falls out
// of its loops as it does when the session fails.
func (d *descent) verify(set oracle.Set) bool { return !d.active() || d.Session.verify(set) }

// reject rejects one of the weakest members of an almost-optimal set, and returns that doctor. The
// weakest are those whose loss leaves a best neighbour. If there are several, the set is critical.
//
// Under condition 1 any of them may go. Under condition 2 every best subset of the whole lacks one of
// them, but not a known one, so each of the others opens a branch.
func (d *descent) reject(almostOptimal oracle.Set, weakest []int32) int32 {
	doctor := d.whomToReject(weakest)
	if !d.active() {
		return doctor
	}

	critical := len(weakest) > 1
	if critical {
		d.countCritical(almostOptimal)
	}

	keep := d.branching.keep
	switch {
	case critical && d.Ties == oracle.NoTies:
		evidence := append(neighbourComparisons(almostOptimal, weakest), verifyQuery(almostOptimal))
		d.contradict(tieForBest, evidence...)
	case d.Ties != oracle.Condition1 && keep.Has(doctor):
		// Condition 2 promises a best subset that retracts no offer, so this path does not lead to it.
		d.abandoned = true
		d.branching.deadEnd = almostOptimal
	case d.Ties == oracle.Condition2, d.Ties == oracle.BothConditions && len(keep) > 0:
		// Under both conditions any path ends in a best subset, but not always in one that keeps every offer.
		for _, other := range d.withoutOffer(weakest) {
			if other != doctor {
				d.openBranch(Rejection{Doctor: other, Set: almostOptimal, critical: true})
			}
		}
	}

	d.addRejection(Rejection{Doctor: doctor, Set: almostOptimal, critical: critical})
	return doctor
}

// whomToReject returns the least lucky of the weakest doctors, and one who holds no offer if it can.
func (d *descent) whomToReject(weakest []int32) int32 {
	if candidates := d.withoutOffer(weakest); len(candidates) > 0 {
		return slices.Max(candidates)
	}
	return slices.Max(weakest)
}

// withoutOffer returns those of some doctors who hold no offer from the hospital.
func (d *descent) withoutOffer(doctors []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(doctors), d.branching.keep.Has)
}

// countCritical counts a critical set, once in each choice however many descents meet it.
func (d *descent) countCritical(set oracle.Set) {
	k := keyOf(verifyQuery(set))
	if !d.branching.criticalSets[k] {
		d.branching.criticalSets[k] = true
		d.Counts.CriticalSets++
	}
}

// addRejection extends the path. It abandons the descent if another has already rejected the same doctors.
func (d *descent) addRejection(r Rejection) {
	d.rejections = append(d.rejections, r)
	d.rejectedKey = d.rejectedKey.with(r.Doctor, asRejected)

	if d.branching.visited[d.rejectedKey] {
		d.abandoned = true
	}
	d.branching.visited[d.rejectedKey] = true
}
