package incremental

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// greedy chooses under a strict ranking with a few quotas that cross: it goes down its list, and takes each doctor who fits.
//
// That is not substitutable. So unlike the other choosers it may come to regret a rejection, which is left to the audit and the
// search, and it may take an offer back.
type greedy struct {
	groupsOf []oracle.GroupMask
	most     [oracle.FewGroups]int32
	seats    int
	held     oracle.Set
	// left is those who have not declined, once it has made offers.
	left       oracle.Set
	hasOffered bool
}

// NewGreedy returns the chooser for such a preference, or nil for any other.
func NewGreedy(preference oracle.Preference) oracle.Chooser {
	spec := specOf(preference)
	if spec == nil || !spec.Greedy || spec.Minimum > 1 || spec.Costs != nil || spec.Edges != nil || len(spec.Groups) > oracle.FewGroups {
		return nil
	}
	g := &greedy{groupsOf: spec.GroupMasks(), seats: min(spec.Capacity, spec.Size())}
	g.held = make(oracle.Set, 0, g.seats)
	for i := range spec.Groups {
		g.most[i] = int32(spec.Groups[i].Max)
	}
	return g
}

// Consider implements oracle.Chooser. It rejects in ascending order.
func (g *greedy) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	among := slices.Concat(g.held, newcomers)
	slices.Sort(among)
	return g.choose(among), nil
}

// Offer implements oracle.Chooser.
func (g *greedy) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	if !g.hasOffered {
		g.hasOffered = true
		g.left = oracle.Everyone(len(g.groupsOf))
	}
	gone := oracle.SetOf(declined...)
	kept := g.held.Minus(gone)
	g.left = g.left.Minus(gone)
	g.choose(slices.Clone(g.left))
	return g.held.Minus(kept), kept.Minus(g.held), nil
}

// choose holds those of some doctors who fit, and returns the others in their memory.
func (g *greedy) choose(among oracle.Set) (rejected oracle.Set) {
	free := g.most
	var full oracle.GroupMask
	for group, seats := range free {
		if seats == 0 {
			full |= 1 << group
		}
	}

	g.held = g.held[:0]
	rejected = among[:0]
	for _, d := range among {
		if len(g.held) == g.seats || g.groupsOf[d]&full != 0 {
			rejected = append(rejected, d)
			continue
		}
		g.held = append(g.held, d)
		for _, group := range g.groupsOf[d].Groups() {
			free[group]--
			if free[group] == 0 {
				full |= 1 << group
			}
		}
	}
	return rejected
}
