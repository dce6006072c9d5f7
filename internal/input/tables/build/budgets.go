package build

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/problem"
)

func (b *builder) isValuation(h int) bool { return b.budgets[h] != nil || b.salaries[h] != nil }

// valuationOf turns a hospital's ranking into values, since a budget must weigh one doctor against several. A doctor
// is worth their score. With ranks, they are worth their size times their place from the bottom.
func (b *builder) valuationOf(h int, sizes []*float64) *pb.Valuation {
	ranked := b.oracles[h]
	valuation := &pb.Valuation{
		Values: map[string]float64{}, Salaries: b.salaries[h],
		Capacity: ranked.Capacity, Minimum: ranked.GetMinimum(), Quotas: ranked.GetQuotas(), Conflicts: ranked.GetConflicts(),
	}
	if b.budgets[h] == nil {
		b.valueAgainstSalaries(h, valuation)
		return valuation
	}
	if len(ranked.GetReserves()) > 0 {
		b.refuseMissing(layout.AboutHospitals, layout.UseBudget, h,
			problem.NotCombinable.Says(`gives "{id}" a budget, which does not go with its reserves`, b.Hospitals.IDs[h]))
	}
	valuation.Budget = &pb.Budget{Limit: b.budgets[h], Costs: map[string]float64{}}

	fromBottom := 0.0
	list := b.priorities.lists[h]
	for i, entry := range slices.Backward(list) {
		if i == len(list)-1 || entry.key != list[i+1].key {
			fromBottom++
		}
		d := entry.other
		if sizes[d] == nil && b.mayApply(d, h) && !b.Problems.Full() {
			b.refuseMissing(layout.AboutDoctors, layout.UseSize, d, problem.Missing.Says(`gives no size for "{id}"`, b.Doctors.IDs[d]))
		}
		if sizes[d] == nil {
			continue
		}
		id := b.Doctors.IDs[d]
		valuation.Budget.Costs[id] = *sizes[d]
		valuation.Values[id] = *sizes[d] * fromBottom
		if b.byScore[h] {
			valuation.Values[id] = -entry.key
		}
	}
	for d, securedAt := range b.securedAt {
		if securedAt == h && sizes[d] != nil {
			valuation.Budget.Costs[b.Doctors.IDs[d]] = *sizes[d]
		}
	}
	return valuation
}
