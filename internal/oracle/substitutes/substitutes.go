// Package substitutes tests a preference against the two conditions of the paper's Definition 5.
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

// Check decides what it can within the work budget. The seed drives the search for a witness.
func Check(p oracle.Preference, seed uint64, work *oracle.Work) Report {
	var r Report
	switch p := p.(type) {
	case *oracle.Table:
		work.Within(work.Left()/2, func(half *oracle.Work) { r = CheckTable(p, half) })
	case *oracle.Spec:
		if oracle.Proven(p) {
			return Report{{Method: Construction}, {Method: Construction}}
		}
		if p.Size() <= maxExhaustive {
			work.Within(work.Left()/2, func(half *oracle.Work) { r.exhaust(p, half) })
		}
	}
	r.search(p, rand.New(rand.NewPCG(seed, 0)), work) //nolint:gosec // must be reproducible
	return r
}

func (r *Report) decided() bool { return r[0].Method != Undecided && r[1].Method != Undecided }

// conclude records that what a complete method did not refute holds.
func (r *Report) conclude(method Method) {
	for i := range r {
		if r[i].Method == Undecided {
			r[i].Method = method
		}
	}
}

// refute records that x, chosen from larger, keeps someone whom y, chosen from larger less gone, does not.
func (r *Report) refute(condition int, larger oracle.Set, gone int32, x, y oracle.Set, method Method) {
	if r[condition].Method == Undecided {
		r[condition] = Condition{method, &Witness{larger, larger.Without(gone), x, y, x.Without(gone).Minus(y)[0]}}
	}
}

// compare tests both conditions between a set and that set less one doctor, given all their best subsets.
func (r *Report) compare(larger oracle.Set, gone int32, fromLarger, fromSmaller []oracle.Set, method Method) {
	kept := make([]oracle.Set, len(fromLarger))
	for i, x := range fromLarger {
		kept[i] = x.Without(gone)
		if !slices.ContainsFunc(fromSmaller, kept[i].Within) {
			r.refute(1, larger, gone, x, fromSmaller[0], method)
		}
	}
	for _, y := range fromSmaller {
		if !slices.ContainsFunc(kept, func(x oracle.Set) bool { return x.Within(y) }) {
			r.refute(0, larger, gone, fromLarger[0], y, method)
		}
	}
}
