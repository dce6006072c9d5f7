package incremental

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// turn is one call to a chooser. For Consider, the newcomers are given and the rejections are wanted.
// For Offer, those who declined are given and the new offers are wanted.
type turn struct {
	given, want oracle.Set
}

// chooserCase is a spec with a run of calls to one chooser, and what TieBroken reports after the last.
type chooserCase struct {
	name      string
	spec      oracle.Spec
	turns     []turn
	tieBroken bool
}

// testConsider runs cases in which doctors propose. Each spec must have the given shape.
func testConsider(t *testing.T, shape oracle.Shape, cases []chooserCase) {
	t.Helper()
	runCases(t, shape, cases, func(t *testing.T, chooser Chooser, newcomers []int32) []int32 {
		rejected, err := chooser.Consider(t.Context(), newcomers)
		if err != nil {
			t.Fatal(err)
		}
		return rejected
	})
}

// testOffer runs cases in which hospitals propose. Each spec must have the given shape.
func testOffer(t *testing.T, shape oracle.Shape, cases []chooserCase) {
	t.Helper()
	runCases(t, shape, cases, func(t *testing.T, chooser Chooser, declined []int32) []int32 {
		offered, retracted, err := chooser.Offer(t.Context(), declined)
		if err != nil {
			t.Fatal(err)
		}
		if len(retracted) > 0 {
			t.Errorf("retracted the offers to %v", retracted)
		}
		return offered
	})
}

// choosersFor returns the chooser that New picks for a small spec, and the one for large specs of its shape if there is another.
func choosersFor(spec *oracle.Spec) []Chooser {
	switch spec.Shape {
	case oracle.Assignable:
		return []Chooser{New(spec), &flow{spec: spec}}
	case oracle.Laminar:
		return []Chooser{New(spec), newLaminar(spec)}
	default:
		return []Chooser{New(spec)}
	}
}

func runCases(t *testing.T, shape oracle.Shape, cases []chooserCase, call func(*testing.T, Chooser, []int32) []int32) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			spec := c.spec.Prepare()
			if spec.Shape != shape {
				t.Fatalf("the spec has shape %d, want %d, so it would test another chooser", spec.Shape, shape)
			}

			for _, chooser := range choosersFor(spec) {
				for i, turn := range c.turns {
					got := oracle.SetOf(call(t, chooser, slices.Clone(turn.given))...)
					if !slices.Equal(got, turn.want) {
						t.Fatalf("%T, turn %d, given %v: got %v, want %v", chooser, i+1, turn.given, got, turn.want)
					}
				}
				if chooser.TieBroken() != c.tieBroken {
					t.Errorf("%T: TieBroken is %v, want %v", chooser, chooser.TieBroken(), c.tieBroken)
				}
			}
		})
	}
}

func TestAnUnprovenSpecHasNoChooser(t *testing.T) {
	knapsack := oracle.Spec{Values: []int64{3, 2}, Costs: []int64{2, 2}, Limit: 3, Capacity: 2}
	if chooser := New(knapsack.Prepare()); chooser != nil {
		t.Errorf("got a %T", chooser)
	}
}
