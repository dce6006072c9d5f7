package optimise

import (
	"cmp"
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// Merit is how good a matching is for any objective. It is kept up as doctors come and go.
type Merit struct {
	Placed  int
	RankSum int64
	// ranks lists every rank that some doctor gives, best first, and counts says how many have a place of each.
	ranks  []int32
	counts []int32
}

// MeritOf returns the merit of a matching.
func (p *Problem) MeritOf(matching *market.Matching) *Merit {
	m := &Merit{}
	given := map[int32]bool{}
	for d := range int32(len(p.Doctors)) {
		for a := p.Start[d]; a < p.Start[d+1]; a++ {
			given[p.Rank(d, a)] = true
		}
	}
	for c := range p.Couples {
		for place := range p.Couples[c].Ranking {
			given[int32(place)+1] = true
		}
	}
	m.ranks = slices.Sorted(maps.Keys(given))
	m.counts = make([]int32, len(m.ranks))
	for d := range int32(len(p.Doctors)) {
		if rank, isRanked := p.RankIn(matching, d); isRanked && matching.Of(d) != market.Unplaced {
			m.Count(rank, 1)
		}
	}
	return m
}

func (m *Merit) find(rank int32) int {
	if 0 < rank && int(rank) <= len(m.ranks) && m.ranks[rank-1] == rank { // as when ranks are 1, 2, 3 and so on
		return int(rank) - 1
	}
	i, _ := slices.BinarySearch(m.ranks, rank)
	return i
}

// Count counts a doctor into or out of a place that they gave a rank.
func (m *Merit) Count(rank, change int32) {
	m.counts[m.find(rank)] += change
	m.Placed += int(change)
	m.RankSum += int64(change) * int64(rank)
}

// Set makes a merit a copy of another of the same market.
func (m *Merit) Set(other *Merit) {
	m.Placed = other.Placed
	m.RankSum = other.RankSum
	m.ranks = other.ranks
	m.counts = append(m.counts[:0], other.counts...)
}

// Ranks returns the number of different ranks, which is what a copy or a comparison costs.
func (m *Merit) Ranks() int { return len(m.ranks) }

// Compare is positive if m is better than other. With no objective only the number placed counts.
func (m *Merit) Compare(other *Merit, objective pb.Objective) int {
	if m.Placed != other.Placed {
		return cmp.Compare(m.Placed, other.Placed)
	}
	switch objective {
	case pb.Objective_OBJECTIVE_MOST_PLACED:
		return cmp.Compare(other.RankSum, m.RankSum)
	case pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES:
		return slices.Compare(m.counts, other.counts)
	case pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES:
		for i, count := range slices.Backward(m.counts) {
			if count != other.counts[i] {
				return cmp.Compare(other.counts[i], count)
			}
		}
		return 0
	default:
		return 0
	}
}
