package simulate

import (
	"cmp"
	"maps"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// In place of the rank of a doctor's best place:
const (
	unplaced = 0
	unranked = -1
)

// mostTags keeps a market in which every doctor has a tag of their own from having as many groups.
const mostTags = 100

// groups is everyone, with the tag "", and then those with each of the commonest tags.
type groups struct {
	tags    []string
	members [][]int32
}

func groupsOf(m *market.Market) *groups {
	var everyone []int32
	byTag := map[string][]int32{}
	for d := range int32(len(m.Doctors)) {
		if m.HasWithdrawn(d) {
			continue
		}
		everyone = append(everyone, d)
		for tag := range m.Tags(d) {
			byTag[tag] = append(byTag[tag], d)
		}
	}

	tags := slices.SortedFunc(maps.Keys(byTag), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(byTag[b]), len(byTag[a])), cmp.Compare(a, b))
	})
	g := &groups{tags: []string{""}, members: [][]int32{everyone}}
	for _, tag := range slices.Sorted(slices.Values(tags[:min(len(tags), mostTags)])) {
		g.tags = append(g.tags, tag)
		g.members = append(g.members, byTag[tag])
	}
	return g
}

// figures is how a group fared in one draw: the share placed, the share with a first choice, and the mean rank. One that has
// nobody to count is NaN.
type figures [3]float64

func (g *groups) figuresOf(bestRanks []int32) []figures {
	all := make([]figures, len(g.members))
	for i, members := range g.members {
		var placed, first, ranked, ranks int64
		for _, d := range members {
			rank := int64(bestRanks[d])
			if rank != unplaced {
				placed++
			}
			if rank == 1 {
				first++
			}
			if rank > 0 {
				ranked++
				ranks += rank
			}
		}
		size := float64(len(members))
		all[i] = figures{float64(placed) / size, float64(first) / size, float64(ranks) / float64(ranked)}
	}
	return all
}

// mean is Welford's running mean, with the sum of squared deviations from it.
type mean struct{ count, value, squares float64 }

type means [len(figures{})]mean

func (all *means) add(f figures) {
	for i, x := range f {
		if m := &all[i]; !math.IsNaN(x) {
			m.count++
			step := x - m.value
			m.value += step / m.count
			m.squares += step * (x - m.value)
		}
	}
}

func (all *means) describe(tag string, doctors int) *pb.GroupOdds {
	return &pb.GroupOdds{Tag: tag, Doctors: int32(doctors), Placed: all[0].estimate(), FirstChoice: all[1].estimate(),
		MeanRank: all[2].estimate()}
}

func (m mean) estimate() *pb.Estimate {
	const standardErrors = 1.96 // for 95%
	switch m.count {
	case 0:
		return nil
	case 1:
		return &pb.Estimate{Value: m.value}
	default:
		return &pb.Estimate{Value: m.value, Margin: new(standardErrors * math.Sqrt(m.squares/(m.count-1)/m.count))}
	}
}

// differences compares two scenarios draw by draw. Luck that they share then cancels, so the margins are narrower than each one's own.
type differences struct {
	first *groups
	// others has, for each group of the first, its place among the second's, or -1.
	others []int
	means  []means
}

func newDifferences(tallies []*tally) *differences {
	d := &differences{first: tallies[0].groups}
	for i := 0; len(tallies) > 1 && i < len(d.first.tags); i++ {
		d.others = append(d.others, slices.Index(tallies[1].groups.tags, d.first.tags[i]))
	}
	d.means = make([]means, len(d.others))
	return d
}

// add takes figures by scenario, draw and group.
func (d *differences) add(drawn [][][]figures) {
	for g, other := range d.others {
		for draw := 0; other >= 0 && draw < len(drawn[0]); draw++ {
			change := drawn[1][draw][other]
			for i := range change {
				change[i] -= drawn[0][draw][g][i]
			}
			d.means[g].add(change)
		}
	}
}

func (d *differences) describe() (all []*pb.GroupOdds) {
	for g, other := range d.others {
		if other >= 0 {
			all = append(all, d.means[g].describe(d.first.tags[g], len(d.first.members[g])))
		}
	}
	return all
}
