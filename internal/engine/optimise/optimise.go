// Package optimise finds the assignments that are best for an objective, as min-cost flows.
//
// A flow knows of seats, laminar quotas and shared caps, but not of stability. Where hospitals are indifferent that is
// enough, since a block would be a way to do better. Elsewhere a flow gives a bound, and proposals for the search.
//
// Doctors enter a flow in order of luck, and nothing else orders it. So the seed decides among equally good
// assignments, and the order of rows does not.
package optimise

import (
	"context"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// Nowhere is the application of a doctor who is unplaced.
const Nowhere = -1

// Assignment gives each doctor the application that places them, or Nowhere. It need not be stable.
type Assignment []int32

// Problem is a market with no callbacks, and what is wanted of it. A flow takes the members of a couple for singles.
type Problem struct {
	*engine.Market
	// Objective may be unspecified, which asks only for the most doctors placed.
	Objective pb.Objective
	// ByLuck lists the doctors, luckiest first, and HospitalsByLuck the hospitals.
	ByLuck, HospitalsByLuck []int32
}

// IsOneSided reports whether only doctors have preferences: each hospital would as soon have any of its applicants
// as any other, and has no more than seats, laminar quotas and a cap that lists nobody. Held offers do not count.
func IsOneSided(m *engine.Market) bool {
	if len(m.Couples) > 0 {
		return false
	}
	for h, preference := range m.Preferences {
		order, hasOrder := preference.(oracle.Weighing)
		if !hasOrder || !oracle.Proven(preference) || !oracle.GuaranteesOf(preference).HasOnlyLimits {
			return false
		}
		weightOf := func(index int32) int64 {
			if m.Round != nil && order.PrecedenceOf(index)&oracle.Held != 0 {
				return order.Weight(index) - oracle.HeldRank
			}
			return order.Weight(index)
		}
		for index := range int32(preference.Size()) {
			if weightOf(index) != weightOf(0) {
				return false
			}
		}
		areSecured := preference.Size() > 0 && order.PrecedenceOf(0)&oracle.Secured != 0 // all or none, since they weigh the same
		if shared := m.Hospitals[h].SharedCap; shared != nil && (shared.ListsAnyone() || areSecured) {
			return false
		}
	}
	return true
}

// Best returns the best assignment among the given options, or among all if that is nil. It may break rules that a
// flow cannot say, such as a minimum. The options must include some feasible assignment.
func (p *Problem) Best(ctx context.Context, options *Options) (Assignment, error) {
	n := p.newNetwork(options, nil)
	if err := n.solve(ctx, p.Objective); err != nil {
		return nil, err
	}
	return n.assignment(p.ByLuck), nil
}

// Options says where each doctor may be.
type Options struct {
	Excluded     []bool // by application
	MustBePlaced []bool // by doctor
	// Locked is by application, for doctors who take several places. It may be nil.
	Locked []bool
}

func (p *Problem) allOptions() *Options {
	options := &Options{Excluded: make([]bool, len(p.Applications)), MustBePlaced: make([]bool, len(p.Doctors))}
	for a, application := range p.Applications {
		options.Excluded[a] = application.Index < 0
	}
	return options
}

// keepAtLeast excludes whatever a doctor likes less than an application, and reports whether that is news.
func (o *Options) keepAtLeast(m *engine.Market, d, application int32) (changed bool) {
	changed = !o.MustBePlaced[d]
	o.MustBePlaced[d] = true
	for a := m.Start[d+1] - 1; m.Rank(d, a) > m.Rank(d, application); a-- {
		changed = changed || !o.Excluded[a]
		o.Excluded[a] = true
	}
	return changed
}

// Matching returns an assignment as a matching.
func (p *Problem) Matching(assignment Assignment) *market.Matching {
	hospitalOf := slices.Repeat([]int32{market.Unplaced}, len(assignment))
	for d, a := range assignment {
		if a != Nowhere {
			hospitalOf[d] = p.Applications[a].Hospital
		}
	}
	return p.OnePlaceEach(hospitalOf)
}

// ExcludedEntries returns Excluded by the market's entries, which are in another order than applications where they tie.
func (p *Problem) ExcludedEntries(options *Options) []bool {
	excluded := make([]bool, len(p.Choices))
	byHospital := make([]bool, len(p.Hospitals))
	for d := range p.Doctors {
		for a := p.Start[d]; a < p.Start[d+1]; a++ {
			byHospital[p.Applications[a].Hospital] = options.Excluded[a]
		}
		for entry := p.Start[d]; entry < p.Start[d+1]; entry++ {
			excluded[entry] = byHospital[p.Choices[entry]]
		}
	}
	return excluded
}
