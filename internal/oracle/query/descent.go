package query

import (
	"errors"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// nobody stands where there is no doctor.
const nobody = -1

// maxBranches bounds the descents of one choice. Branching can be exponential even where it asks
// nothing new, so the query budget alone would not end it.
const maxBranches = 100_000

// ErrTooManyBranches says that ties under condition 2 led to more than maxBranches descents.
var ErrTooManyBranches = errors.New("its ties led to more than 100,000 branches in one choice")

// Rejection is a doctor with a set that has a best subset without them.
type Rejection struct {
	Doctor int32
	Set    oracle.Set
	// critical says that the set had other best neighbours, so a larger set may need the doctor.
	critical bool
}

// descent is one path of rejections, from a set down to a subset that verifies.
type descent struct {
	*Session
	search    *search
	rejected  []Rejection
	key       key // of the doctors rejected
	abandoned bool
	full      bool // each of the last newcomers made the whole held set almost optimal
}

// search is the descents of one choice. There is only one unless ties call for branching.
type search struct {
	keep     oracle.Set
	open     []branch
	visited  map[key]bool
	critical map[key]bool
	deadEnd  oracle.Set // an almost-optimal set whose every best neighbour lacks one of keep
}

// branch is a descent not yet taken: another's first rejections, and then a different one.
type branch struct {
	before []Rejection
	last   Rejection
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

// neighbourQueries returns the queries that may have been put about some neighbours of a set.
func neighbourQueries(a oracle.Set, members []int32) (queries []oracle.Query) {
	members = members[:min(len(members), maxEvidence)]
	for i, x := range members {
		for _, y := range members[:i] {
			queries = append(queries, comparing(a.Without(x), a.Without(y)))
		}
	}
	return queries
}

// best returns a best subset of held and pending that holds keep where the ties allow, with the
// rejections that lead to it. Held must verify if verifying is hereditary.
func (c *Descending) best(held, pending, keep oracle.Set) (oracle.Set, []Rejection) {
	s := &search{keep: keep, visited: map[key]bool{}, critical: map[key]bool{}}
	var best oracle.Set
	var path []Rejection
	found := false
	d := &descent{Session: c.session, search: s, full: c.full}
	for branches := 0; ; branches++ {
		gone := doctorsOf(d.rejected)
		leaf := c.descend(d, held.Minus(gone), pending.Minus(gone))
		if d.going() && (!found || c.beats(leaf, best)) {
			best = leaf
			path = d.rejected
			found = true
			c.full = d.full
		}
		// Under condition 1 every leaf is a best subset, so the first will do.
		if len(s.open) == 0 || !d.live() || found && d.Ties == oracle.BothConditions {
			break
		}
		if branches == maxBranches {
			d.fail(ErrTooManyBranches)
			break
		}
		d = c.resume(s)
	}
	if !found {
		d.contradict(droppedHeld, append([]oracle.Query{verifying(s.deadEnd)}, neighbourQueries(s.deadEnd, s.deadEnd)...)...)
	}
	return best, path
}

// resume starts a descent on the branch opened last.
func (c *Descending) resume(s *search) *descent {
	b := s.open[len(s.open)-1]
	s.open = s.open[:len(s.open)-1]
	d := &descent{Session: c.session, search: s, rejected: b.before}
	for _, r := range b.before {
		d.key = d.key.with(r.Doctor, 0)
	}
	d.record(b.last)
	return d
}

func (c *Descending) beats(leaf, best oracle.Set) bool {
	if slices.Equal(leaf, best) {
		return false
	}
	order := c.session.compare(leaf, best)
	return order > 0 || order == 0 && oracle.Luckier(leaf, best) > 0
}

func doctorsOf(rejections []Rejection) oracle.Set {
	doctors := make(oracle.Set, len(rejections))
	for i, r := range rejections {
		doctors[i] = r.Doctor
	}
	slices.Sort(doctors)
	return doctors
}
