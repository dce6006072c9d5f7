package audit

import "github.com/matchd/matchd/internal/oracle"

// improveForest tries every single drop, addition and exchange. In a matroid, a set that none of those improves is best.
func improveForest(spec *oracle.Spec, held oracle.Set) (oracle.Set, bool) {
	weakest := int32(-1)
	for _, x := range held {
		weakest = lighter(spec, weakest, x)
	}
	if weakest >= 0 && spec.Values[weakest] < 0 {
		return held.Without(weakest), true
	}
	trees := root(spec, held)
	for _, d := range oracle.Everyone(spec.Size()).Minus(held) {
		out, closes := trees.weakestBetween(spec, spec.Edges[d])
		switch {
		case !closes && len(held) < spec.Capacity:
			if spec.Values[d] > 0 {
				return held.With(d), true
			}
			continue
		case !closes:
			out = weakest
		}
		if out >= 0 && spec.Values[d] > spec.Values[out] {
			return exchanged(held, d, out), true
		}
	}
	return nil, false
}

// lighter returns whichever doctor has the lower value; a may be -1.
func lighter(spec *oracle.Spec, a, b int32) int32 {
	if a < 0 || spec.Values[b] < spec.Values[a] {
		return b
	}
	return a
}

// vertex is a vertex of a rooted forest.
type vertex struct {
	depth        int32 // 1 at a root
	tree         int32
	parent, edge int32
}

type rooted []vertex

func root(spec *oracle.Spec, held oracle.Set) rooted {
	incident := make([][]int32, spec.Vertices)
	for _, d := range held {
		if e := spec.Edges[d]; e != oracle.NoEdge {
			incident[e.U], incident[e.V] = append(incident[e.U], d), append(incident[e.V], d)
		}
	}
	forest := make(rooted, spec.Vertices)
	for start := range int32(spec.Vertices) {
		if forest[start].depth > 0 {
			continue
		}
		forest[start] = vertex{depth: 1, tree: start}
		for queue := []int32{start}; len(queue) > 0; queue = queue[1:] {
			at := queue[0]
			for _, d := range incident[at] {
				if next := spec.Edges[d].U + spec.Edges[d].V - at; forest[next].depth == 0 {
					forest[next] = vertex{forest[at].depth + 1, start, at, d}
					queue = append(queue, next)
				}
			}
		}
	}
	return forest
}

// weakestBetween reports whether an edge closes a cycle and, unless it is a loop, the lightest member on that.
func (f rooted) weakestBetween(spec *oracle.Spec, e oracle.Edge) (weakest int32, closes bool) {
	weakest = -1
	if e == oracle.NoEdge || f[e.U].tree != f[e.V].tree {
		return weakest, false
	}
	for u, v := e.U, e.V; u != v; u = f[u].parent {
		if f[u].depth < f[v].depth {
			u, v = v, u
		}
		weakest = lighter(spec, weakest, f[u].edge)
	}
	return weakest, true
}
