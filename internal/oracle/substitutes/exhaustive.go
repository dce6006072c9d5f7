package substitutes

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// maxExhaustive is the largest pool whose subsets are all tried. That visits every subset of every
// subset, and 3^12 is about half a million.
const maxExhaustive = 12

// testAllSubsets tests every subset of the pool, smallest first so that a witness is easy to check.
// A subset is known by its bit mask, in which doctor d is bit d.
func (r *Report) testAllSubsets(spec *oracle.Spec, work *oracle.Work) {
	sets, scores, complete := scoreAllSubsets(spec, work)
	if !complete {
		return
	}

	// Scores are slow to compare, so each becomes a level: equal scores share one, and a better score has a higher.
	masks := oracle.Everyone(len(sets))
	slices.SortFunc(masks, func(a, b int32) int { return scores[a].Compare(scores[b]) })
	levels := make([]int, len(sets))
	for i := 1; i < len(masks); i++ {
		previous := masks[i-1]
		levels[masks[i]] = levels[previous]
		if scores[masks[i]].Compare(scores[previous]) > 0 {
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

// scoreAllSubsets returns every subset of the pool and its score, by mask, unless the budget runs out.
func scoreAllSubsets(spec *oracle.Spec, work *oracle.Work) (sets []oracle.Set, scores []oracle.Score, complete bool) {
	sets = []oracle.Set{nil}
	scores = []oracle.Score{spec.Score(nil)}
	for doctor := range int32(spec.Size()) {
		// Each doctor doubles the list: the sets so far, and then each of them with the doctor.
		for mask := range 1 << doctor {
			set := sets[mask].With(doctor)
			affordable := work.Spend(spec.ScoreSteps(len(set)))
			if !affordable {
				return nil, nil, false
			}
			sets = append(sets, set)
			scores = append(scores, spec.Score(set))
		}
	}
	return sets, scores, true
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
