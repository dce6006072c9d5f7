package substitutes

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// maxExhaustive is the largest pool whose subsets are all tried. That visits every subset of every
// subset, and 3^12 is about half a million.
const maxExhaustive = 12

// stepsPerComparedSet is what each subset of a preference that is no spec charges the work budget. Such a preference
// does not say what comparing costs, so this allows 16 steps for each of the dozen comparisons that sorting makes of a set.
const stepsPerComparedSet = 16 * maxExhaustive

// testSpec tests every subset of a spec's pool, unless the budget runs out.
func (r *Report) testSpec(spec *oracle.Spec, work *oracle.Work) {
	sets := allSubsets(spec.Size())
	scores := make([]oracle.Score, len(sets))
	scores[0] = spec.Score(nil)
	for mask := 1; mask < len(sets); mask++ {
		affordable := work.Spend(spec.ScoreSteps(len(sets[mask])))
		if !affordable {
			return
		}
		scores[mask] = spec.Score(sets[mask])
	}
	r.testAllSubsets(sets, func(a, b int32) int { return scores[a].Compare(scores[b]) })
}

// testPreference is testSpec for any preference, which it knows only by Feasible and Compare.
func (r *Report) testPreference(p oracle.Preference, work *oracle.Work) {
	sets := allSubsets(p.Size())
	affordable := work.Spend(stepsPerComparedSet * len(sets))
	if !affordable {
		return
	}
	feasibility := make([]int, len(sets)) // 1 for a feasible set, which beats every infeasible one
	for mask, set := range sets {
		if p.Feasible(set) {
			feasibility[mask] = 1
		}
	}
	r.testAllSubsets(sets, func(a, b int32) int {
		if feasibility[a] == 0 || feasibility[b] == 0 {
			return feasibility[a] - feasibility[b]
		}
		return p.Compare(sets[a], sets[b])
	})
}

// testAllSubsets tests every subset of the pool, smallest first so that a witness is easy to check.
// A subset is known by its bit mask, in which doctor d is bit d. compare is positive if a is the better one.
func (r *Report) testAllSubsets(sets []oracle.Set, compare func(a, b int32) int) {
	// Sets are slow to compare, so each gets a level: tied sets share one, and a better set has a higher.
	masks := oracle.Everyone(len(sets))
	slices.SortFunc(masks, compare)
	levels := make([]int, len(sets))
	for i := 1; i < len(masks); i++ {
		previous := masks[i-1]
		levels[masks[i]] = levels[previous]
		if compare(masks[i], previous) > 0 {
			levels[masks[i]]++
		}
	}

	// Going by size also means that the best subsets of each smaller set are known when they are needed.
	slices.SortFunc(masks, func(a, b int32) int { return len(sets[a]) - len(sets[b]) })
	bestOf := make([][]oracle.Set, len(sets))
	for _, mask := range masks {
		bestOf[mask] = bestSubsetsOf(mask, sets, levels)
		for _, removed := range sets[mask] {
			if r.decided() {
				return
			}
			smaller := mask &^ (1 << removed)
			r.testPair(sets[mask], removed, bestOf[mask], bestOf[smaller], Exhaustion)
		}
	}
	r.conclude(Exhaustion)
}

// allSubsets returns every subset of a pool, by mask.
func allSubsets(size int) []oracle.Set {
	sets := []oracle.Set{nil}
	for doctor := range int32(size) {
		// Each doctor doubles the list: the sets so far, and then each of them with the doctor.
		for mask := range 1 << doctor {
			sets = append(sets, sets[mask].With(doctor))
		}
	}
	return sets
}

// bestSubsetsOf returns those subsets of a mask that have the highest level among them.
func bestSubsetsOf(mask int32, sets []oracle.Set, levels []int) (best []oracle.Set) {
	highest := levels[0]
	// Taking away 1 and masking steps to the next lower subset, so this visits them all, the empty one last.
	for subset := mask; ; subset = (subset - 1) & mask {
		if levels[subset] > highest {
			highest = levels[subset]
			best = nil
		}
		if levels[subset] == highest {
			best = append(best, sets[subset])
		}
		if subset == 0 {
			return best
		}
	}
}
