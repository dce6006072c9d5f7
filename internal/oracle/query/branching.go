package query

import (
	"errors"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// maxBranches bounds the descents of one choice. Branching can be exponential even where it asks
// nothing new, so the query budget alone would not end it.
const maxBranches = 100_000

// ErrTooManyBranches says that ties under condition 2 led to more than maxBranches descents.
var ErrTooManyBranches = errors.New("its ties led to more than 100,000 branches in one choice")

// branching is the descents of one choice. There is only one unless ties call for branching.
type branching struct {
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

// bestSubset returns a best subset of held and pending that holds keep where the ties allow, with the
// rejections that lead to it. Held must verify if verifying is hereditary.
func (c *Descending) bestSubset(held, pending, keep oracle.Set) (oracle.Set, []Rejection) {
	s := &branching{keep: keep, visited: map[key]bool{}, critical: map[key]bool{}}
	var best oracle.Set
	var path []Rejection
	found := false
	d := &descent{Session: c.session, branching: s, looksFull: c.looksFull}
	for branches := 0; ; branches++ {
		gone := doctorsOf(d.rejected)
		leaf := c.descend(d, held.Minus(gone), pending.Minus(gone))
		if d.active() && (!found || c.beats(leaf, best)) {
			best = leaf
			path = d.rejected
			found = true
			c.looksFull = d.looksFull
		}
		// Under condition 1 every leaf is a best subset, so the first will do.
		if len(s.open) == 0 || !d.canContinue() || found && d.Ties == oracle.BothConditions {
			break
		}
		if branches == maxBranches {
			d.fail(ErrTooManyBranches)
			break
		}
		d = c.resume(s)
	}
	if !found {
		d.contradict(droppedHeld, append([]oracle.Query{verifyQuery(s.deadEnd)}, neighbourComparisons(s.deadEnd, s.deadEnd)...)...)
	}
	return best, path
}

// resume starts a descent on the branch opened last.
func (c *Descending) resume(s *branching) *descent {
	b := s.open[len(s.open)-1]
	s.open = s.open[:len(s.open)-1]
	d := &descent{Session: c.session, branching: s, rejected: b.before}
	for _, r := range b.before {
		d.key = d.key.with(r.Doctor, 0)
	}
	d.addRejection(b.last)
	return d
}

func (c *Descending) beats(leaf, best oracle.Set) bool {
	if slices.Equal(leaf, best) {
		return false
	}
	order := c.session.compare(leaf, best)
	return order > 0 || order == 0 && oracle.Luckier(leaf, best) > 0
}
