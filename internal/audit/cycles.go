package audit

import (
	"context"
	"maps"
	"slices"
)

// cycleProof holds the changes that may still lie on a cycle that is no worse by the criteria so far.
type cycleProof struct {
	nodes   int
	changes []change
}

func (p *cycleProof) addNode() int32 {
	p.nodes++
	return int32(p.nodes - 1)
}

// addCostless adds a change that takes and gives up no rank.
func (p *cycleProof) addCostless(from, to, nth int32) {
	p.changes = append(p.changes, change{from, to, noPlace, noPlace, nth})
}

// ranks returns every rank that some change takes or gives up, best first.
func (p *cycleProof) ranks() []int32 {
	ranks := map[int32]bool{}
	for _, c := range p.changes {
		ranks[c.before] = true
		ranks[c.after] = true
	}
	delete(ranks, noPlace)
	return slices.Sorted(maps.Keys(ranks))
}

// noCycleGains reports whether no cycle of changes lowers the total cost, and then drops the changes that only
// cycles that raise it have. It reports false if the context ends.
func (p *cycleProof) noCycleGains(ctx context.Context, costOf func(change) int64) bool {
	costs := make([]int64, len(p.changes))
	for i, c := range p.changes {
		costs[i] = costOf(c)
	}
	// A distance is the least cost of a path that ends at a node. With no gainful cycle, such a path has fewer changes
	// than there are nodes, and each pass finds one more of them.
	distance := make([]int64, p.nodes)
	changed := true
	for pass := 0; changed; pass++ {
		if pass > p.nodes || ctx.Err() != nil {
			return false
		}
		changed = false
		for i, c := range p.changes {
			if through := distance[c.from] + costs[i]; through < distance[c.to] {
				distance[c.to] = through
				changed = true
			}
		}
	}
	kept := p.changes[:0]
	for i, c := range p.changes {
		if distance[c.from]+costs[i] == distance[c.to] {
			kept = append(kept, c)
		}
	}
	p.changes = kept
	return true
}
