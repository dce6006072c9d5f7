package markettest

import (
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file says what a set is worth to each kind of oracle.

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

// limited is the limits that ranked and valuation oracles both have.
type limited interface {
	GetMinimum() int32
	GetQuotas() []*pb.Quota
	GetConflicts() []*pb.DoctorSet
}

func (t *Truth) withinLimits(limits limited, capacity *int32, s Set) bool {
	if capacity != nil && s.Size() > int(*capacity) || s != 0 && s.Size() < int(limits.GetMinimum()) {
		return false
	}
	overQuota := func(q *pb.Quota) bool { return (s & t.Tagged(q.GetTag())).Size() > int(q.GetMax()) }
	inConflict := func(c *pb.DoctorSet) bool { return (s & t.Set(c.GetDoctors()...)).Size() > 1 }
	return !slices.ContainsFunc(limits.GetQuotas(), overQuota) && !slices.ContainsFunc(limits.GetConflicts(), inConflict)
}

// withCapRanking gives a hospital that has no ranking that of its cap.
func (t *Truth) withCapRanking(hospital string, r *pb.Ranked) *pb.Ranked {
	if len(r.GetRanking()) > 0 {
		return r
	}
	r = proto.CloneOf(r)
	r.Ranking = t.CapOf(hospital).GetRanking()
	r.Ranks = t.CapOf(hospital).GetRanks()
	return r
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

// ranked counts the holders, then the secured, then the reserved seats filled, and then the doctors of each priority and rank.
func (t *Truth) ranked(hospital string, s Set) []int64 {
	r := t.withCapRanking(hospital, t.Oracle(hospital).GetRanked())
	holders := t.Holders(hospital)
	secured := t.Secured(hospital)
	if !t.withinLimits(r, r.Capacity, s) {
		return nil
	}
	last, _ := Rank(r.GetRanking(), r.GetRanks(), "")
	byRank := make([]int64, (1+len(r.GetPriorities()))*int(1+last))
	for _, name := range t.Names(s) {
		rank, listed := Rank(r.GetRanking(), r.GetRanks(), name)
		if !listed && !r.GetAcceptUnlisted() && (holders|secured)&t.Set(name) == 0 {
			return nil
		}
		priority := 0
		for priority < len(r.GetPriorities()) && !t.HasTag(name, hospital, r.GetPriorities()[priority]) {
			priority++
		}
		byRank[priority*int(1+last)+int(rank)]++
	}

	var seats []map[string]float64
	for _, reserve := range r.GetReserves() {
		able := map[string]float64{}
		for _, name := range t.Names(t.Tagged(reserve.GetTag())) {
			able[name] = 1
		}
		seats = append(seats, slices.Repeat([]map[string]float64{able}, int(reserve.GetSeats()))...)
	}
	return append([]int64{int64((s & holders).Size()), int64((s & secured).Size()), t.seat(seats, s)}, byRank...)
}

// valuation counts the holders, then the secured, and then the value.
func (t *Truth) valuation(v *pb.Valuation, s, holders, secured Set) []int64 {
	var seats []map[string]float64
	acceptable := holders | secured
	for name := range v.GetValues() {
		acceptable |= t.Set(name)
	}
	for _, p := range v.GetPositions() {
		seats = append(seats, p.GetValues())
		for name := range p.GetValues() {
			acceptable |= t.Set(name)
		}
	}

	var total, cost int64
	for _, name := range t.Names(s) {
		total += millionths(v.GetValues()[name]) - millionths(t.Prices[name])
		cost += millionths(v.GetBudget().GetCosts()[name])
	}
	if s&^acceptable != 0 || !t.withinLimits(v, v.Capacity, s) || cost > millionths(v.GetBudget().GetLimit()) || t.hasCycle(v.GetForest(), s) {
		return nil
	}
	for _, g := range v.GetGroups() {
		members := (s & t.Tagged(g.GetTag())).Size()
		for _, marginal := range g.GetMarginals()[:min(len(g.GetMarginals()), members)] {
			total += millionths(marginal)
		}
	}
	return []int64{int64((s & holders).Size()), int64((s & secured).Size()), total + t.seat(seats, s)}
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
				edges++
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
		if t.Set(row.GetDoctors()...) != s {
			continue
		}
		if row.Rank != nil {
			return []int64{-int64(row.GetRank())}
		}
		return []int64{-int64(i)}
	}
	if s == 0 {
		return []int64{math.MinInt64}
	}
	return nil
}
