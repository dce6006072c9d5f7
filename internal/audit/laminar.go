package audit

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// bestLaminar finds a best set from scratch by dynamic programming up the tree. The best value of k
// doctors within a node is concave in k, so it is a falling list of gains, and a node's list is its
// children's, merged, cut at its maximum and raised by its own bonuses.
func bestLaminar(spec *oracle.Spec) oracle.Set {
	type gain struct {
		value  int64
		doctor int32
	}
	lists := make([][]gain, len(spec.Tree))
	slab := make([]gain, 0, spec.Size())
	sizes := make([]int, len(spec.Tree))
	for _, leaf := range spec.Leaf {
		sizes[leaf]++
	}
	for i, size := range sizes {
		lists[i] = slab[:0:size]
		slab = slab[size:size]
	}
	for d, leaf := range spec.Leaf {
		lists[leaf] = append(lists[leaf], gain{spec.Weight(int32(d)), int32(d)})
	}
	for i := len(lists) - 1; i >= 0; i-- {
		node := &spec.Tree[i]
		list := lists[i]
		slices.SortFunc(list, func(a, b gain) int { return cmp.Compare(b.value, a.value) })
		list = list[:min(len(list), node.Max, spec.Capacity)]
		for others := range list {
			list[others].value += node.Bonus(others)
		}
		lists[i] = list
		if i > 0 {
			lists[node.Parent] = append(lists[node.Parent], list...)
		}
	}
	best := make(oracle.Set, 0, len(lists[0]))
	for _, g := range lists[0] {
		if g.value > 0 {
			best = append(best, g.doctor)
		}
	}
	slices.Sort(best)
	return best
}
