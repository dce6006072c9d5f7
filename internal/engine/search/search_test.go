package search_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/engine/tuning"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

const (
	// Each case is run with this many seeds, so that none passes by luck.
	seeds      uint64 = 8
	ampleSteps int64  = 10_000_000
)

func configOf(steps int64, seed uint64) search.Config {
	return search.Config{
		Steps: steps, Seed: seed, Tuning: tuning.Of(tuning.Latest()),
		QueriesAreShort: func() bool { return false }, OnProgress: func(search.Progress) {},
	}
}

func prepare(t *testing.T, instance *pb.Instance, start mt.Matching) (*engine.Market, *market.Matching) {
	t.Helper()
	m := mt.Compile(t, instance)
	prepared, err := engine.Prepare(t.Context(), m, m.Lottery(&pb.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	matching, err := m.ReadMatching(start.Assignments())
	if err != nil {
		t.Fatal(err)
	}
	return prepared, matching
}

func named(m *engine.Market, matching *market.Matching) mt.Matching {
	placed := mt.Matching{}
	for d, id := range m.Doctors {
		if h := matching.Of(int32(d)); h != market.Unplaced {
			placed[id] = m.Hospitals[h].ID
		}
	}
	return placed
}

// run searches a market with a crowd added, and returns where the others end. The crowd likes best a hospital that has
// room for all of it, so it changes nothing but the market's size. It also ranks any hospitals that it is linked to.
func run(t *testing.T, e example, config search.Config, crowd int, linkedTo ...string) (mt.Matching, search.Outcome) {
	t.Helper()
	instance := mt.Parse(t, e.market)
	roomy := mt.Parse(t, `{"hospitals": [{"id": "roomy", "oracle": {"ranked": {"capacity": 100, "acceptUnlisted": true}}}]}`)
	instance.Hospitals = append(instance.Hospitals, roomy.GetHospitals()...)
	crowdPlaces := mt.Matching{}
	for i := range crowd {
		id := fmt.Sprint("crowd", i)
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id, Ranking: append([]string{"roomy"}, linkedTo...)})
		crowdPlaces[id] = "roomy"
	}
	m, start := prepare(t, instance, e.start.After(crowdPlaces))
	outcome, err := search.Run(t.Context(), m, start, config)
	if err != nil {
		t.Fatal(err)
	}
	placed := named(m, outcome.Matching)
	if outcome.Placed != len(placed) {
		t.Errorf("it counts %d placed in %v", outcome.Placed, placed)
	}
	maps.DeleteFunc(placed, func(_, hospital string) bool { return hospital == "roomy" })
	return placed, outcome
}

func TestSettlingAloneRepairsASimpleMarket(t *testing.T) {
	for name, e := range repairable {
		t.Run(name, func(t *testing.T) {
			if !mt.NewTruth(mt.Parse(t, e.market)).IsStable(e.want) {
				t.Fatalf("the case is wrong: %v is not stable", e.want)
			}
			for seed := range seeds {
				// Being short of queries rules out perturbing, and the linked crowd rules out backtracking.
				config := configOf(ampleSteps, seed)
				config.QueriesAreShort = func() bool { return true }
				got, outcome := run(t, e, config, 40, "x")
				if !maps.Equal(got, e.want) || outcome.FewestBlocks != 0 || outcome.NoneExists || outcome.OutOfSteps {
					t.Errorf("seed %d: got %v, %+v, want %v", seed, got, outcome, e.want)
				}
			}
		})
	}
}

func TestASmallMarketIsSolvedWithNoSteps(t *testing.T) {
	examples := maps.Clone(repairable)
	examples["settling goes in circles"] = trapped
	for name, e := range examples {
		if got, outcome := run(t, e, configOf(0, 0), 0); !maps.Equal(got, e.want) || outcome.FewestBlocks != 0 || outcome.NoneExists {
			t.Errorf("%s: got %v, %+v, want %v", name, got, outcome, e.want)
		}
	}
}

func TestPerturbingLeavesACircleInAPartTooLargeToBacktrack(t *testing.T) {
	for seed := range seeds {
		config := configOf(ampleSteps, seed)
		if got, outcome := run(t, trapped, config, 40, "w"); !maps.Equal(got, trapped.want) || outcome.FewestBlocks != 0 {
			t.Errorf("seed %d: got %v, %+v", seed, got, outcome)
		}
		config.QueriesAreShort = func() bool { return true }
		if got, outcome := run(t, trapped, config, 40, "w"); outcome.FewestBlocks != 1 || outcome.NoneExists {
			t.Errorf("seed %d, short of queries: got %v, %+v", seed, got, outcome)
		}
	}
}

func TestWithNoStableMatchingItProvesSoAndLeavesOneBlock(t *testing.T) {
	text := mt.Read(t, mt.Root("examples/markets/no-stable-matching.json"))
	budgets := example{market: string(text), start: mt.Matching{"f1": "l2", "f3": "l1"}}
	for name, e := range map[string]example{"a couple": coupleCircle, "minimums": minimumCircle, "budgets": budgets} {
		truth := mt.NewTruth(mt.Parse(t, e.market))
		got, outcome := run(t, e, configOf(ampleSteps, 0), 0)
		blocks := len(truth.Blocked(got)) + len(truth.CoupleBlocks(got))
		if !outcome.NoneExists || outcome.OutOfSteps || outcome.FewestBlocks != 1 || blocks != 1 || !truth.IsFeasible(got) {
			t.Errorf("%s: got %v with %d blocks, %+v", name, got, blocks, outcome)
		}
	}
}

func TestAProofNeedsFewMatchingsOrElseStepsAndASmallPart(t *testing.T) {
	// The circle's three doctors can be placed in 27 ways, and each of an unlinked crowd doubles that.
	for name, test := range map[string]struct {
		crowd                  int
		linkedTo               []string
		steps                  int64
		noneExists, outOfSteps bool
	}{
		"884,736 matchings and no steps":   {crowd: 15, noneExists: true, outOfSteps: true},
		"1,769,472 matchings and no steps": {crowd: 16, outOfSteps: true},
		"a part of 3 in a large market":    {crowd: 60, steps: ampleSteps, noneExists: true},
		"a part of 41, and too few steps":  {crowd: 38, linkedTo: []string{"x"}, steps: 5_000, outOfSteps: true},
	} {
		got, outcome := run(t, minimumCircle, configOf(test.steps, 0), test.crowd, test.linkedTo...)
		if outcome.NoneExists != test.noneExists || outcome.OutOfSteps != test.outOfSteps || outcome.FewestBlocks < 1 {
			t.Errorf("%s: got %+v", name, outcome)
		}
		if !mt.NewTruth(mt.Parse(t, minimumCircle.market)).IsFeasible(got) {
			t.Errorf("%s: %v breaks a minimum", name, got)
		}
	}
}

func TestRunningOutOfStepsIsNeverTakenForAProof(t *testing.T) {
	// The budgets run out in each stage in turn, backtracking among them.
	for steps := int64(1); steps < ampleSteps; steps *= 2 {
		config := configOf(steps, 0)
		config.QueriesAreShort = func() bool { return true }
		if got, outcome := run(t, trapped, config, 20); outcome.NoneExists {
			t.Errorf("%d steps: it ended at %v, and denies that %v is stable", steps, got, trapped.want)
		}
	}
}

func TestTheSeedAloneDecidesBetweenStableMatchings(t *testing.T) {
	opened := map[string]bool{}
	for seed := range 4 * seeds {
		got, outcome := run(t, eitherOpens, configOf(ampleSteps, seed), 0)
		again, outcomeAgain := run(t, eitherOpens, configOf(ampleSteps, seed), 0)
		if !maps.Equal(got, again) || outcome.Progress != outcomeAgain.Progress {
			t.Errorf("seed %d: got %v, %+v, and then %v, %+v", seed, got, outcome.Progress, again, outcomeAgain.Progress)
		}
		opened[got["a"]+got["b"]] = true
	}
	if !maps.Equal(opened, map[string]bool{"xx": true, "yy": true}) {
		t.Errorf("a and b went to %v", opened)
	}
}

// brokenHost is a callback that cannot answer.
type brokenHost struct{ search.Callback }

var errBroken = errors.New("broken")

func (brokenHost) Best(context.Context, oracle.Set, oracle.Set) (oracle.Set, error) {
	return nil, errBroken
}

func TestACallbacksErrorOrCancellingEndsTheSearch(t *testing.T) {
	m, start := prepare(t, mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["x"]}], "hospitals": [{"id": "x", "oracle": {"callback": {}}}]}`), nil)
	config := configOf(ampleSteps, 0)
	config.OffersWereMade = true
	config.Callback = func(int32) search.Callback { return brokenHost{} }
	if _, err := search.Run(t.Context(), m, start, config); !errors.Is(err, errBroken) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := search.Run(ctx, m, start, config); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestImprovingWantsFewerBlocksAndThenMorePlaced(t *testing.T) {
	// Only moving a from x to y would place both.
	const text = `{"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["x"]}], "hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "b"], "ranks": [%s]}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}]}`
	onePlaced := mt.Matching{"a": "x"}
	bothPlaced := mt.Matching{"a": "y", "b": "x"}
	for name, e := range map[string]example{
		"x ties them, so a can move":      {market: fmt.Sprintf(text, "1, 1"), start: onePlaced, want: bothPlaced},
		"x prefers a, who must stay":      {market: fmt.Sprintf(text, "1, 2"), start: onePlaced, want: onePlaced},
		"x prefers a, who must come back": {market: fmt.Sprintf(text, "1, 2"), start: bothPlaced, want: onePlaced},
	} {
		m, start := prepare(t, mt.Parse(t, e.market), e.start)
		problem := &optimise.Problem{
			Market: m, Objective: pb.Objective_OBJECTIVE_MOST_PLACED, ByLuck: []int32{0, 1}, HospitalsByLuck: []int32{0, 1},
		}
		outcome, err := search.Improve(t.Context(), search.Goal{Problem: problem}, start, configOf(ampleSteps, 0))
		if err != nil {
			t.Fatal(err)
		}
		if got := named(m, outcome.Matching); !maps.Equal(got, e.want) {
			t.Errorf("%s: got %v, want %v", name, got, e.want)
		}
	}
}
