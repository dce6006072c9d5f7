package substitutes

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// maxExhaustive is the largest pool whose subsets are all tried.
const maxExhaustive = 12

// exhaust tests every subset of the pool, smallest first so that a witness is easy to check.
func (r *Report) exhaust(spec *oracle.Spec, work *oracle.Work) {
	doctors := oracle.Everyone(spec.Size())
	sets := []oracle.Set{nil}
	scores := []oracle.Score{spec.Score(nil)} // by bit mask
	for _, d := range doctors {
		for _, set := range sets {
			if !work.Spend(spec.ScoreSteps(len(set) + 1)) {
				return
			}
			sets = append(sets, set.With(d))
			scores = append(scores, spec.Score(set.With(d)))
		}
	}
	masks := oracle.Everyone(len(sets))
	slices.SortFunc(masks, func(a, b int32) int { return scores[a].Compare(scores[b]) })
	level := make([]int, len(sets))
	for i := 1; i < len(masks); i++ {
		level[masks[i]] = level[masks[i-1]] + scores[masks[i]].Compare(scores[masks[i-1]])
	}
	slices.SortFunc(masks, func(a, b int32) int { return len(sets[a]) - len(sets[b]) })
	best := make([][]oracle.Set, len(sets))
	for _, mask := range masks {
		top := level[0]
		for sub := mask; ; sub = (sub - 1) & mask {
			if level[sub] > top {
				top = level[sub]
				best[mask] = nil
			}
			if level[sub] == top {
				best[mask] = append(best[mask], sets[sub])
			}
			if sub == 0 {
				break
			}
		}
		for i, d := range doctors {
			if mask>>i&1 == 1 && !r.decided() {
				r.compare(sets[mask], d, best[mask], best[mask&^(1<<i)], Exhaustion)
			}
		}
	}
	r.conclude(Exhaustion)
}
