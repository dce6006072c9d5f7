// Package markettest gives tests small random markets, and the meanings of the API by brute force.
// It works on the messages themselves and shares no code with the solver.
package markettest

import (
	"fmt"
	"math/bits"
	"runtime"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// ballast is never touched, so it takes no memory. Brute force makes much garbage on a tiny heap, which without it is collected all the
// time.
var ballast = make([]byte, 48<<20)

// Set is a set of an instance's doctors, a bit for each.
type Set uint32

// Subsets yields every subset.
func (s Set) Subsets(yield func(Set) bool) {
	for sub := s; yield(sub) && sub != 0; {
		sub = (sub - 1) & s
	}
}

// Size returns the number of members.
func (s Set) Size() int { return bits.OnesCount32(uint32(s)) }

// Truth knows everything about a small instance.
type Truth struct {
	Instance *pb.Instance
	Everyone Set
	// Prices, if set before the first question, are taken off a valuation.
	Prices map[string]float64
	worths map[string][][]int64
}

// NewTruth returns the truth about an instance of at most a dozen doctors or so.
func NewTruth(instance *pb.Instance) *Truth {
	runtime.KeepAlive(ballast)
	t := &Truth{Instance: instance, Everyone: 1<<len(instance.GetDoctors()) - 1, worths: map[string][][]int64{}}
	for _, h := range instance.GetHospitals() {
		t.worths[h.GetId()] = make([][]int64, t.Everyone+1)
	}
	return t
}

// Set returns the set of the named doctors.
func (t *Truth) Set(names ...string) (s Set) {
	for i, d := range t.Instance.GetDoctors() {
		if slices.Contains(names, d.GetId()) {
			s |= 1 << i
		}
	}
	return s
}

// Names returns a set's ids.
func (t *Truth) Names(s Set) (names []string) {
	for i, d := range t.Instance.GetDoctors() {
		if s>>i&1 == 1 {
			names = append(names, d.GetId())
		}
	}
	return names
}

// Tagged returns the doctors with a tag.
func (t *Truth) Tagged(tag string) (s Set) {
	for i, d := range t.Instance.GetDoctors() {
		if slices.Contains(d.GetTags(), tag) {
			s |= 1 << i
		}
	}
	return s
}

// Holders returns the doctors whom the instance's `held` has at a hospital.
func (t *Truth) Holders(hospital string) (s Set) {
	for _, place := range t.Instance.GetHeld() {
		if place.GetHospital() == hospital {
			s |= t.Set(place.GetDoctor())
		}
	}
	return s
}

// Secured returns the doctors who have secured a hospital.
func (t *Truth) Secured(hospital string) (s Set) {
	for i, d := range t.Instance.GetDoctors() {
		if d.GetSecured() == hospital {
			s |= 1 << i
		}
	}
	return s
}

// Oracle returns a hospital's oracle.
func (t *Truth) Oracle(hospital string) *pb.Oracle {
	all := t.Instance.GetHospitals()
	return all[slices.IndexFunc(all, func(h *pb.Hospital) bool { return h.GetId() == hospital })].GetOracle()
}

// Worth returns numbers that order sets lexicographically, or nil for an infeasible set.
func (t *Truth) Worth(hospital string, s Set) []int64 {
	known := &t.worths[hospital][s]
	if *known == nil {
		switch o := t.Oracle(hospital); {
		case o.GetRanked() != nil:
			*known = t.ranked(hospital, s)
		case o.GetValuation() != nil:
			*known = t.valuation(o.GetValuation(), s, t.Holders(hospital), t.Secured(hospital))
		case o.GetTable() != nil, o.GetCallback() != nil: // the instance lists no sets for a callback
			*known = t.table(o.GetTable(), s)
		default:
			panic(fmt.Sprintf("markettest: %T has no meaning; write one in worth.go, and add its case to Truth.Worth", o.GetKind()))
		}
	}
	return *known
}

// Compare is positive if a hospital prefers a to b.
func (t *Truth) Compare(hospital string, a, b Set) int {
	return slices.Compare(t.Worth(hospital, a), t.Worth(hospital, b))
}

// Best returns every best subset.
func (t *Truth) Best(hospital string, among Set) []Set {
	return t.bestWithin(hospital, among, among.Size())
}

// bestWithin returns every best subset of those that have at most room doctors.
func (t *Truth) bestWithin(hospital string, among Set, room int) []Set {
	best := []Set{0}
	for s := range among.Subsets {
		if s.Size() > room {
			continue
		}
		if order := t.Compare(hospital, s, best[0]); order > 0 {
			best = []Set{s}
		} else if order == 0 && s != 0 {
			best = append(best, s)
		}
	}
	return best
}

// Conditions reports whether each condition of Definition 5 holds.
func (t *Truth) Conditions(hospital string) [2]bool {
	best := make([][]Set, t.Everyone+1)
	for s := range t.Everyone.Subsets {
		best[s] = t.Best(hospital, s)
	}
	holds := [2]bool{true, true}
	for a := range t.Everyone.Subsets {
		for b := range a.Subsets {
			for _, y := range best[b] {
				holds[0] = holds[0] && slices.ContainsFunc(best[a], func(x Set) bool { return x&b&^y == 0 })
			}
			for _, x := range best[a] {
				holds[1] = holds[1] && slices.ContainsFunc(best[b], func(y Set) bool { return x&b&^y == 0 })
			}
		}
	}
	return holds
}
