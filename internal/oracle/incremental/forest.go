package incremental

import (
	"cmp"
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// forest chooses where each doctor is an edge of a graph, and the members may not form a cycle.
//
// Invariant: between calls, held is the heaviest forest within the capacity among the doctors who are
// available, and parent joins two vertices exactly if held's edges connect them.
//
// Forests form a matroid, so Kruskal's algorithm finds the heaviest: go through the doctors from the
// heaviest down, and take each one who closes no cycle. A union-find cannot undo a join, so each call
// rebuilds it from the members.
type forest struct {
	tieRecord
	spec *oracle.Spec
	held []int32
	// waiting is the doctors who have had no offer, heaviest first.
	waiting []int32
	// parent is a union-find over the vertices. It is nil until the first call.
	parent []int32
}

// Consider implements oracle.Chooser. It chooses afresh from the members and the newcomers.
func (f *forest) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	candidates := f.held
	candidates = append(candidates, newcomers...)
	f.sortHeaviestFirst(candidates)

	f.held = nil
	f.disconnect(candidates)
	rejected := f.takeGreedily(candidates)
	return rejected, ctx.Err()
}

// Offer implements oracle.Chooser. The members who have not declined stay, and the forest grows from them.
func (f *forest) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if f.parent == nil {
		f.waiting = oracle.Everyone(f.spec.Size())
		f.sortHeaviestFirst(f.waiting)
	}

	f.disconnect(f.held)
	f.held = slices.DeleteFunc(f.held, oracle.SetOf(declined...).Has)
	for _, member := range f.held {
		f.connect(member)
	}

	kept := len(f.held)
	f.waiting = f.takeGreedily(f.waiting)
	return f.held[kept:], nil, ctx.Err()
}

// sortHeaviestFirst sorts doctors by falling value, and those of one value luckiest first.
func (f *forest) sortHeaviestFirst(doctors []int32) {
	slices.SortFunc(doctors, func(a, b int32) int {
		return cmp.Or(cmp.Compare(f.spec.Weight(b), f.spec.Weight(a)), cmp.Compare(a, b))
	})
}

// takeGreedily makes a member of each doctor in turn who fits and whose value is not negative.
// It returns the others, for whom it reuses the memory of its argument.
func (f *forest) takeGreedily(heaviestFirst []int32) []int32 {
	passedOver := heaviestFirst[:0]
	heldBefore := len(f.held)
	for _, doctor := range heaviestFirst {
		value := f.spec.Weight(doctor)
		taken := false
		if value >= 0 && len(f.held) < f.spec.Capacity {
			taken = f.connect(doctor)
		}
		if taken {
			f.held = append(f.held, doctor)
			f.noteTieIf(value == 0) // The set would be as good without them.
			continue
		}

		passedOver = append(passedOver, doctor)
		if len(f.held) > heldBefore {
			// The doctor taken last may have come first by the tie-break alone.
			lastTaken := f.held[len(f.held)-1]
			f.noteTieIf(f.spec.Weight(lastTaken) == value)
		}
	}
	return passedOver
}

// disconnect empties the union-find. It visits only the ends of the given doctors' edges, so that its
// cost does not grow with the graph, and so those must include every edge that has been connected.
func (f *forest) disconnect(doctors []int32) {
	if f.parent == nil {
		f.parent = oracle.Everyone(f.spec.Vertices) // Each vertex is its own root.
	}
	for _, doctor := range doctors {
		if edge := f.spec.Edges[doctor]; edge != oracle.NoEdge {
			f.parent[edge.U] = edge.U
			f.parent[edge.V] = edge.V
		}
	}
}

// connect adds a doctor's edge to the union-find. It reports false, and adds nothing, if the edge closes a cycle.
func (f *forest) connect(doctor int32) bool {
	edge := f.spec.Edges[doctor]
	if edge == oracle.NoEdge {
		return true
	}

	rootU := f.root(edge.U)
	rootV := f.root(edge.V)
	f.parent[rootU] = rootV
	return rootU != rootV
}

// root returns the vertex that stands for all those connected to the given one. It halves the path as it goes.
func (f *forest) root(vertex int32) int32 {
	for f.parent[vertex] != vertex {
		f.parent[vertex] = f.parent[f.parent[vertex]]
		vertex = f.parent[vertex]
	}
	return vertex
}
