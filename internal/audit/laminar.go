package audit

import (
	"cmp"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// gain is what a doctor adds.
type gain struct {
	value  int64
	doctor int32
}

// greatest returns the count greatest gains, or all if there are fewer, the greatest first. It overwrites the list.
func greatest(gains []gain, count int) []gain {
	const few = 32 // Up to this count, inserting into a short list is quicker than sorting the whole.
	if count > few {
		slices.SortFunc(gains, func(a, b gain) int { return cmp.Compare(b.value, a.value) })
		return gains[:min(len(gains), count)]
	}
	kept := gains[:0]
	for _, g := range gains {
		switch {
		case len(kept) < count:
			kept = append(kept, g)
		case count == 0 || g.value <= kept[count-1].value:
			continue
		}
		place := len(kept) - 1
		for ; place > 0 && kept[place-1].value < g.value; place-- {
			kept[place] = kept[place-1]
		}
		kept[place] = g
	}
	return kept
}

// improveLaminar returns a best set, if the feasible set held is not one.
//
// Under gross substitutes a set is best unless adding, dropping or exchanging one doctor improves it. Doctors of one leaf
// differ only in weight, so a set that is best among its contenders is best among all.
func improveLaminar(spec *oracle.Spec, held oracle.Set) (better oracle.Set, found bool) {
	better = bestLaminar(spec, contenders(spec, held))
	if slices.Equal(better, held) || spec.Compare(better, held) <= 0 {
		return nil, false
	}
	return bestLaminar(spec, oracle.Everyone(spec.Size())), true
}

// contenders returns the doctors held, and then the heaviest of the others in each leaf.
func contenders(spec *oracle.Spec, held oracle.Set) []int32 {
	heaviest := slices.Repeat([]gain{{value: math.MinInt64, doctor: nobody}}, len(spec.Tree))
	weights := spec.Weights()
	heldAhead := held
	for d := range int32(spec.Size()) {
		if len(heldAhead) > 0 && heldAhead[0] == d {
			heldAhead = heldAhead[1:]
			continue
		}
		if leaf := spec.Leaf[d]; weights.Of(d) > heaviest[leaf].value {
			heaviest[leaf] = gain{weights.Of(d), d}
		}
	}

	doctors := append(make([]int32, 0, len(held)+len(heaviest)), held...)
	for _, g := range heaviest {
		if g.doctor != nobody {
			doctors = append(doctors, g.doctor)
		}
	}
	return doctors
}

// bestLaminar finds a best set of some doctors from scratch, by dynamic programming up the tree. The best value of k
// doctors within a node is concave in k, so it is a falling list of gains, and a node's list is its
// children's, merged, cut at its maximum and raised by its own bonuses.
func bestLaminar(spec *oracle.Spec, among []int32) oracle.Set {
	lists := make([][]gain, len(spec.Tree))
	slab := make([]gain, 0, len(among))
	sizes := make([]int, len(spec.Tree))
	for _, d := range among {
		sizes[spec.Leaf[d]]++
	}
	for i, size := range sizes {
		lists[i] = slab[:0:size]
		slab = slab[size:size]
	}
	for _, d := range among {
		leaf := spec.Leaf[d]
		lists[leaf] = append(lists[leaf], gain{spec.Weight(d), d})
	}
	for i := len(lists) - 1; i >= 0; i-- {
		node := &spec.Tree[i]
		list := greatest(lists[i], min(node.Max, spec.Capacity))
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
