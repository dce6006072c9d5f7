// Package markettest gives tests small random markets, and the meanings of the API by brute force.
// It works on the messages themselves and shares no code with the solver.
package markettest

import (
	"math"
	"math/bits"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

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
			*known = t.ranked(o.GetRanked(), s)
		case o.GetValuation() != nil:
			*known = t.valuation(o.GetValuation(), s)
		default:
			*known = t.table(o.GetTable(), s)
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
	best := []Set{0}
	for s := range among.Subsets {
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

// Rank returns an id's rank in a ranking, or one past the last and false.
func Rank(ranking []string, ranks []int32, id string) (rank int32, listed bool) {
	i := slices.Index(ranking, id)
	switch {
	case len(ranks) == 0 && i < 0:
		return int32(len(ranking)) + 1, false
	case len(ranks) == 0:
		return int32(i) + 1, true
	case i < 0:
		return ranks[len(ranks)-1] + 1, false
	default:
		return ranks[i], true
	}
}

func (t *Truth) withinQuotas(capacity *int32, quotas []*pb.Quota, s Set) bool {
	return (capacity == nil || s.Size() <= int(*capacity)) &&
		!slices.ContainsFunc(quotas, func(q *pb.Quota) bool { return (s & t.Tagged(q.GetTag())).Size() > int(q.GetMax()) })
}

// seat tries every way to give each seat to one of the doctors or to nobody.
func (t *Truth) seat(seats []map[string]float64, s Set) (most int64) {
	if len(seats) == 0 {
		return 0
	}
	most = t.seat(seats[1:], s)
	for _, name := range t.Names(s) {
		if value, able := seats[0][name]; able {
			most = max(most, millionths(value)+t.seat(seats[1:], s&^t.Set(name)))
		}
	}
	return most
}

func millionths(x float64) int64 { return int64(math.RoundToEven(x * 1e6)) }

func (t *Truth) ranked(r *pb.Ranked, s Set) []int64 {
	var seats []map[string]float64
	for _, reserve := range r.GetReserves() {
		able := map[string]float64{}
		for _, name := range t.Names(t.Tagged(reserve.GetTag())) {
			able[name] = 1
		}
		seats = append(seats, slices.Repeat([]map[string]float64{able}, int(reserve.GetSeats()))...)
	}
	last, _ := Rank(r.GetRanking(), r.GetRanks(), "")
	worth := make([]int64, 1+last)
	for _, name := range t.Names(s) {
		rank, listed := Rank(r.GetRanking(), r.GetRanks(), name)
		worth[rank]++
		if !listed && !r.GetAcceptUnlisted() {
			return nil
		}
	}
	if !t.withinQuotas(r.Capacity, r.GetQuotas(), s) {
		return nil
	}
	worth[0] = t.seat(seats, s)
	return worth
}

func (t *Truth) valuation(v *pb.Valuation, s Set) []int64 {
	var total, cost int64
	var seats []map[string]float64
	for _, p := range v.GetPositions() {
		seats = append(seats, p.GetValues())
	}
	for _, name := range t.Names(s) {
		if !slices.ContainsFunc(append([]map[string]float64{v.GetValues()}, seats...), func(m map[string]float64) bool { _, named := m[name]; return named }) {
			return nil
		}
		total += millionths(v.GetValues()[name]) - millionths(t.Prices[name])
		cost += millionths(v.GetBudget().GetCosts()[name])
	}
	if !t.withinQuotas(v.Capacity, v.GetQuotas(), s) || cost > millionths(v.GetBudget().GetLimit()) || t.hasCycle(v.GetForest(), s) ||
		slices.ContainsFunc(v.GetConflicts(), func(c *pb.DoctorSet) bool { return (s & t.Set(c.GetDoctors()...)).Size() > 1 }) {
		return nil
	}
	for _, g := range v.GetGroups() {
		for _, marginal := range g.GetMarginals()[:min(len(g.GetMarginals()), (s&t.Tagged(g.GetTag())).Size())] {
			total += millionths(marginal)
		}
	}
	return []int64{total + t.seat(seats, s)}
}

// hasCycle uses the fact that some edges hold a cycle if and only if some of them touch no more vertices than they number.
func (t *Truth) hasCycle(forest []*pb.Edge, s Set) bool {
	if len(forest) == 0 {
		return false
	}
	for some := range s.Subsets {
		edges := 0
		vertices := map[string]bool{}
		for _, e := range forest {
			if some&t.Set(e.GetDoctor()) != 0 {
				edges = edges + 1
				vertices[e.GetEnds()[0]] = true
				vertices[e.GetEnds()[1]] = true
			}
		}
		if edges > 0 && len(vertices) <= edges {
			return true
		}
	}
	return false
}

func (t *Truth) table(table *pb.Table, s Set) []int64 {
	for i, row := range table.GetSets() {
		if t.Set(row.GetDoctors()...) == s && row.Rank != nil {
			return []int64{-int64(row.GetRank())}
		} else if t.Set(row.GetDoctors()...) == s {
			return []int64{-int64(i)}
		}
	}
	if s == 0 {
		return []int64{math.MinInt64}
	}
	return nil
}
