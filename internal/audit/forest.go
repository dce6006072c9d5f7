package audit

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// improveForest applies the test for a heaviest set of a matroid: no member costs anything, and no
// outsider who is worth something fits beside the members who are worth as much or more.
func improveForest(spec *oracle.Spec, held oracle.Set) (oracle.Set, bool) {
	heaviestFirst := func(set oracle.Set) []int32 {
		return slices.SortedFunc(slices.Values(set), func(a, b int32) int { return cmp.Compare(spec.Weight(b), spec.Weight(a)) })
	}
	lighter := heaviestFirst(held)
	heavier := spec.NewTally()
	if len(held) > 0 && spec.Weight(lighter[len(held)-1]) < 0 {
		return held.Without(lighter[len(held)-1]), true
	}
	for _, d := range heaviestFirst(oracle.Everyone(spec.Size()).Minus(held)) {
		for len(lighter) > 0 && spec.Weight(lighter[0]) >= spec.Weight(d) {
			heavier.Push(lighter[0])
			lighter = lighter[1:]
		}
		if spec.Weight(d) <= 0 || !heavier.Fits(d) {
			continue
		}
		heavier.Push(d)
		for _, x := range lighter { // of whom d displaces one at most
			if !heavier.Fits(x) {
				return exchanged(held, d, x), true
			}
			heavier.Push(x)
		}
		return held.With(d), true
	}
	return nil, false
}
