package audit

import (
	"context"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// This file proves that an assignment is best for an objective among all that keep the seats, the laminar quotas and
// the shared caps. It shares no code with the flows that find such assignments, and takes nothing from them but
// the assignment.
//
// Any other assignment differs from this one by cycles of changes, so this one is best by a criterion if no cycle
// gains. The Bellman-Ford method shows that, and its distances then show which changes lie on cycles that lose
// nothing. Only those are kept for the next criterion.

// Ruled says which places are left out of a proof, because no stable matching has them. Its zero value leaves out none.
type Ruled struct {
	Out         []bool // by entry
	OutUnplaced []bool // by doctor
}

// change is one way to alter an assignment: a doctor's move, or one more or fewer under a limit.
type change struct {
	from, to int32
	// These are the ranks of a doctor's place before and after, or noPlace. Both are noPlace for a limit.
	before, after int32
	// nth is which of a doctor's places it fills, from 1, or minus that if it empties one.
	nth int32
}

const (
	noPlace = math.MaxInt32 // which no doctor can give
	// everywhere is the node above all limits, where the unplaced are.
	everywhere = 0
)

// IsBestAssignment reports whether no assignment is better for an objective than a given one.
func IsBestAssignment(
	ctx context.Context, m *market.Market, assignment *market.Matching, objective pb.Objective, ruled Ruled,
) (bool, error) {
	limits := limitsOf(m)
	proof := limits.changes(m, assignment, ruled)
	isUnplaced := func(rank int32) bool { return rank == noPlace }
	// Every place is worth having, and a doctor's first more than another's second. The places that can be filled together
	// form a matroid, so any such weights put the most first places before the most second ones, and so on.
	worthOfPlace := int64(len(m.Hospitals)) + 1
	holds := proof.noCycleGains(ctx, func(c change) int64 { return worthOfPlace*countOf(isUnplaced)(c) + int64(c.nth) })
	switch objective {
	case pb.Objective_OBJECTIVE_MOST_PLACED:
		holds = holds && proof.noCycleGains(ctx, func(c change) int64 { return int64(c.after) - int64(c.before) })
	case pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES:
		for _, wanted := range proof.ranks() {
			holds = holds && proof.noCycleGains(ctx, countOf(func(rank int32) bool { return rank != wanted }))
		}
	case pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES:
		for _, unwanted := range slices.Backward(proof.ranks()) {
			holds = holds && proof.noCycleGains(ctx, countOf(func(rank int32) bool { return rank == unwanted }))
		}
	default:
	}
	return holds, ctx.Err()
}

// countOf returns the cost that counts the places whose rank passes a test.
func countOf(test func(rank int32) bool) func(change) int64 {
	return func(c change) (cost int64) {
		if test(c.after) {
			cost++
		}
		if test(c.before) {
			cost--
		}
		return cost
	}
}

// limitTree is a market's limits, each within its parent.
type limitTree struct {
	parent      []int32
	least, most []int
	// smallest is by entry: the smallest limit that counts that place, or -1 if the hospital does not accept the doctor.
	smallest []int32
}

func (t *limitTree) add(parent int32, least, most int) int32 {
	t.least = append(t.least, least)
	t.parent = append(t.parent, parent)
	t.most = append(t.most, most)
	return int32(len(t.parent) - 1)
}

func limitsOf(m *market.Market) *limitTree {
	t := &limitTree{smallest: make([]int32, len(m.Choices))}
	t.add(everywhere, 0, oracle.Unlimited)
	for i := range m.SharedCaps {
		t.add(everywhere, m.SharedCaps[i].Floor, m.SharedCaps[i].Capacity)
	}
	applicants := make([][]int32, len(m.Hospitals))
	entries := make([][]int32, len(m.Hospitals))
	for d := range int32(len(m.Doctors)) {
		for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
			h := m.Choices[entry]
			applicants[h] = append(applicants[h], d)
			entries[h] = append(entries[h], entry)
		}
	}
	binder := m.NewBinder()
	for h := range m.Hospitals {
		parent := int32(everywhere)
		if shared := m.Hospitals[h].SharedCap; shared != nil {
			parent = 1 + shared.Number
		}
		seats := t.add(parent, m.Hospitals[h].Floor, m.Hospitals[h].Capacity)
		quotas, leaf := oracle.LimitsOf(binder.BindAsWritten(int32(h), applicants[h]).Preference)
		hasQuotas := quotas != nil
		if hasQuotas {
			for _, quota := range quotas[1:] {
				t.add(seats+quota.Parent, 0, quota.Max)
			}
		}
		for i, d := range applicants[h] {
			switch index := binder.IndexOf(d); {
			case index < 0:
				t.smallest[entries[h][i]] = -1
			case hasQuotas:
				t.smallest[entries[h][i]] = seats + leaf[index]
			default:
				t.smallest[entries[h][i]] = seats
			}
		}
	}
	return t
}

// changes lists every change that an assignment leaves open.
func (t *limitTree) changes(m *market.Market, assignment *market.Matching, ruled Ruled) *cycleProof {
	p := &cycleProof{nodes: len(t.parent), changes: make([]change, 0, len(m.Choices)+2*len(t.parent))}
	for d := range int32(len(m.Doctors)) {
		if m.PlacesOf(d) > 1 {
			t.addChangesOfSeveral(p, m, assignment, d)
			continue
		}
		stay := change{from: everywhere, before: noPlace, nth: 1}
		present := assignment.EntryOf(d)
		if present >= 0 {
			stay = change{from: t.smallest[present], before: m.Rank(d, present)}
		}
		if present >= 0 && (ruled.OutUnplaced == nil || !ruled.OutUnplaced[d]) {
			p.changes = append(p.changes, change{stay.from, everywhere, stay.before, noPlace, -1})
		}
		for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
			if entry != present && t.smallest[entry] >= 0 && (ruled.Out == nil || !ruled.Out[entry]) {
				p.changes = append(p.changes, change{stay.from, t.smallest[entry], stay.before, m.Rank(d, entry), stay.nth})
			}
		}
	}

	load := make([]int, len(t.parent))
	for place := range assignment.All() {
		load[t.smallest[place.Entry]]++
	}
	for limit := int32(len(load) - 1); limit > everywhere; limit-- {
		parent := t.parent[limit]
		load[parent] += load[limit]
		if load[limit] < t.most[limit] {
			p.addCostless(limit, parent, 0)
		}
		if load[limit] > t.least[limit] {
			p.addCostless(parent, limit, 0)
		}
	}
	return p
}

// addChangesOfSeveral gives a doctor a node, and one for each of their clashes, which must be disjoint. A new place comes to
// them from everywhere, and goes on through its clash to its hospital.
func (t *limitTree) addChangesOfSeveral(p *cycleProof, m *market.Market, assignment *market.Matching, d int32) {
	own := p.addNode()
	var held []int32
	for place := range assignment.Places(d) {
		held = append(held, place.Hospital)
	}
	if len(held) < min(m.PlacesOf(d), len(m.Ranking(d))) {
		p.addCostless(everywhere, own, int32(len(held)+1))
	}
	if len(held) > 0 {
		p.addCostless(own, everywhere, -int32(len(held)))
	}

	nodeOf := map[*market.Clash]int32{}
	for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
		h := m.Choices[entry]
		from := own
		for _, clash := range m.ClashesOf(h) {
			if nodeOf[clash] == 0 {
				nodeOf[clash] = p.addNode()
				p.addCostless(nodeOf[clash], own, 0) // which only a place that is given up can reach
				if m.FullClash(h, held) == nil {
					p.addCostless(own, nodeOf[clash], 0)
				}
			}
			from = nodeOf[clash]
		}
		switch {
		case t.smallest[entry] < 0:
		case assignment.Holds(entry):
			p.changes = append(p.changes, change{from: t.smallest[entry], to: from, before: m.Rank(d, entry), after: noPlace})
		default:
			p.changes = append(p.changes, change{from: from, to: t.smallest[entry], before: noPlace, after: m.Rank(d, entry)})
		}
	}
}
