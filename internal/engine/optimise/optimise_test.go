package optimise_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/engine/tuning"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

const (
	mostPlaced   = pb.Objective_OBJECTIVE_MOST_PLACED
	firstChoices = pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES
	lastChoices  = pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES

	// Each case is run with this many lotteries, so that none passes by luck.
	seeds = 8

	anyOne      = `"capacity": 1, "acceptUnlisted": true`
	prefersA    = `"capacity": 1, "ranking": ["a", "b"]`
	prefersB    = `"capacity": 1, "ranking": ["b", "a"]`
	bothWantX   = `{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["x", "y"]}`
	bHasOnlyX   = `{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["x"]}`
	capOfOne    = `{"id": "cap", "hospitals": ["x", "y"], "capacity": 1}`
	taggedAAndB = `{"id": "a", "ranking": ["x", "y"], "tags": ["t"]}, {"id": "b", "ranking": ["x"], "tags": ["t"]}, {"id": "c", "ranking": ["x"]}`
)

// twoHospitals is a market in which x and y have the given ranked oracles.
type twoHospitals struct{ doctors, x, y, caps string }

func (m twoHospitals) problem(t *testing.T, objective pb.Objective, seed int) *optimise.Problem {
	t.Helper()
	compiled := mt.Compile(t, mt.Parse(t, fmt.Sprintf(`{"doctors": [%s], "sharedCaps": [%s], "hospitals": [
		{"id": "x", "oracle": {"ranked": {%s}}}, {"id": "y", "oracle": {"ranked": {%s}}}]}`, m.doctors, m.caps, m.x, m.y)))
	lottery := compiled.Lottery(&pb.Options{Seed: strconv.Itoa(seed)})
	prepared, err := engine.Prepare(t.Context(), compiled, lottery)
	if err != nil {
		t.Fatal(err)
	}
	return &optimise.Problem{Market: prepared, Objective: objective, ByLuck: lottery.SingleOrder(), HospitalsByLuck: lottery.Hospitals()}
}

func named(p *optimise.Problem, assignment optimise.Assignment) mt.Matching {
	placed := mt.Matching{}
	for d, a := range assignment {
		if a != optimise.Nowhere {
			placed[p.Doctors[d]] = p.Hospitals[p.Applications[a].Hospital].ID
		}
	}
	return placed
}

// assignmentOf is the reverse of named.
func assignmentOf(p *optimise.Problem, placed mt.Matching) optimise.Assignment {
	assignment := slices.Repeat(optimise.Assignment{optimise.Nowhere}, len(p.Doctors))
	for d, id := range p.Doctors {
		for a := p.Start[d]; a < p.Start[d+1]; a++ {
			if p.Hospitals[p.Applications[a].Hospital].ID == placed[id] {
				assignment[d] = a
			}
		}
	}
	return assignment
}

func best(t *testing.T, p *optimise.Problem) mt.Matching {
	t.Helper()
	assignment, err := p.Best(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return named(p, assignment)
}

func TestEachObjectiveWeighsRanksInItsOwnWay(t *testing.T) {
	// One of a and b gets x, and the other y. A case is named for the ranks held if a gets x, and if b does.
	givingXTo := map[string]mt.Matching{"a": {"a": "x", "b": "y"}, "b": {"a": "y", "b": "x"}}
	type winners = map[pb.Objective]string
	for name, test := range map[string]struct {
		ranksOfA, ranksOfB string
		getsX              winners
	}{
		"1 and 4, or 3 and 3": {"1, 3", "3, 4", winners{mostPlaced: "a", firstChoices: "a", lastChoices: "b"}},
		"1 and 9, or 2 and 2": {"1, 2", "2, 9", winners{mostPlaced: "b", firstChoices: "a", lastChoices: "b"}},
		"1 and 2, or 1 and 3": {"1, 3", "1, 2", winners{mostPlaced: "a", firstChoices: "a", lastChoices: "a"}},
		"1 and 3, or 2 and 3": {"1, 3", "2, 3", winners{mostPlaced: "a", firstChoices: "a", lastChoices: "a"}},
	} {
		doctors := fmt.Sprintf(`{"id": "a", "ranking": ["x", "y"], "ranks": [%s]}, {"id": "b", "ranking": ["x", "y"], "ranks": [%s]}`, test.ranksOfA, test.ranksOfB)
		for objective, winner := range test.getsX {
			for seed := range seeds {
				p := twoHospitals{doctors: doctors, x: anyOne, y: anyOne}.problem(t, objective, seed)
				if got := best(t, p); !maps.Equal(got, givingXTo[winner]) {
					t.Errorf("%s, %v, seed %d: got %v, want x for %s", name, objective, seed, got, winner)
				}
				ifA := p.MeritOf(p.Matching(assignmentOf(p, givingXTo["a"])))
				ifB := p.MeritOf(p.Matching(assignmentOf(p, givingXTo["b"])))
				if order := ifA.Compare(ifB, objective); order == 0 || (order > 0) != (winner == "a") {
					t.Errorf("%s, %v: the merits compare as %d, want x for %s", name, objective, order, winner)
				}
			}
		}
	}
}

func TestEveryObjectivePlacesTheMostThatTheLimitsAllow(t *testing.T) {
	for name, test := range map[string]struct {
		market twoHospitals
		want   mt.Matching
	}{
		"a falls far so that b has a place": {
			twoHospitals{doctors: `{"id": "a", "ranking": ["x", "y"], "ranks": [1, 100]}, {"id": "b", "ranking": ["x"], "ranks": [2]}`, x: anyOne, y: anyOne},
			mt.Matching{"a": "y", "b": "x"},
		},
		"b is unacceptable": {
			twoHospitals{doctors: bHasOnlyX, x: `"capacity": 2, "ranking": ["a"]`, y: anyOne}, mt.Matching{"a": "x"},
		},
		"a quota has room for one of a and b": {
			twoHospitals{doctors: taggedAAndB, x: `"capacity": 3, "acceptUnlisted": true, "quotas": [{"tag": "t", "max": 1}]`, y: anyOne},
			mt.Matching{"a": "y", "b": "x", "c": "x"},
		},
		"a cap has room for one": {
			twoHospitals{doctors: `{"id": "a", "ranking": ["x"], "ranks": [2]}, {"id": "b", "ranking": ["y"]}`, x: anyOne, y: anyOne, caps: capOfOne},
			mt.Matching{"b": "y"},
		},
	} {
		for _, objective := range []pb.Objective{mostPlaced, firstChoices, lastChoices} {
			for seed := range seeds {
				p := test.market.problem(t, objective, seed)
				if got := best(t, p); !maps.Equal(got, test.want) {
					t.Errorf("%s, %v, seed %d: got %v, want %v", name, objective, seed, got, test.want)
				}
				want := p.MeritOf(p.Matching(assignmentOf(p, test.want)))
				nobody := p.MeritOf(p.Matching(assignmentOf(p, nil)))
				if want.Placed != len(test.want) || want.Compare(nobody, objective) <= 0 {
					t.Errorf("%s, %v: the merit %+v does not put placing first", name, objective, want)
				}
			}
		}
	}
}

func TestTheSeedDecidesBetweenEqualsAndTheOrderOfRowsDoesNot(t *testing.T) {
	const reversed = `{"id": "b", "ranking": ["x", "y"]}, {"id": "a", "ranking": ["x", "y"]}`
	placesOfA := map[string]bool{}
	for seed := range seeds {
		got := best(t, twoHospitals{doctors: bothWantX, x: anyOne, y: anyOne}.problem(t, mostPlaced, seed))
		again := best(t, twoHospitals{doctors: reversed, x: anyOne, y: anyOne}.problem(t, mostPlaced, seed))
		if !maps.Equal(got, again) {
			t.Errorf("seed %d: got %v, but %v with the rows reversed", seed, got, again)
		}
		placesOfA[got["a"]] = true
	}
	if !placesOfA["x"] || !placesOfA["y"] {
		t.Errorf("a only ever got %v", placesOfA)
	}
}

func TestAMarketIsOneSidedOnlyIfNoHospitalCaresWhomItGets(t *testing.T) {
	for name, test := range map[string]struct {
		x, caps string
		want    bool
	}{
		"seats":                {x: anyOne, want: true},
		"a ranking of one tie": {x: prefersA + `, "ranks": [1, 1]`, want: true},
		"a quota":              {x: `"capacity": 2, "acceptUnlisted": true, "quotas": [{"tag": "t", "max": 1}]`, want: true},
		"a cap":                {x: anyOne, caps: capOfOne, want: true},
		"a ranking":            {x: prefersA},
		"a reserve":            {x: anyOne + `, "reserves": [{"tag": "t", "seats": 1}]`},
		"a minimum":            {x: `"capacity": 2, "acceptUnlisted": true, "minimum": 2`},
		"a cap with a ranking": {x: prefersA + `, "ranks": [1, 1]`, caps: `{"id": "cap", "hospitals": ["x", "y"], "capacity": 1, "ranking": ["a", "b"]}`},
	} {
		p := twoHospitals{doctors: taggedAAndB, x: test.x, y: anyOne, caps: test.caps}.problem(t, mostPlaced, 0)
		if got := optimise.IsOneSided(p.Market); got != test.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// describe lists where each doctor may be, as in "a: x y none; b: x".
func describe(p *optimise.Problem, options *optimise.Options) string {
	excluded := p.ExcludedEntries(options)
	var doctors []string
	for d, id := range p.Doctors {
		places := []string{id + ":"}
		for entry := p.Start[d]; entry < p.Start[d+1]; entry++ {
			if !excluded[entry] {
				places = append(places, p.Hospitals[p.Choices[entry]].ID)
			}
		}
		if !options.MustBePlaced[d] {
			places = append(places, "none")
		}
		doctors = append(doctors, strings.Join(places, " "))
	}
	return strings.Join(doctors, "; ")
}

func TestPruningStrikesOutOnlyWhatNoStableMatchingHas(t *testing.T) {
	const crossed = `{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["y", "x"]}`
	const aTies = `{"id": "a", "ranking": ["x", "y"], "ranks": [1, 1]}, {"id": "b", "ranking": ["x"]}`
	const bTies = `{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["x", "y"], "ranks": [1, 1]}`
	for name, test := range map[string]struct {
		market twoHospitals
		want   string
	}{
		"a and x are each other's first": {twoHospitals{doctors: bHasOnlyX, x: prefersA, y: prefersA}, "a: x; b: none"},
		"b is then sure of y":            {twoHospitals{doctors: bothWantX, x: prefersA, y: prefersA}, "a: x; b: y"},
		"two matchings are stable":       {twoHospitals{doctors: crossed, x: prefersB, y: prefersA}, "a: x y; b: y x"},
		"x ties its applicants":          {twoHospitals{doctors: bHasOnlyX, x: anyOne, y: anyOne}, "a: x y; b: x none"},
		"a may leave x for a tie":        {twoHospitals{doctors: aTies, x: prefersA, y: anyOne}, "a: x y; b: x none"},
		"b loses one side of a tie":      {twoHospitals{doctors: bTies, x: prefersA, y: anyOne}, "a: x; b: y"},
		"x may be unable to open":        {twoHospitals{doctors: bHasOnlyX, x: `"capacity": 2, "minimum": 2, "ranking": ["a"]`, y: anyOne}, "a: x y; b: none"},
		"a cap may turn either away":     {twoHospitals{doctors: crossed, x: prefersB, y: prefersA, caps: capOfOne}, "a: x y none; b: y x none"},
	} {
		for seed := range seeds {
			p := test.market.problem(t, mostPlaced, seed)
			options, err := p.StableOptions(t.Context(), tuning.Of(tuning.Latest()).Improve.MostPruningRounds)
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(p, options); got != test.want {
				t.Errorf("%s, seed %d: got %q, want %q", name, seed, got, test.want)
			}
		}
	}
}

func TestPolishingImprovesAnAssignmentWithinItsCutoffs(t *testing.T) {
	const needsTwo = `"capacity": 2, "minimum": 2, "acceptUnlisted": true`
	const bPrefersY = `{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["y", "x"]}`
	aAtX := mt.Matching{"a": "x"}
	bothAtX := mt.Matching{"a": "x", "b": "x"}
	for name, test := range map[string]struct {
		market      twoHospitals
		start, want mt.Matching
	}{
		"a makes way for an equal":           {twoHospitals{doctors: bHasOnlyX, x: anyOne, y: anyOne}, aAtX, mt.Matching{"a": "y", "b": "x"}},
		"a is above the cutoff, so stays":    {twoHospitals{doctors: bHasOnlyX, x: prefersA, y: anyOne}, aAtX, aAtX},
		"an open hospital keeps its minimum": {twoHospitals{doctors: bPrefersY, x: needsTwo, y: anyOne}, bothAtX, bothAtX},
		"a closed hospital stays closed":     {twoHospitals{doctors: bHasOnlyX, x: needsTwo, y: anyOne}, nil, mt.Matching{"a": "y"}},
	} {
		for seed := range seeds {
			p := test.market.problem(t, mostPlaced, seed)
			polished, _, err := p.Polished(t.Context(), assignmentOf(p, test.start), optimise.Polish{Objective: mostPlaced})
			if got := named(p, polished); err != nil || !maps.Equal(got, test.want) {
				t.Errorf("%s, seed %d: got %v, %v, want %v", name, seed, got, err, test.want)
			}
		}
	}
}

func TestCancellingEndsAFlowAndAPruning(t *testing.T) {
	p := twoHospitals{doctors: bothWantX, x: anyOne, y: anyOne}.problem(t, mostPlaced, 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Best(ctx, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("the flow gave %v", err)
	}
	if _, err := p.StableOptions(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("pruning gave %v", err)
	}
}
