package query

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
)

// A test for each claim of the paper. A valuation is a function of a bit mask.
type valuation func(set uint) float64

func maskOf(set oracle.Set) (mask uint) {
	for _, d := range set {
		mask |= 1 << d
	}
	return mask
}

func setOf(mask uint) (set oracle.Set) {
	for ; mask != 0; mask &= mask - 1 {
		set = append(set, int32(bits.TrailingZeros(mask)))
	}
	return set
}

// best is C, by brute force.
func (f valuation) best(among uint) []uint {
	best := []uint{0}
	for s := among; s != 0; s = (s - 1) & among {
		if f(s) > f(best[0]) {
			best = []uint{s}
		} else if f(s) == f(best[0]) {
			best = append(best, s)
		}
	}
	return best
}

func (f valuation) verifies(set uint) bool { return slices.Contains(f.best(set), set) }

func (f valuation) isAlmostOptimal(a uint) bool {
	return !f.verifies(a) && !slices.ContainsFunc(setOf(a), func(d int32) bool { return !f.verifies(a &^ (1 << d)) })
}

func (f valuation) Ask(_ context.Context, queries []oracle.Query) ([]oracle.Answer, error) {
	answers := make([]oracle.Answer, len(queries))
	for i, q := range queries {
		if a, b := maskOf(q.A), maskOf(q.B); q.Kind == oracle.Verify {
			answers[i].Verified = f.verifies(a)
		} else if f(a) != f(b) {
			answers[i].Order = int8(math.Copysign(1, f(a)-f(b)))
		}
	}
	return answers, nil
}

func (f valuation) conditions(n int) [2]bool {
	holds := [2]bool{true, true}
	for a := range uint(1 << n) {
		for b := a; b != 0; b = (b - 1) & a {
			fromA := f.best(a)
			fromB := f.best(b)
			for _, y := range fromB {
				holds[0] = holds[0] && slices.ContainsFunc(fromA, func(x uint) bool { return x&b&^y == 0 })
			}
			for _, x := range fromA {
				holds[1] = holds[1] && slices.ContainsFunc(fromB, func(y uint) bool { return x&b&^y == 0 })
			}
		}
	}
	return holds
}

func (f valuation) isSubmodular(n int) bool {
	for s := range uint(1 << n) {
		for x := range n {
			for y := range x {
				if a, b := s|1<<x, s|1<<y; f(a)+f(b) < f(a|b)+f(a&b) {
					return false
				}
			}
		}
	}
	return true
}

func newTestSession(t *testing.T, o oracle.Oracle, ties oracle.Ties) *Session {
	t.Helper()
	s := NewSession(o, oracle.Profile{Answers: [oracle.Kinds]bool{oracle.Verify: true, oracle.Compare: true}, Ties: ties}, NewBudget(1<<24))
	s.ctx = t.Context()
	return s
}

func newTestDescent(s *Session) *descent {
	return &descent{Session: s, branching: &branching{visited: map[key]bool{}, critical: map[key]bool{}}}
}

func chosenBy(t *testing.T, c engine.Chooser) oracle.Set {
	t.Helper()
	chosen, _, err := c.Offer(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return chosen
}

func newRandom(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// concave adds each member's own value to a falling bonus for their number, which is gross substitutes.
// With few levels there are many ties.
func concave(r *rand.Rand, n, levels int) valuation {
	values := make([]float64, n)
	slope := float64(1 + r.IntN(1+levels/4))
	for i := range values {
		values[i] = float64(r.IntN(levels))
	}
	return func(s uint) (total float64) {
		for i, d := range setOf(s) {
			total += values[d] - slope*float64(i)
		}
		return total
	}
}
