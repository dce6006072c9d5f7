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
	proof := &cycleProof{nodes: len(limits.parent), changes: limits.changes(m, assignment, ruled)}
	isUnplaced := func(rank int32) bool { return rank == noPlace }
	holds := proof.noCycleGains(ctx, countOf(isUnplaced))
	switch objective {
	case pb.Objective_OBJECTIVE_MOST_PLACED:
		holds = holds && proof.noCycleGains(ctx, func(rank int32) int64 { return int64(rank) })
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

// countOf returns the cost that counts the doctors whose rank passes a test.
func countOf(test func(rank int32) bool) func(int32) int64 {
	return func(rank int32) int64 {
		if test(rank) {
			return 1
		}
		return 0
	}
}

// limitTree is a market's limits, each within its parent.
type limitTree struct {
	parent []int32
	most   []int
	// smallest is by entry: the smallest limit that counts that place, or -1 if the hospital does not accept the doctor.
	smallest []int32
}

func (t *limitTree) add(parent int32, most int) int32 {
	t.parent = append(t.parent, parent)
	t.most = append(t.most, most)
	return int32(len(t.parent) - 1)
}

func limitsOf(m *market.Market) *limitTree {
	t := &limitTree{smallest: make([]int32, len(m.Choices))}
	t.add(everywhere, oracle.Unlimited)
	for i := range m.SharedCaps {
		t.add(everywhere, m.SharedCaps[i].Capacity)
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
		seats := t.add(parent, m.Hospitals[h].Capacity)
		quotas, leaf := oracle.LimitsOf(binder.BindAsWritten(int32(h), applicants[h]).Preference)
		hasQuotas := quotas != nil
		if hasQuotas {
			for _, quota := range quotas[1:] {
				t.add(seats+quota.Parent, quota.Max)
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
func (t *limitTree) changes(m *market.Market, assignment *market.Matching, ruled Ruled) []change {
	changes := make([]change, 0, len(m.Choices)+2*len(t.parent))
	load := make([]int, len(t.parent))
	for d := range int32(len(m.Doctors)) {
		stay := change{from: everywhere, before: noPlace}
		present := m.Entry(d, assignment.Of(d))
		if present >= 0 {
			stay = change{from: t.smallest[present], before: m.Rank(d, present)}
			load[stay.from]++
		}
		if present >= 0 && (ruled.OutUnplaced == nil || !ruled.OutUnplaced[d]) {
			changes = append(changes, change{stay.from, everywhere, stay.before, noPlace})
		}
		for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
			if entry != present && t.smallest[entry] >= 0 && (ruled.Out == nil || !ruled.Out[entry]) {
				changes = append(changes, change{stay.from, t.smallest[entry], stay.before, m.Rank(d, entry)})
			}
		}
	}
	for limit := int32(len(load) - 1); limit > everywhere; limit-- {
		parent := t.parent[limit]
		load[parent] += load[limit]
		if load[limit] < t.most[limit] {
			changes = append(changes, change{limit, parent, noPlace, noPlace})
		}
		if load[limit] > 0 {
			changes = append(changes, change{parent, limit, noPlace, noPlace})
		}
	}
	return changes
}
