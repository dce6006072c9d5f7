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

// maxExhaustive is the largest pool whose subsets are all tried.
const maxExhaustive = 12

// Check decides what it can within the work budget. The seed drives the search for a witness.
func Check(p oracle.Preference, seed uint64, work *oracle.Work) Report {
	var r Report
	switch p := p.(type) {
	case *oracle.Table:
		work.Within(work.Left()/2, func(half *oracle.Work) { r = CheckTable(p, half) })
	case *oracle.Spec:
		if p.Shape != oracle.Unproven {
			return Report{{Method: Construction}, {Method: Construction}}
		}
		if p.Size() <= maxExhaustive {
			work.Within(work.Left()/2, func(half *oracle.Work) { r.exhaust(p, half) })
		}
	}
	r.search(p, rand.New(rand.NewPCG(seed, 0)), work) //nolint:gosec // must be reproducible
	return r
}

// CheckTable is the polynomial test. A violation involves a best subset of the larger set and one of
// the smaller, both rows, and remains one when the larger set is cut down to their union.
func CheckTable(t *oracle.Table, work *oracle.Work) Report {
	var r Report
	rows := t.Rows()
	known := map[string][]oracle.Set{}
	scan := len(rows)
	for _, row := range rows {
		scan += len(row.Set) / 4 // most rows are ruled out early
	}
	best := func(among oracle.Set) []oracle.Set {
		key := among.Key()
		if known[key] == nil {
			work.Spend(scan + 8*len(among)) // the key is kept, so it costs more than its time
			known[key] = t.AllBest(among)
		}
		return known[key]
	}
	tried := map[string]bool{}
	for i, x := range rows {
		for _, y := range rows[i:] {
			larger := x.Set.Union(y.Set)
			if !work.Spend(32+8*len(larger)) || r.decided() {
				return r
			}
			if key := larger.Key(); !tried[key] {
				tried[key] = true
				for _, d := range larger {
					fromLarger := best(larger)
					fromSmaller := best(larger.Without(d))
					if !work.Spend(len(fromLarger)*len(fromSmaller)*len(larger)) || r.decided() {
						return r
					}
					r.compare(larger, d, fromLarger, fromSmaller, TableTest)
				}
			}
		}
	}
	r.conclude(TableTest)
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

// exhaust tests every subset of the pool, smallest first so that a witness is easy to check.
func (r *Report) exhaust(spec *oracle.Spec, work *oracle.Work) {
	doctors := oracle.Everyone(spec.Size())
	sets := []oracle.Set{nil}
	scores := []oracle.Score{spec.Score(nil)} // by bit mask
	for _, d := range doctors {
		for _, set := range sets {
			if !work.Spend(spec.ScoreSteps(len(set) + 1)) {
				return
			}
			sets = append(sets, set.With(d))
			scores = append(scores, spec.Score(set.With(d)))
		}
	}
	masks := oracle.Everyone(len(sets))
	slices.SortFunc(masks, func(a, b int32) int { return scores[a].Compare(scores[b]) })
	level := make([]int, len(sets))
	for i := 1; i < len(masks); i++ {
		level[masks[i]] = level[masks[i-1]] + scores[masks[i]].Compare(scores[masks[i-1]])
	}
	slices.SortFunc(masks, func(a, b int32) int { return len(sets[a]) - len(sets[b]) })
	best := make([][]oracle.Set, len(sets))
	for _, mask := range masks {
		top := level[0]
		for sub := mask; ; sub = (sub - 1) & mask {
			if level[sub] > top {
				top = level[sub]
				best[mask] = nil
			}
			if level[sub] == top {
				best[mask] = append(best[mask], sets[sub])
			}
			if sub == 0 {
				break
			}
		}
		for i, d := range doctors {
			if mask>>i&1 == 1 && !r.decided() {
				r.compare(sets[mask], d, best[mask], best[mask&^(1<<i)], Exhaustion)
			}
		}
	}
	r.conclude(Exhaustion)
}

// search draws sets of growing size, and takes from each a doctor whom the hospital would choose.
func (r *Report) search(p oracle.Preference, random *rand.Rand, work *oracle.Work) {
	const trials = 20_000
	pool := oracle.Everyone(p.Size())
	share := work.Left() / 64 // so that one hard set cannot take the whole budget
	best := func(among, keep oracle.Set) (choice oracle.Choice) {
		work.Within(share, func(part *oracle.Work) { choice = p.Best(among, keep, part) })
		return choice
	}
	for trial := 0; trial < trials && len(pool) > 0 && !r.decided() && work.Left() > 0; trial++ {
		size := min(len(pool), 3+random.IntN(4+trial/8))
		for i := range size {
			j := i + random.IntN(len(pool)-i)
			pool[i], pool[j] = pool[j], pool[i]
		}
		larger := oracle.SetOf(pool[:size]...)
		work.Spend(64 * size)
		x := best(larger, nil)
		if !x.Exact || len(x.Set) == 0 {
			continue
		}
		gone := x.Set[random.IntN(len(x.Set))]
		kept := x.Set.Without(gone)
		if y := best(larger.Without(gone), kept); y.Settled && !kept.Within(y.Set) {
			r.refute(1, larger, gone, x.Set, y.Set, Search)
		}
		if y := best(larger.Without(gone), nil); y.Exact && !kept.Within(y.Set) {
			if z := best(y.Set.With(gone), nil); z.Exact && p.Compare(z.Set, x.Set) < 0 {
				r.refute(0, larger, gone, x.Set, y.Set, Search)
			}
		}
	}
}
