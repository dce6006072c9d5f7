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
	branching *branching
	rejected  []Rejection
	key       key // of the doctors rejected
	abandoned bool
	looksFull bool // each of the last newcomers made the whole held set almost optimal
}

func (d *descent) active() bool { return !d.abandoned && d.canContinue() }

// verify lets an abandoned descent fall out of its loops, as a failed session does.
func (d *descent) verify(set oracle.Set) bool { return !d.active() || d.Session.verify(set) }

// whomToReject returns whom to reject of those whose loss leaves a best neighbour: the least lucky, and one
// who holds no offer if it can.
func (d *descent) whomToReject(weakest []int32) int32 {
	if free := d.withoutOffer(weakest); len(free) > 0 {
		weakest = free
	}
	return slices.Max(weakest)
}

func (d *descent) withoutOffer(doctors []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(doctors), d.branching.keep.Has)
}

// reject rejects one of the weakest members of an almost-optimal set, and returns them.
//
// Under condition 1 any of them may go. Under condition 2 every best subset of the whole lacks one of
// them, but not a known one, so each of the others opens a branch.
func (d *descent) reject(a oracle.Set, weakest []int32) int32 {
	s := d.branching
	x := d.whomToReject(weakest)
	critical := len(weakest) > 1
	if !d.active() {
		return x
	}
	if k := keyOf(verifyQuery(a)); critical && !s.critical[k] {
		s.critical[k] = true
		d.Counts.CriticalSets++
	}
	switch {
	case critical && d.Ties == oracle.NoTies:
		d.contradict(tieForBest, append(neighbourComparisons(a, weakest), verifyQuery(a))...)
	case d.Ties != oracle.Condition1 && s.keep.Has(x):
		d.abandoned = true
		s.deadEnd = a
	case d.Ties == oracle.Condition2 || d.Ties == oracle.BothConditions && len(s.keep) > 0:
		for _, other := range d.withoutOffer(weakest) {
			if other != x {
				s.open = append(s.open, branch{slices.Clip(d.rejected), Rejection{other, a, true}})
			}
		}
	}
	d.addRejection(Rejection{x, a, critical})
	return x
}

// addRejection adds a rejection, and abandons the descent if another has been here.
func (d *descent) addRejection(r Rejection) {
	d.rejected = append(d.rejected, r)
	d.key = d.key.with(r.Doctor, 0)
	if d.branching.visited[d.key] {
		d.abandoned = true
	}
	d.branching.visited[d.key] = true
}
