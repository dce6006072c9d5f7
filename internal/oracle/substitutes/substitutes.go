// Package substitutes tests a preference against the two conditions of the paper's Definition 5.
//
// Take a larger set of doctors and a smaller one within it. A best subset of the larger agrees with a
// best subset of the smaller if everyone whom the first chooses from the smaller set is in the second.
//
//   - Condition 1: each best subset of the smaller set agrees with some best subset of the larger.
//   - Condition 2: each best subset of the larger set agrees with some best subset of the smaller.
//
// Both conditions carry along chains of sets, so it is enough to compare each set with those that
// have one doctor fewer.
package substitutes

import (
	"math/rand/v2"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Method is how a condition was decided.
type Method string

// The methods.
const (
	Undecided    Method = ""
	Construction Method = "by construction"
	TableTest    Method = "by the test for tables"
	Exhaustion   Method = "by exhaustion"
	Search       Method = "by search"
)

// Witness refutes a condition. Doctor is chosen from Larger and not from Smaller, a subset of it.
type Witness struct {
	Larger, Smaller         oracle.Set
	FromLarger, FromSmaller oracle.Set
	Doctor                  int32
}

// Condition is what is known of one condition: it fails if it has a witness, and else holds if it has a method.
type Condition struct {
	Method  Method
	Witness *Witness
}

// Holds reports whether the condition was proved.
func (c Condition) Holds() bool { return c.Method != Undecided && c.Witness == nil }

// Report is conditions 1 and 2.
type Report [2]Condition

// The indices of the conditions in a Report.
const (
	condition1 = 0
	condition2 = 1
)

// Check decides what it can within the work budget. A method that could prove the conditions gets half
// of it, and what is left goes on a random search for a witness, which the seed drives.
func Check(p oracle.Preference, seed uint64, work *oracle.Work) Report {
	random := rand.New(rand.NewPCG(seed, 0)) //nolint:gosec // must be reproducible
	var r Report
	switch p := p.(type) {
	case oracle.Procedural:
		return checkProcedure(p, random, work)
	case *oracle.Table:
		work.Within(work.Left()/2, func(half *oracle.Work) { r = CheckTable(p, half) })
	case *oracle.Spec:
		if oracle.Proven(p) {
			return Report{{Method: Construction}, {Method: Construction}}
		}
		if p.Size() <= maxExhaustive {
			work.Within(work.Left()/2, func(half *oracle.Work) { r.testSpec(p, half) })
		}
	default:
		if p.Size() <= maxExhaustive {
			work.Within(work.Left()/2, func(half *oracle.Work) { r.testPreference(p, half) })
		}
	}

	r.testRandomSubsets(p, random, work)
	return r
}

// decided reports whether both conditions have been proved or refuted.
func (r *Report) decided() bool {
	return r[condition1].Method != Undecided && r[condition2].Method != Undecided
}

// conclude records that what a complete method did not refute holds.
func (r *Report) conclude(method Method) {
	for i := range r {
		if r[i].Method == Undecided {
			r[i].Method = method
		}
	}
}

// refute records a witness against a condition, unless that is decided already. The smaller set is
// larger less the removed doctor, and fromLarger must hold someone else whom fromSmaller does not.
func (r *Report) refute(condition int, larger oracle.Set, removed int32, fromLarger, fromSmaller oracle.Set, method Method) {
	if r[condition].Method != Undecided {
		return
	}

	dropped := fromLarger.Without(removed).Minus(fromSmaller)
	r[condition] = Condition{Method: method, Witness: &Witness{
		Larger:      larger,
		Smaller:     larger.Without(removed),
		FromLarger:  fromLarger,
		FromSmaller: fromSmaller,
		Doctor:      dropped[0],
	}}
}

// testPair tests both conditions between a set and that set less one doctor, given all the best subsets of each.
func (r *Report) testPair(larger oracle.Set, removed int32, bestOfLarger, bestOfSmaller []oracle.Set, method Method) {
	// remainders holds what is left of each best subset of the larger set in the smaller one.
	remainders := make([]oracle.Set, len(bestOfLarger))
	for i, fromLarger := range bestOfLarger {
		remainders[i] = fromLarger.Without(removed)
		if !slices.ContainsFunc(bestOfSmaller, remainders[i].Within) {
			r.refute(condition2, larger, removed, fromLarger, bestOfSmaller[0], method)
		}
	}

	for _, fromSmaller := range bestOfSmaller {
		agrees := func(remainder oracle.Set) bool { return remainder.Within(fromSmaller) }
		if !slices.ContainsFunc(remainders, agrees) {
			r.refute(condition1, larger, removed, bestOfLarger[0], fromSmaller, method)
		}
	}
}
