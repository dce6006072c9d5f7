package incremental

import (
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// triangle has five doctors of the given values. Doctors 0, 1 and 2 are the sides of a triangle, so at
// most two of them can be held. Doctor 3 is an edge that leads away from it, and doctor 4 has no edge.
func triangle(capacity int, values ...int64) oracle.Spec {
	return oracle.Spec{
		Capacity: capacity,
		Values:   values,
		Vertices: 4,
		Edges:    []oracle.Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 2, V: 0}, {U: 2, V: 3}, oracle.NoEdge},
	}
}

func TestForestConsider(t *testing.T) {
	testConsider(t, oracle.Graphic, []chooserCase{
		{
			name: "a cycle loses its lightest edge, not the lightest member",
			spec: triangle(5, 50, 40, 30, 20, 10),
			turns: []turn{
				{given: oracle.Set{1, 2, 3, 4}, want: nil},
				{given: oracle.Set{0}, want: oracle.Set{2}},
			},
		},
		{
			name: "a full hospital loses its lightest member",
			spec: triangle(2, 50, 40, 30, 20, 10),
			turns: []turn{
				{given: oracle.Set{3, 4}, want: nil},
				{given: oracle.Set{0}, want: oracle.Set{4}},
				{given: oracle.Set{1}, want: oracle.Set{3}},
			},
		},
		{
			name: "a doctor of negative value is rejected from a free seat",
			spec: triangle(5, 50, 40, 30, -1, 10),
			turns: []turn{
				{given: oracle.Set{0, 3}, want: oracle.Set{3}},
			},
		},
		{
			name: "a doctor who adds nothing is kept by the tie-break",
			spec: triangle(5, 50, 40, 30, 0, 10),
			turns: []turn{
				{given: oracle.Set{0, 3}, want: nil},
			},
			tieBroken: true,
		},
		{
			name: "a tie on a cycle goes to the luckier doctor",
			spec: triangle(5, 50, 40, 40, 20, 10),
			turns: []turn{
				{given: oracle.Set{0, 2}, want: nil},
				{given: oracle.Set{1}, want: oracle.Set{2}},
			},
			tieBroken: true,
		},
		{
			name: "a tie between members decides nothing",
			spec: triangle(5, 50, 50, 30, 20, 10),
			turns: []turn{
				{given: oracle.Set{0, 1, 2}, want: oracle.Set{2}},
			},
		},
	})
}

func TestForestOffer(t *testing.T) {
	testOffer(t, oracle.Graphic, []chooserCase{
		{
			name: "an edge gets an offer once its cycle is broken",
			spec: triangle(3, 50, 40, 30, 20, 10),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1, 3}},
				{given: oracle.Set{3}, want: oracle.Set{4}}, // Doctor 2 would still close the triangle.
				{given: oracle.Set{0}, want: oracle.Set{2}},
			},
		},
		{
			name: "a doctor of negative value gets no offer",
			spec: triangle(5, 50, 40, 30, -1, 10),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1, 4}},
			},
		},
		{
			name: "a tie on a cycle goes to the luckier doctor",
			spec: triangle(5, 50, 40, 40, 20, 10),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1, 3, 4}},
			},
			tieBroken: true,
		},
		{
			name: "a tie between two who get offers decides nothing",
			spec: triangle(5, 50, 50, 30, 20, 10),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1, 3, 4}},
			},
		},
	})
}
