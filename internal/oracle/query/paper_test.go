package query

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/substitutes"
)

// This file has a test for each claim of the paper.

// example1 is the paper's Example 1: a set is worth its size and some noise, but one hidden set is best of all.
func example1(n int, hidden uint) valuation {
	return func(s uint) float64 {
		if s == hidden {
			return float64(n + 1)
		}
		noise := float64(mix(uint64(s)+1)>>11) / (1 << 54) // 53 bits of a hash, scaled to lie below 0.5.
		return float64(bits.OnesCount(s)) + noise
	}
}

func TestLemma1Example1IsSubstitutable(t *testing.T) {
	for hidden := range uint(1 << 5) {
		f := example1(5, hidden)
		if f.conditions(5) != [2]bool{true, true} || !slices.Equal(f.best(everyone(5)), []uint{hidden}) {
			t.Errorf("with %05b hidden: conditions %v, choice %b", hidden, f.conditions(5), f.best(everyone(5)))
		}
	}
}

func TestTheorem1SearchDoublesWhileAVerifierStaysPolynomial(t *testing.T) {
	for n := 4; n <= 12; n++ {
		hidden := uint(newRandom(n).IntN(1 << n))
		blind := newTestSession(t, example1(n, hidden), oracle.NoTies)
		verifying := newTestSession(t, example1(n, hidden), oracle.NoTies)

		bySearch := chosenBy(t, NewExhaustive(blind, n))
		byPaper := chosenBy(t, NewPaper(verifying, n))
		if maskOf(bySearch) != hidden || maskOf(byPaper) != hidden {
			t.Fatalf("n = %d: chose %v and %v, want %v", n, bySearch, byPaper, setOf(hidden))
		}
		if blind.Counts.Total() != 1<<n-1 || verifying.Counts.Total() > int64(2*n*n) {
			t.Errorf("n = %d: %d queries without a verifier and %d with", n, blind.Counts.Total(), verifying.Counts.Total())
		}
	}
}

func TestLemma2AnAlmostOptimalSetNamesADoctorToReject(t *testing.T) {
	met := 0
	for seed := range 30 {
		f := concave(newRandom(seed), 6, manyLevels)
		for a := range uint(64) {
			if !f.isAlmostOptimal(a) {
				continue
			}
			met++
			v := newTestDescent(newTestSession(t, f, oracle.NoTies)).algorithm2(setOf(a))
			if chosen := setOf(f.best(everyone(6))[0]); chosen.Has(v) {
				t.Fatalf("seed %d: %06b rejects %d, who is chosen", seed, a, v)
			}
		}
	}
	if met < 100 {
		t.Errorf("met only %d almost-optimal sets", met)
	}
}

func TestLemma3Algorithm3FindsAnAlmostOptimalSubset(t *testing.T) {
	for seed := range 30 {
		values := newRandom(seed).Perm(64) // The lemma needs no substitutability.
		f := valuation(func(s uint) float64 { return float64(values[s]) })
		for x := range uint(64) {
			if f.verifies(x) {
				continue
			}
			d := newTestDescent(newTestSession(t, f, oracle.NoTies))
			a := maskOf(d.algorithm3(setOf(x)))
			if !isSubset(a, x) || !f.isAlmostOptimal(a) {
				t.Fatalf("seed %d: %06b is not an almost-optimal subset of %06b", seed, a, x)
			}
		}
	}
}

func TestLemma4AndCorollary1ASubmodularVerifierChecksOnlyNeighbours(t *testing.T) {
	for seed := range 30 {
		// Each doctor has a mask of skills. A skill is worth 2 and a doctor costs 1, which is submodular but not substitutable.
		skills := newRandom(seed).Perm(64)[:6]
		coverage := valuation(func(s uint) float64 {
			covered := 0
			for _, d := range setOf(s) {
				covered |= skills[d]
			}
			return float64(2*bits.OnesCount(uint(covered)) - bits.OnesCount(s))
		})
		for a := range uint(64) {
			evaluations := 0
			got := oracle.VerifySubmodular(func(s oracle.Set) oracle.Score {
				evaluations++
				return oracle.Score{Feasible: true, Value: int64(coverage(maskOf(s)))}
			}, setOf(a))

			most := bits.OnesCount(a) + 1
			if got != coverage.verifies(a) || evaluations > most || (got && evaluations != most) {
				t.Fatalf("seed %d, %06b: got %v in %d evaluations", seed, a, got, evaluations)
			}
		}
	}
}

func TestTheorem2BoundsTheQueries(t *testing.T) {
	for seed := range 200 {
		n := 1 + seed%10
		for _, f := range []valuation{concave(newRandom(seed), n, manyLevels), example1(n, uint(seed)%(1<<n))} {
			for _, method := range descendingMethods {
				s := newTestSession(t, f, oracle.NoTies)
				got := chosenBy(t, method(s, n))
				asked := s.Counts.Queries
				if maskOf(got) != f.best(everyone(n))[0] || asked[oracle.Verify] > int64(n*n*n) || asked[oracle.Compare] > int64(n*n) {
					t.Fatalf("seed %d: chose %v with %v", seed, got, asked)
				}
			}
		}
	}
}

func TestTheorem3GrossSubstitutesMeetBothConditionsAtAnyPrices(t *testing.T) {
	for seed := range 100 {
		r := newRandom(seed)
		value := concave(r, 5, 5)
		prices := r.Perm(5)
		utility := valuation(func(s uint) float64 {
			total := value(s)
			for _, d := range setOf(s) {
				total -= float64(prices[d] % 3)
			}
			return total
		})
		got := chosenBy(t, NewPaper(newTestSession(t, utility, oracle.Condition1), 5))
		if utility.conditions(5) != [2]bool{true, true} || !slices.Contains(utility.best(everyone(5)), maskOf(got)) {
			t.Fatalf("seed %d: conditions %v, chose %v", seed, utility.conditions(5), got)
		}
	}
}

// pairs has doctors 2i and 2i+1 in pair i. A set's worth rises with its size and falls steeply with
// each whole pair, and one hidden set with a doctor from each pair is worth 1 more. The rise is
// strictly concave, which leaves room for that bump in a submodular function.
func pairs(m int, hidden uint) valuation {
	return func(s uint) float64 {
		size := bits.OnesCount(s)
		const firstOfEachPair = 0x55555555
		wholePairs := bits.OnesCount(s & (s >> 1) & firstOfEachPair)
		value := float64((4+2*m)*size - size*size - (16+4*m)*wholePairs)
		if s == hidden {
			value++
		}
		return value
	}
}

// transversal picks from each pair the doctor that a bit names.
func transversal(m int, picks uint) (set uint) {
	for i := range m {
		set |= 1 << (2*i + int(picks>>i&1))
	}
	return set
}

func TestTheorem4Condition2AloneCanNeedExponentiallyManyQueries(t *testing.T) {
	const m = 3
	plain := pairs(m, math.MaxUint) // No set is hidden.
	for picks := range uint(1 << m) {
		hidden := transversal(m, picks)
		f := pairs(m, hidden)
		if !f.isSubmodular(2*m) || f.conditions(2*m) != [2]bool{false, true} || !slices.Equal(f.best(everyone(2*m)), []uint{hidden}) {
			t.Fatalf("%06b: submodular %v, conditions %v", hidden, f.isSubmodular(2*m), f.conditions(2*m))
		}
		// So no query tells these 2^m preferences apart unless it is about the hidden set itself.
		for s := range uint(1 << (2 * m)) {
			if f.verifies(s) != plain.verifies(s) || (s != hidden && f(s) != plain(s)) {
				t.Fatalf("%06b shows at %06b", hidden, s)
			}
		}
	}
}

func TestTheorem5BranchingIsExactButNotPolynomialInTheCriticalSets(t *testing.T) {
	for m := 2; m <= 6; m++ {
		for _, method := range descendingMethods {
			hidden := transversal(m, uint(newRandom(m).Uint32()))
			s := newTestSession(t, pairs(m, hidden), oracle.Condition2)
			got := chosenBy(t, method(s, 2*m))
			if maskOf(got) != hidden || s.Counts.CriticalSets != int64(m) || s.Counts.Queries[oracle.Compare] < 1<<m-1 {
				t.Errorf("m = %d: chose %v, want %v, with %+v", m, got, setOf(hidden), s.Counts)
			}
		}
	}

	s := newTestSession(t, pairs(6, 0), oracle.Condition2)
	s.budget = NewBudget(50)
	_, _, err := NewInsertion(s, 12).Offer(t.Context(), nil)
	if !errors.As(err, new(*BudgetError)) {
		t.Errorf("branching past the budget gave %v", err)
	}
}

func TestBranchingCostsNothingWithoutACriticalSet(t *testing.T) {
	f := concave(newRandom(1), 10, manyLevels)
	strict := newTestSession(t, f, oracle.NoTies)
	tied := newTestSession(t, f, oracle.Condition2)

	fromStrict := chosenBy(t, NewPaper(strict, 10))
	fromTied := chosenBy(t, NewPaper(tied, 10))
	if !slices.Equal(fromStrict, fromTied) || strict.Counts != tied.Counts {
		t.Errorf("chose %v with %+v, and %v with %+v", fromStrict, strict.Counts, fromTied, tied.Counts)
	}
}

// A cheap verifier does not make a preference substitutable.
func TestAKnapsackIsNotSubstitutable(t *testing.T) {
	spec := (&oracle.Spec{Values: []int64{100, 10, 1}, Costs: []int64{1, 2, 1}, Limit: 2, Capacity: oracle.Unlimited}).Prepare()
	w := substitutes.Check(spec, 0, oracle.NewWork(t.Context(), 1e6))[0].Witness
	if w == nil || w.Doctor != 2 || !slices.Equal(w.FromLarger, oracle.Set{0, 2}) || !slices.Equal(w.FromSmaller, oracle.Set{1}) {
		t.Errorf("got %+v", w)
	}
}
