package query

import (
	"cmp"
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// valuation gives the worth of each set, which it takes as a bit mask. Its methods follow the paper's
// definitions by brute force, and it is an oracle that answers verify and compare.
type valuation func(set uint) float64

func maskOf(set oracle.Set) (mask uint) {
	for _, doctor := range set {
		mask |= 1 << doctor
	}
	return mask
}

func setOf(mask uint) (set oracle.Set) {
	for doctor := range int32(bits.Len(mask)) {
		if mask&(1<<doctor) != 0 {
			set = append(set, doctor)
		}
	}
	return set
}

// everyone returns the mask of doctors 0 to n-1.
func everyone(n int) uint { return 1<<n - 1 }

// best is the paper's C: it returns every best subset.
func (f valuation) best(among uint) []uint {
	best := []uint{0}
	for subset := among; subset != 0; subset = (subset - 1) & among { // This visits each subset but the empty one.
		if f(subset) > f(best[0]) {
			best = []uint{subset}
		} else if f(subset) == f(best[0]) {
			best = append(best, subset)
		}
	}
	return best
}

func (f valuation) verifies(set uint) bool { return slices.Contains(f.best(set), set) }

func (f valuation) isAlmostOptimal(set uint) bool {
	neighbourFails := func(doctor int32) bool { return !f.verifies(set &^ (1 << doctor)) }
	return !f.verifies(set) && !slices.ContainsFunc(setOf(set), neighbourFails)
}

func (f valuation) Ask(_ context.Context, queries []oracle.Query) ([]oracle.Answer, error) {
	answers := make([]oracle.Answer, len(queries))
	for i, q := range queries {
		if q.Kind == oracle.Verify {
			answers[i].Verified = f.verifies(maskOf(q.A))
		} else {
			answers[i].Order = int8(cmp.Compare(f(maskOf(q.A)), f(maskOf(q.B))))
		}
	}
	return answers, nil
}

// conditions reports whether conditions 1 and 2 of Definition 5 hold for n doctors. The letters are the
// paper's: b is a subset of a, x is a best subset of a, and y is a best subset of b.
func (f valuation) conditions(n int) [2]bool {
	holds := [2]bool{true, true}
	for a := range uint(1 << n) {
		fromA := f.best(a)
		for b := a; b != 0; b = (b - 1) & a {
			fromB := f.best(b)
			for _, y := range fromB {
				holds[0] = holds[0] && slices.ContainsFunc(fromA, func(x uint) bool { return isSubset(x&b, y) })
			}
			for _, x := range fromA {
				holds[1] = holds[1] && slices.ContainsFunc(fromB, func(y uint) bool { return isSubset(x&b, y) })
			}
		}
	}
	return holds
}

func isSubset(smaller, larger uint) bool { return smaller&^larger == 0 }

func (f valuation) isSubmodular(n int) bool {
	for set := range uint(1 << n) {
		for x := range n {
			for y := range x {
				a := set | 1<<x
				b := set | 1<<y
				if f(a)+f(b) < f(a|b)+f(a&b) {
					return false
				}
			}
		}
	}
	return true
}

// manyLevels is so many levels for concave that the tests meet no tie.
const manyLevels = 1 << 20

// concave adds each member's own value to a falling bonus for their number, which is gross substitutes.
// The values are drawn from the given number of levels, so with few levels there are many ties.
func concave(random *rand.Rand, n, levels int) valuation {
	slope := float64(1 + random.IntN(1+levels/4))
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(random.IntN(levels))
	}

	return func(set uint) (total float64) {
		for i, doctor := range setOf(set) {
			total += values[doctor] - slope*float64(i)
		}
		return total
	}
}

// descendingMethods makes each of the choosers that use verify and compare.
var descendingMethods = []func(*Session, int) *Descending{NewPaper, NewInsertion}

// newTestSession returns a session with a trusted oracle that answers verify and compare, and an ample budget.
func newTestSession(t *testing.T, o oracle.Oracle, ties oracle.Ties) *Session {
	t.Helper()
	profile := oracle.Profile{Answers: [oracle.Kinds]bool{oracle.Verify: true, oracle.Compare: true}, Ties: ties}
	s := NewSession(o, profile, NewBudget(1<<24))
	s.ctx = t.Context()
	return s
}

func newTestDescent(s *Session) *descent { return &descent{Session: s, branching: newBranching(nil)} }

// chosenBy returns a chooser's choice from its whole pool.
func chosenBy(t *testing.T, c oracle.Chooser) oracle.Set {
	t.Helper()
	chosen, _, err := c.Offer(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return chosen
}

func newRandom(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }
