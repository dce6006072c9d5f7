package oracle

import "slices"

// Knapsack is a choice under a budget alone, with costs counted in the largest unit that divides them all.
// Real budgets are mostly a few such units, and a table by cost then decides what branch and bound cannot.
type Knapsack struct {
	// Doctors lists those whose value is not negative and who could be afforded, and Costs is beside it.
	Doctors Set
	Costs   []int
	Limit   int
	// Seats is the most that may be taken, or 0 if the budget always runs out first.
	Seats int
}

// maxCells bounds the table, which has a cell for each doctor, each unit of the budget and each seat.
const maxCells = 1 << 20

// cellsPerSubset is about how many cells take as long as one subset does in branch and bound.
const cellsPerSubset = 256

// AsKnapsack returns the choice among some doctors as a knapsack, if the spec has only values, a budget
// and seats, and the table is small enough to be the quicker way. It takes no account of a minimum.
func (s *Spec) AsKnapsack(among Set, room int) (k Knapsack, isKnapsack bool) {
	if s.Costs == nil || s.Precedence != nil || s.Edges != nil || len(s.Groups)+len(s.Slots) > 0 {
		return k, false
	}
	if s.costUnits == nil {
		s.countCostsInUnits()
	}
	if s.limitUnits >= maxCells {
		return k, false
	}

	seats := min(s.Capacity, room)
	k = Knapsack{Doctors: make(Set, 0, len(among)), Costs: make([]int, 0, len(among)), Limit: int(s.limitUnits)}
	for _, d := range among {
		if seats > 0 && s.Values[d] >= 0 && s.costUnits[d] <= s.limitUnits {
			k.Doctors = append(k.Doctors, d)
			k.Costs = append(k.Costs, int(s.costUnits[d]))
		}
	}
	if seats < len(k.Costs) && k.affordsMoreThan(seats) {
		k.Seats = seats
	}
	subsets := 1 << min(len(k.Doctors), 20)
	return k, k.Cells() <= min(maxCells, cellsPerSubset*subsets)
}

// countCostsInUnits is for a prepared spec, which has costs only if they sum to more than its limit, and so to more than 0.
func (s *Spec) countCostsInUnits() {
	unit := int64(0)
	for _, cost := range s.Costs {
		unit = greatestCommonDivisor(unit, cost)
	}
	s.limitUnits = s.Limit / unit
	s.costUnits = make([]int64, len(s.Costs))
	for d, cost := range s.Costs {
		s.costUnits[d] = cost / unit
	}
}

func greatestCommonDivisor(a, b int64) int64 {
	for b != 0 {
		remainder := a % b
		a = b
		b = remainder
	}
	return a
}

// affordsMoreThan reports whether the budget covers one more than the given number of the cheapest doctors.
func (k Knapsack) affordsMoreThan(seats int) bool {
	cheapestFirst := slices.Clone(k.Costs)
	slices.Sort(cheapestFirst)
	total := 0
	for _, cost := range cheapestFirst[:seats+1] {
		total += cost
	}
	return total <= k.Limit
}

// Cells returns the size of the table, or more than maxCells if it is that large.
func (k Knapsack) Cells() int { return min(len(k.Doctors)*(k.Limit+1), maxCells+1) * (k.Seats + 1) }

// Steps returns what filling the table costs a work budget.
func (k Knapsack) Steps() int {
	const cellsPerStep = 8
	return k.Cells() / cellsPerStep
}

// Best returns the luckiest best subset, given the spec's values.
//
// It goes from the last doctor to the first. Invariant: most[seats][cost] is the most that the doctors from
// the present one on are worth within those seats and that cost, and takes records whether the present one
// is in such a set. Reading that back from the first doctor takes each one who loses nothing.
func (k Knapsack) Best(values []int64) (best Set) {
	width := k.Limit + 1
	states := (k.Seats + 1) * width
	seatUsed := min(k.Seats, 1) // with no limit on seats, there is one row and taking a doctor stays in it
	most := make([]int64, states)
	takes := make([]bool, len(k.Doctors)*states)
	for i, d := range slices.Backward(k.Doctors) {
		cost := k.Costs[i]
		for seats := k.Seats; seats >= seatUsed; seats-- {
			row := most[seats*width:][:width]
			rest := most[(seats-seatUsed)*width:][:width]
			takesHere := takes[i*states+seats*width:][:width]
			for budget := k.Limit; budget >= cost; budget-- {
				if with := rest[budget-cost] + values[d]; with >= row[budget] {
					row[budget] = with
					takesHere[budget] = true
				}
			}
		}
	}

	state := states - 1
	for i, d := range k.Doctors {
		if takes[i*states+state] {
			best = append(best, d)
			state -= seatUsed*width + k.Costs[i]
		}
	}
	return best
}
