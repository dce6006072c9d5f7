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
	search    *search
	rejected  []Rejection
	key       key // of the doctors rejected
	abandoned bool
	full      bool // each of the last newcomers made the whole held set almost optimal
}

func (d *descent) going() bool { return !d.abandoned && d.live() }

// verify lets an abandoned descent fall out of its loops, as a failed session does.
func (d *descent) verify(set oracle.Set) bool { return !d.going() || d.Session.verify(set) }

// pick returns whom to reject of those whose loss leaves a best neighbour: the least lucky, and one
// who holds no offer if it can.
func (d *descent) pick(weakest []int32) int32 {
	if free := d.unkept(weakest); len(free) > 0 {
		weakest = free
	}
	return slices.Max(weakest)
}

func (d *descent) unkept(doctors []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(doctors), d.search.keep.Has)
}

// reject rejects one of the weakest members of an almost-optimal set, and returns them.
//
// Under condition 1 any of them may go. Under condition 2 every best subset of the whole lacks one of
// them, but not a known one, so each of the others opens a branch.
func (d *descent) reject(a oracle.Set, weakest []int32) int32 {
	s := d.search
	x := d.pick(weakest)
	critical := len(weakest) > 1
	if !d.going() {
		return x
	}
	if k := keyOf(verifying(a)); critical && !s.critical[k] {
		s.critical[k] = true
		d.Counts.CriticalSets++
	}
	switch {
	case critical && d.Ties == oracle.NoTies:
		d.contradict(tieForBest, append(neighbourQueries(a, weakest), verifying(a))...)
	case d.Ties != oracle.Condition1 && s.keep.Has(x):
		d.abandoned = true
		s.deadEnd = a
	case d.Ties == oracle.Condition2 || d.Ties == oracle.BothConditions && len(s.keep) > 0:
		for _, other := range d.unkept(weakest) {
			if other != x {
				s.open = append(s.open, branch{slices.Clip(d.rejected), Rejection{other, a, true}})
			}
		}
	}
	d.record(Rejection{x, a, critical})
	return x
}

// record adds a rejection, and abandons the descent if another has been here.
func (d *descent) record(r Rejection) {
	d.rejected = append(d.rejected, r)
	d.key = d.key.with(r.Doctor, 0)
	if d.search.visited[d.key] {
		d.abandoned = true
	}
	d.search.visited[d.key] = true
}
