package solver_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestSeveralPlacesAreStableByBruteForce(t *testing.T) {
	t.Parallel()
	searched := 0
	for seed := range 1500 {
		draw := mt.NewDraw(seed, seed%3 == 0)
		makers := mt.Substitutable
		if seed%2 == 0 {
			makers = slices.Concat(mt.Unproven, []mt.Maker{mt.Plain, mt.Plain, mt.Minimum})
		}
		instance := draw.AddPlaces(draw.Market(5, makers...), seed%4 < 2)
		options := resolve(t, &pb.Options{Proposer: pb.Proposer(draw.IntN(3)), TieBreak: pb.TieBreak(draw.IntN(4))})
		solved, err := solver.Solve(t.Context(), mt.Compile(t, instance), options, nil)
		if err != nil {
			t.Fatal(seed, err)
		}
		truth := mt.NewTruth(instance)
		stability := solved.Overview.GetStability()
		isStable := stability.GetVerdict() == pb.Verdict_VERDICT_STABLE
		if isStable != truth.IsStableTimetable(mt.TimetableOf(solved.Assignments())) || !isStable && !stability.GetNoneExists() {
			t.Fatalf("seed %d: the verdict on %v is %v", seed, solved.Assignments(), stability)
		}
		for other := range truth.Timetables {
			if isStable {
				break
			}
			if truth.IsStableTimetable(other) {
				t.Fatalf("seed %d: missed %v", seed, other)
			}
		}
		if solved.Overview.GetSummary().FewestBlocks != nil {
			searched++
			if seed%4 == 3 {
				t.Fatalf("seed %d: substitutes and disjoint clashes needed a search", seed)
			}
		}
	}
	if searched < 100 {
		t.Errorf("only %d were searched", searched)
	}
}

func floored(d *mt.Draw) *pb.Oracle {
	o := mt.Indifferent(d)
	o.GetRanked().Floor = d.Int32N(o.GetRanked().GetCapacity()+1) * d.Int32N(2)
	return o
}

func TestTheAuditOfSeveralPlacesAndFloorsAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	verdicts := map[bool]int{}
	for seed := range 200 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AddPlaces(draw.Market(3, mt.Plain, mt.Groups, floored), seed%3 == 0)
		m := mt.Compile(t, instance)
		truth := mt.NewTruth(instance)
		for timetable := range truth.Timetables {
			checked, err := solver.Check(t.Context(), m, timetable.Assignments(), resolve(t, nil), true)
			if err != nil {
				t.Fatal(seed, err)
			}
			isStable := checked.Overview.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE
			verdicts[isStable]++
			if isStable != truth.IsStableTimetable(timetable) {
				t.Fatalf("seed %d: of %v, got %v", seed, timetable, checked.Overview.GetStability())
			}
		}
	}
	if min(verdicts[true], verdicts[false]) < 100 {
		t.Errorf("the verdicts were %v", verdicts)
	}
}

func TestTooManyPlacesOrAClashIsUnstable(t *testing.T) {
	m := mt.Compile(t, mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["x", "y"], "places": 2}],
		"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 2, "acceptUnlisted": true}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 2, "acceptUnlisted": true}}}], "clashes": [{"id": "c", "hospitals": ["x", "y"]}]}`))
	checked, err := solver.Check(t.Context(), m, mt.Timetable{"a": {"x", "y"}, "b": {"x", "y"}}.Assignments(), resolve(t, nil), true)
	if err != nil || !slices.Equal(checked.Overview.GetStability().GetUnwilling(), []string{"a", "b"}) {
		t.Errorf("got %v, %v", checked.Overview.GetStability(), err)
	}
}

func TestAnObjectiveWithSeveralPlacesAndFloorsIsBest(t *testing.T) {
	t.Parallel()
	refused := 0
	for seed := range 900 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(4, floored)
		if seed%4 > 0 {
			draw.AddPlaces(instance, false)
		}
		if seed%3 == 0 {
			shared := draw.AddCap(instance, mt.TurnsCap).GetSharedCaps()[0]
			shared.Floor = draw.Int32N(shared.GetCapacity() + 1)
		}
		objective := pb.Objective(1 + draw.IntN(3))
		truth := mt.NewTruth(instance)
		var best []int
		for timetable := range truth.Timetables {
			if merit := truth.MeritOf(timetable, objective); slices.Compare(merit, best) > 0 {
				best = merit
			}
		}

		m, err := market.Compile(instance, limits.Default())
		if err == nil {
			err = checkIsBest(t, m, truth, objective, best)
		}
		_, isRefused := errors.AsType[*problem.Error](err)
		namesFloors := isRefused && (strings.Contains(err.Error(), `"h`) || strings.Contains(err.Error(), `"cap"`))
		if (best == nil) != namesFloors || best != nil && err != nil {
			t.Fatalf("seed %d: the best is %v, and got %v", seed, best, err)
		}
		if isRefused {
			refused++
		}
	}
	if refused < 50 || refused > 600 {
		t.Errorf("%d were refused", refused)
	}
}

// checkIsBest solves a market, and then has the proof judge every other timetable too.
func checkIsBest(t *testing.T, m *market.Market, truth *mt.Truth, objective pb.Objective, best []int) error {
	t.Helper()
	solved, err := solver.Solve(t.Context(), m, resolve(t, &pb.Options{Objective: objective}), nil)
	if err != nil {
		return err
	}
	if got := truth.MeritOf(mt.TimetableOf(solved.Assignments()), objective); !slices.Equal(got, best) {
		t.Errorf("got %v, want %v", got, best)
	}
	for timetable := range truth.Timetables {
		merit := truth.MeritOf(timetable, objective)
		if merit == nil {
			continue
		}
		matching, err := m.ReadMatching(timetable.Assignments())
		if err != nil {
			return err
		}
		if isBest, err := audit.IsBestAssignment(t.Context(), m, matching, objective, audit.Ruled{}); isBest != slices.Equal(merit, best) {
			t.Fatalf("of %v, the proof says %v, %v", timetable, isBest, err)
		}
	}
	return nil
}
