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

// branching is a depth-first search over the descents of one choice (the paper's Theorem 5).
//
// Invariant: some best subset is the end of a finished descent, or avoids all the rejections of the
// current descent or of an open branch.
//
// A rejection from a set with one best neighbour keeps that true by itself. At a critical set, where it
// may not, descent.reject opens a branch for each other doctor who could go. So once no branch is open,
// the best of the ends is a best subset. With no critical set there is only one descent.
type branching struct {
	// keep is the doctors who hold an offer, which should not be retracted.
	keep oracle.Set
	// open is a stack of the branches that have not been taken yet.
	open []branch
	// visited holds each set of rejected doctors that some descent has reached.
	visited      map[key]bool
	criticalSets map[key]bool
	// deadEnd is the last almost-optimal set whose every best neighbour lacks one of keep. It is the
	// evidence if no descent gets to its end.
	deadEnd oracle.Set
}

// branch is a descent not yet taken: it shares the first rejections of another, and then differs.
type branch struct {
	shared      []Rejection
	alternative Rejection
}

func newBranching(keep oracle.Set) *branching {
	return &branching{keep: keep, visited: map[key]bool{}, criticalSets: map[key]bool{}}
}

// bestSubset returns a best subset of held and pending that holds keep where the ties allow, with the
// rejections that lead to it. Held must verify if verifying is hereditary.
func (c *Descending) bestSubset(held, pending, keep oracle.Set) (best oracle.Set, rejections []Rejection) {
	s := c.session
	b := newBranching(keep)
	d := &descent{Session: s, branching: b, guide: c.guide, looksFull: c.looksFull}

	found := false
	for branches := 0; ; branches++ {
		rejected := doctorsOf(d.rejections)
		end := c.descend(d, held.Minus(rejected), pending.Minus(rejected))
		if d.active() && (!found || s.prefers(end, best)) {
			found = true
			best = end
			rejections = d.rejections
			c.looksFull = d.looksFull
		}

		if len(b.open) == 0 || !s.canContinue() {
			break
		}
		if found && s.Ties == oracle.BothConditions {
			break // Condition 1 makes the end of every descent a best subset, so the first will do.
		}
		if branches == maxBranches {
			s.fail(ErrTooManyBranches)
			break
		}
		d = b.nextDescent(s)
		d.guide = c.guide
	}

	if !found {
		evidence := append([]oracle.Query{verifyQuery(b.deadEnd)}, neighbourComparisons(b.deadEnd, b.deadEnd)...)
		s.contradict(droppedHeld, evidence...)
	}
	return best, rejections
}

// openBranch notes that the descent could make another rejection at this point.
func (d *descent) openBranch(alternative Rejection) {
	// The list is clipped so that the branch copies it before adding to it.
	shared := slices.Clip(d.rejections)
	d.branching.open = append(d.branching.open, branch{shared: shared, alternative: alternative})
}

// nextDescent starts a descent on the branch that was opened last.
func (b *branching) nextDescent(s *Session) *descent {
	next := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]

	d := &descent{Session: s, branching: b, rejections: next.shared}
	for _, r := range next.shared {
		d.rejectedKey = d.rejectedKey.with(r.Doctor, asRejected)
	}
	d.addRejection(next.alternative)
	return d
}

// prefers reports whether a is better than b, or as good and luckier.
func (s *Session) prefers(a, b oracle.Set) bool {
	if slices.Equal(a, b) {
		return false
	}
	order := s.compare(a, b)
	return order > 0 || (order == 0 && oracle.Luckier(a, b) > 0)
}
