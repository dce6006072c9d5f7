package incremental

import (
	"cmp"
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// forest chooses under a graphic matroid by Kruskal's algorithm.
type forest struct {
	luck
	spec    *oracle.Spec
	held    []int32 // heaviest first
	waiting []int32 // those who have had no offer, heaviest first
	parent  []int32 // a union-find over the vertices
}

func (f *forest) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	all := append(f.held, newcomers...) //nolint:gocritic // held is rebuilt below
	f.sort(all)
	f.held = nil
	f.reset(all)
	return f.extend(all), ctx.Err()
}

func (f *forest) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if f.parent == nil {
		f.waiting = oracle.Everyone(f.spec.Size())
		f.sort(f.waiting)
	}
	f.reset(f.held)
	f.held = slices.DeleteFunc(f.held, oracle.SetOf(declined...).Has)
	for _, d := range f.held {
		f.join(d)
	}
	kept := len(f.held)
	f.waiting = f.extend(f.waiting)
	return f.held[kept:], nil, ctx.Err()
}

func (f *forest) sort(doctors []int32) {
	slices.SortFunc(doctors, func(a, b int32) int {
		return cmp.Or(cmp.Compare(f.spec.Values[b], f.spec.Values[a]), cmp.Compare(a, b))
	})
}

// extend takes each doctor in turn who fits and costs nothing, and returns the others in place.
func (f *forest) extend(sorted []int32) []int32 {
	left := sorted[:0]
	start := len(f.held)
	for _, d := range sorted {
		value := f.spec.Values[d]
		if value >= 0 && len(f.held) < f.spec.Capacity && f.join(d) {
			f.held = append(f.held, d)
			f.noteTie(value == 0)
			continue
		}
		left = append(left, d)
		f.noteTie(len(f.held) > start && f.spec.Values[f.held[len(f.held)-1]] == value)
	}
	return left
}

// reset parts the ends of the given doctors' edges, which must cover every edge joined so far.
func (f *forest) reset(doctors []int32) {
	if f.parent == nil {
		f.parent = oracle.Everyone(f.spec.Vertices)
	}
	for _, d := range doctors {
		if e := f.spec.Edges[d]; e != oracle.NoEdge {
			f.parent[e.U] = e.U
			f.parent[e.V] = e.V
		}
	}
}

// join adds d's edge unless it closes a cycle.
func (f *forest) join(d int32) bool {
	e := f.spec.Edges[d]
	if e == oracle.NoEdge {
		return true
	}
	u := f.root(e.U)
	v := f.root(e.V)
	f.parent[u] = v
	return u != v
}

func (f *forest) root(v int32) int32 {
	for f.parent[v] != v {
		f.parent[v] = f.parent[f.parent[v]]
		v = f.parent[v]
	}
	return v
}
