package audit

import "github.com/matchd/matchd/internal/oracle"

// improveBySearch uses a table by cost for a budget that is small enough, and otherwise branch and bound.
func improveBySearch(spec *oracle.Spec, held oracle.Set, work *oracle.Work) (better oracle.Set, found, exact bool) {
	knapsack, isKnapsack := spec.AsKnapsack(oracle.Everyone(spec.Size()), spec.Capacity)
	if !isKnapsack || work.Left() <= int64(knapsack.Steps()) {
		return spec.Improve(held, work)
	}
	work.Spend(knapsack.Steps())
	if mostWithin(knapsack, spec.Values) <= spec.Score(held).Value {
		return nil, false, true
	}
	return knapsack.Best(spec.Values), true, true
}

// mostWithin returns the most that a set within a knapsack's limits is worth. It shares no table with the choice that it checks.
func mostWithin(k oracle.Knapsack, values []int64) int64 {
	// most[n][cost] is the most that n or fewer of the doctors so far are worth within that cost. With no
	// limit on seats there is only the row 0, which stands for any number.
	most := make([][]int64, k.Seats+1)
	for n := range most {
		most[n] = make([]int64, k.Limit+1)
	}
	add := func(row, from []int64, cost int, value int64) {
		for budget := k.Limit; budget >= cost; budget-- {
			row[budget] = max(row[budget], from[budget-cost]+value)
		}
	}
	for i, d := range k.Doctors {
		if k.Seats == 0 {
			add(most[0], most[0], k.Costs[i], values[d])
		}
		for n := k.Seats; n > 0; n-- {
			add(most[n], most[n-1], k.Costs[i], values[d])
		}
	}
	return most[k.Seats][k.Limit]
}
