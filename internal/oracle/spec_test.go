package oracle_test

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

type set = oracle.Set

func quota(most int, members ...int32) oracle.Group { return oracle.Group{Members: members, Max: most} }

func seatFor(members ...int32) oracle.Slot { return oracle.Slot{Seats: 1, Members: members} }

// ranking is a strict ranking of four doctors, best first, with two seats.
func ranking(groups []oracle.Group, slots ...oracle.Slot) *oracle.Spec {
	return (&oracle.Spec{Ranked: true, Ranks: []int32{1, 2, 3, 4}, Capacity: 2, Groups: groups, Slots: slots}).Prepare()
}

// knapsack is a budget that the densest doctor, 0, only gets in the way of.
func knapsack() *oracle.Spec {
	return (&oracle.Spec{Values: []int64{7, 5, 5}, Costs: []int64{4, 3, 3}, Limit: 6, Capacity: oracle.Unlimited}).Prepare()
}

func triangle() *oracle.Spec {
	edges := []oracle.Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 2, V: 0}}
	return (&oracle.Spec{Values: []int64{1, 3, 2}, Edges: edges, Vertices: 3, Capacity: oracle.Unlimited}).Prepare()
}

func TestShapes(t *testing.T) {
	for name, test := range map[string]struct {
		spec *oracle.Spec
		want oracle.Shape
	}{
		"a ranking":                     {ranking(nil), oracle.Plain},
		"a quota that cannot bind":      {ranking([]oracle.Group{quota(2, 0, 1, 2)}), oracle.Plain},
		"nested quotas":                 {ranking([]oracle.Group{quota(1, 0, 1, 2), quota(0, 1)}), oracle.Laminar},
		"reserves that share no doctor": {ranking(nil, seatFor(2), seatFor(3)), oracle.Laminar},
		"reserves that overlap":         {ranking(nil, seatFor(1, 2), seatFor(2, 3)), oracle.Assignable},
		"a quota across a reserve":      {ranking([]oracle.Group{quota(1, 0, 1)}, seatFor(1, 2)), oracle.Unproven},
		"a forest":                      {triangle(), oracle.Graphic},
		"a budget":                      {knapsack(), oracle.Unproven},
	} {
		if test.spec.Shape != test.want {
			t.Errorf("%s: got shape %d, want %d", name, test.spec.Shape, test.want)
		}
	}
}

func TestAFeasibleSetKeepsEveryLimit(t *testing.T) {
	spec := (&oracle.Spec{Values: make([]int64, 5), Minimum: 2, Capacity: 3, Groups: []oracle.Group{quota(1, 0, 1)}}).Prepare()
	for name, test := range map[string]struct {
		set  set
		want bool
	}{
		"nobody":                 {nil, true},
		"fewer than the minimum": {set{2}, false},
		"the minimum":            {set{0, 2}, true},
		"over the quota":         {set{0, 1}, false},
		"the capacity":           {set{0, 2, 3}, true},
		"over the capacity":      {set{0, 2, 3, 4}, false},
	} {
		if got := spec.Feasible(test.set); got != test.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestBestSubsets(t *testing.T) {
	for name, test := range map[string]struct {
		spec *oracle.Spec
		want set
	}{
		"the top of a ranking":              {ranking(nil), set{0, 1}},
		"a quota passes over the second":    {ranking([]oracle.Group{quota(1, 0, 1)}), set{0, 2}},
		"a reserve reaches down":            {ranking(nil, seatFor(3)), set{0, 3}},
		"a doctor fills one reserve only":   {ranking(nil, seatFor(0), seatFor(0, 3)), set{0, 3}},
		"a forest drops its lightest edge":  {triangle(), set{1, 2}},
		"a budget is not filled by density": {knapsack(), set{1, 2}},
	} {
		got := test.spec.Best(oracle.Everyone(test.spec.Size()), nil, oracle.NewWork(t.Context(), 1e6))
		if !slices.Equal(got.Set, test.want) || !got.Exact {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestWithNoStepsTheBestSubsetIsGreedyAndNotExact(t *testing.T) {
	if got := knapsack().Best(set{0, 1, 2}, nil, oracle.NewWork(t.Context(), 0)); !slices.Equal(got.Set, set{0}) || got.Exact {
		t.Errorf("got %+v", got)
	}
}

func TestATieGoesToThoseKeptAndThenToTheLuckiest(t *testing.T) {
	spec := (&oracle.Spec{Values: []int64{1, 1, 1}, Capacity: 1}).Prepare()
	for want, keep := range map[int32]set{0: nil, 2: {2}} {
		if got := spec.Best(set{0, 1, 2}, keep, oracle.NewWork(t.Context(), 1e7)); !slices.Equal(got.Set, set{want}) || !got.Tied {
			t.Errorf("keeping %v: got %+v", keep, got)
		}
	}
}

func TestPositionsGoToWhoeverEarnsMostInAll(t *testing.T) {
	// Doctor 0 is best at both, and leaves the first to doctor 1, who can do nothing else.
	positions := []oracle.Slot{{Seats: 1, Members: set{0, 1}, Values: []int64{10, 8}}, {Seats: 1, Members: set{0}, Values: []int64{5}}}
	spec := (&oracle.Spec{Values: []int64{0, 0}, Slots: positions, Capacity: 2}).Prepare()
	if got := spec.Score(set{0, 1}).Value; got != 13 {
		t.Errorf("got %d", got)
	}
}

func TestASetVerifiesUnlessItDoesBetterWithoutSomeone(t *testing.T) {
	spec := (&oracle.Spec{Values: []int64{2, -1, 3, 1}, Capacity: 2}).Prepare()
	for _, test := range []struct {
		set  set
		want bool
	}{{set{0, 2}, true}, {set{3}, true}, {set{0, 1}, false}, {set{0, 2, 3}, false}} {
		if got := spec.Verify(t.Context(), test.set); got != test.want {
			t.Errorf("%v: got %v", test.set, got)
		}
	}
}

func TestATableChoosesItsFirstRowOnOffer(t *testing.T) {
	table := oracle.NewTable(3, []oracle.Row{{Set: set{0, 1}, Rank: 1}, {Set: set{2}, Rank: 2}})
	if got := table.Best(set{0, 2}, nil, nil).Set; !slices.Equal(got, set{2}) {
		t.Errorf("got %v", got)
	}
	if got := table.Best(set{0}, nil, nil).Set; len(got) > 0 || table.Feasible(set{0}) {
		t.Errorf("an unlisted set gave %v", got)
	}
}

func TestAPartOfTheWorkIsChargedToTheWhole(t *testing.T) {
	work := oracle.NewWork(t.Context(), 10)
	work.Within(4, func(part *oracle.Work) {
		if !part.Spend(3) || part.Spend(2) {
			t.Error("a part of 4 steps should have 3 and not 5")
		}
	})
	if work.Left() != 5 {
		t.Errorf("%d steps are left", work.Left())
	}
}

func TestAKnapsackTableCountsInItsLargestUnit(t *testing.T) {
	costs := []int64{4000, 2000, 2000, 2000, 8000}
	spec := (&oracle.Spec{Values: []int64{9, 4, 4, 4, 99}, Costs: costs, Limit: 7000, Capacity: oracle.Unlimited}).Prepare()
	for seats, want := range map[int]set{0: nil, 1: {0}, 2: {0, 1}, oracle.Unlimited: {0, 1}} {
		k, isKnapsack := spec.AsKnapsack(oracle.Everyone(5), seats)
		if got := k.Best(spec.Values); !isKnapsack || k.Limit != 3 || !slices.Equal(got, want) {
			t.Errorf("with %d seats: got %v from %+v", seats, got, k)
		}
	}
}
