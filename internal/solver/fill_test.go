package solver_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// mayFill reports whether an unplaced doctor could be given a seat at a hospital, which accepts them and which they did not rank.
func mayFill(truth *mt.Truth, m mt.Matching, d *pb.Doctor, hospital string) bool {
	held, _ := truth.Reach(m, hospital)
	return m[d.GetId()] == "" && mt.RankOf(d, hospital) == math.MaxInt32 &&
		truth.IsFeasible(m.After(mt.Matching{d.GetId(): hospital})) && truth.Compare(hospital, held|truth.Set(d.GetId()), held) >= 0
}

// mostFilled tries every way to give some doctors free seats.
func mostFilled(truth *mt.Truth, m mt.Matching, doctors []*pb.Doctor) int {
	if len(doctors) == 0 {
		return 0
	}
	most := mostFilled(truth, m, doctors[1:])
	for _, h := range truth.Instance.GetHospitals() {
		if mayFill(truth, m, doctors[0], h.GetId()) {
			most = max(most, 1+mostFilled(truth, m.After(mt.Matching{doctors[0].GetId(): h.GetId()}), doctors[1:]))
		}
	}
	return most
}

func TestFillingMovesNobodyAndKeepsEveryLimit(t *testing.T) {
	filledInAll := 0
	for seed := range 1500 {
		draw := mt.NewDraw(seed, seed%3 == 0)
		plain := seed%2 == 0
		instance := draw.Market(7, slices.Concat(mt.Substitutable, mt.Unproven, []mt.Maker{mt.Minimum})...)
		if plain {
			instance = draw.Market(7, mt.Plain)
		}
		if seed%5 < 2 {
			draw.AddCap(instance, mt.TurnsCap)
		}
		for _, d := range instance.GetDoctors() {
			d.Ranking = d.GetRanking()[:min(len(d.GetRanking()), draw.IntN(2))]
			d.Ranks = nil
		}
		truth := mt.NewTruth(instance)
		before, unfilled := solve(t, instance, nil)
		match, got := solve(t, instance, &pb.Options{Fill: true})

		filled := 0
		kept := maps.Clone(got)
		for _, a := range match.GetAssignments() {
			if a.GetFilled() && a.Rank == nil {
				filled++
				delete(kept, a.GetDoctor())
			}
		}
		summary := match.GetSummary()
		switch {
		case !maps.Equal(kept, unfilled), !truth.IsFeasible(got), int(summary.GetFilled()) != filled, int(summary.GetPlaced()) != len(got),
			match.GetStability().GetVerdict() != before.GetStability().GetVerdict(),
			plain && filled != mostFilled(truth, unfilled, instance.GetDoctors()):
			t.Fatalf("seed %d: got %s\non %s", seed, show(match), show(instance))
		}
		filledInAll += filled
	}
	if filledInAll < 1000 {
		t.Errorf("only %d places were filled", filledInAll)
	}
}

func TestAFreeSeatGoesToTheBestRanked(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
		"hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 1, "ranking": ["b", "c", "a"]}}}]}`)
	if _, got := solve(t, instance, &pb.Options{Fill: true}); !maps.Equal(got, mt.Matching{"b": "h"}) {
		t.Errorf("got %v", got)
	}
}
