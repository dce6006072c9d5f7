package optimise

import (
	"context"
	"math"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// Give each hospital a cutoff, and stability becomes a matter of options: nobody below the cutoff may be there, and
// nobody above it may have less. That is a flow again. Polishing takes the cutoffs from a matching at hand.

// Polish says how to take the cutoffs.
type Polish struct {
	// Objective may be unspecified, to save the stages that go by ranks.
	Objective pb.Objective
	// KeepsFull keeps the seats filled of each hospital that has a suitor. With plain rankings the outcome is then
	// nearly always stable. Without it the flow is freer, and more is left to repair.
	KeepsFull bool
	// CutsHigh cuts at the weakest doctor whom a hospital holds, and not at its strongest suitor.
	CutsHigh bool
}

// Polished returns the best assignment under the cutoffs of a feasible one, and the steps that it took. It is only
// a proposal: it keeps the rules that a flow can say and each open hospital's minimum, and may have blocks.
func (p *Problem) Polished(ctx context.Context, start Assignment, how Polish) (_ Assignment, steps int64, _ error) {
	options := p.allOptions()
	least := make([]int32, len(p.Hospitals))
	for h := range int32(len(p.Hospitals)) {
		least[h] = p.applyCutoff(h, start, how, options)
	}
	n := p.newNetwork(options, least)
	n.startAt(start, p.ByLuck)
	if err := n.solve(ctx, how.Objective); err != nil {
		return nil, 0, err
	}
	return n.assignment(p.ByLuck), n.steps + 3*int64(len(p.Applications)), nil
}

// applyCutoff narrows the options by one hospital's cutoff, and returns the fewest that it must hold.
func (p *Problem) applyCutoff(h int32, start Assignment, how Polish, options *Options) (least int32) {
	order, hasOrder := p.Preferences[h].(oracle.Weighing)
	minimum, seats := oracle.SeatsOf(p.Preferences[h])
	seen := p.standing(h, order, start)
	isClosed := minimum > 1 && seen.held == 0
	if !hasOrder || isClosed { // it stays as it is
		for _, applicant := range p.Pools[h] {
			if start[applicant.Doctor] != applicant.Application {
				options.Excluded[applicant.Application] = true
			}
		}
		return seen.held
	}

	cutoff := min(seen.weakestHeld, max(seen.strongestSuitor, seen.weakestApplicant))
	if how.CutsHigh && int(seen.held) == seats {
		cutoff = seen.weakestHeld
	}
	for index, applicant := range p.Pools[h] {
		switch weight := order.Weight(int32(index)); {
		case weight < cutoff:
			options.Excluded[applicant.Application] = true
		case weight > cutoff && !p.isSuitor(applicant.Doctor, applicant.Application, start):
			options.keepAtLeast(p.Market, applicant.Doctor, applicant.Application)
		}
	}
	if how.KeepsFull && (seen.hasSuitor || cutoff > seen.weakestApplicant) {
		return seen.held
	}
	if minimum > 1 {
		return int32(minimum)
	}
	return 0
}

// standing is how a hospital stands in an assignment. Its weights mean nothing without an order.
type standing struct {
	held                                           int32
	hasSuitor                                      bool
	weakestHeld, strongestSuitor, weakestApplicant int64
}

func (p *Problem) standing(h int32, order oracle.Weighing, assignment Assignment) standing {
	s := standing{weakestHeld: math.MaxInt64, strongestSuitor: math.MinInt64, weakestApplicant: math.MaxInt64}
	for index, applicant := range p.Pools[h] {
		var weight int64
		if order != nil {
			weight = order.Weight(int32(index))
		}
		s.weakestApplicant = min(s.weakestApplicant, weight)
		switch {
		case assignment[applicant.Doctor] == applicant.Application:
			s.held++
			s.weakestHeld = min(s.weakestHeld, weight)
		case p.isSuitor(applicant.Doctor, applicant.Application, assignment):
			s.hasSuitor = true
			s.strongestSuitor = max(s.strongestSuitor, weight)
		}
	}
	return s
}

func (p *Problem) isSuitor(d, application int32, assignment Assignment) bool {
	return assignment[d] == Nowhere || p.Rank(d, application) < p.Rank(d, assignment[d])
}
