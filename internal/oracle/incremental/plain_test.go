package incremental

import (
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// ranking returns a spec with the given capacity and the given rank for each doctor.
func ranking(capacity int, ranks ...int32) oracle.Spec {
	return oracle.Spec{Ranked: true, Capacity: capacity, Ranks: ranks}
}

func TestPlainConsider(t *testing.T) {
	testConsider(t, oracle.Plain, []chooserCase{
		{
			name: "a better newcomer displaces the weakest member",
			spec: ranking(2, 0, 1, 2, 3, 4),
			turns: []turn{
				{given: oracle.Set{3}, want: nil},
				{given: oracle.Set{1}, want: nil},
				{given: oracle.Set{4}, want: oracle.Set{4}},
				{given: oracle.Set{2}, want: oracle.Set{3}},
				{given: oracle.Set{0}, want: oracle.Set{2}},
			},
		},
		{
			name: "one call both fills the seats and rejects",
			spec: ranking(3, 0, 1, 2, 3, 4),
			turns: []turn{
				{given: oracle.Set{2, 4, 3, 0, 1}, want: oracle.Set{3, 4}},
			},
		},
		{
			name: "no seats",
			spec: ranking(0, 0, 1),
			turns: []turn{
				{given: oracle.Set{0, 1}, want: oracle.Set{0, 1}},
			},
		},
		{
			name: "a tie for the last seat goes to the luckier doctor",
			spec: ranking(2, 0, 1, 1),
			turns: []turn{
				{given: oracle.Set{2, 1, 0}, want: oracle.Set{2}},
			},
			tieBroken: true,
		},
		{
			name: "a tie between members decides nothing",
			spec: ranking(2, 0, 0, 1),
			turns: []turn{
				{given: oracle.Set{2, 1, 0}, want: oracle.Set{2}},
			},
		},
	})
}

func TestPlainOffer(t *testing.T) {
	testOffer(t, oracle.Plain, []chooserCase{
		{
			name: "offers go down the ranking until it runs out",
			spec: ranking(2, 0, 1, 2, 3),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
				{given: oracle.Set{0}, want: oracle.Set{2}},
				{given: oracle.Set{1, 2}, want: oracle.Set{3}},
				{given: oracle.Set{3}, want: nil},
			},
		},
		{
			name: "more seats than doctors",
			spec: ranking(5, 0, 1),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
			},
		},
		{
			name: "a tie for the last offer goes to the luckier doctor",
			spec: ranking(2, 0, 1, 1),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
			},
			tieBroken: true,
		},
		{
			name: "a tie between two who get offers decides nothing",
			spec: ranking(2, 0, 0, 1),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
			},
		},
	})
}
