package solver_test

import (
	"fmt"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// oneTie returns a market of the given size in which only x breaks a tie. Going by the order listed, it takes a and
// leaves b out, though a could go to y. Everyone else applies to z, which takes one of two that it ranks.
func oneTie(t *testing.T, applications, hospitals int) *pb.Instance {
	t.Helper()
	instance := mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["x"]}], "hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}},
		{"id": "z", "oracle": {"ranked": {"capacity": 1, "ranking": ["d0", "d1"]}}}]}`)
	for i := range applications - 3 {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint("d", i), Ranking: []string{"z"}})
	}
	for i := range hospitals - 3 {
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: fmt.Sprint("h", i), Oracle: instance.GetHospitals()[2].GetOracle()})
	}
	return instance
}

func TestOnlyALargeMarketWithRareTiesGoesWithoutTheHint(t *testing.T) {
	for name, test := range map[string]struct {
		applications, hospitals int
		doctorHasTie            bool
		placeable               int32
	}{
		"small, with rare ties":         {applications: 50_000, hospitals: 4, placeable: 3},
		"large, with rare ties":         {applications: 50_001, hospitals: 4, placeable: 0},
		"large, with a tie in a third":  {applications: 50_001, hospitals: 3, placeable: 3},
		"large, with a doctor in a tie": {applications: 50_001, hospitals: 4, doctorHasTie: true, placeable: 3},
	} {
		instance := oneTie(t, test.applications, test.hospitals)
		if test.doctorHasTie {
			instance.Doctors[0].Ranks = []int32{1, 1}
		}
		match, _ := solve(t, instance, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
		if summary := match.GetSummary(); summary.GetPlaced() != 2 || summary.GetPlaceable() != test.placeable {
			t.Errorf("%s: got %v, want 2 placed and %d placeable", name, summary, test.placeable)
		}
	}
}

func TestALargeOneSidedMarketGetsTheHintThoughFewHospitalsAreFull(t *testing.T) {
	const others = 50_000
	instance := oneTie(t, others+3, 10)
	for _, h := range instance.GetHospitals()[1:] {
		h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: &pb.Ranked{Capacity: new(int32(others)), AcceptUnlisted: true}}}
	}
	match, _ := solve(t, instance, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
	if summary := match.GetSummary(); summary.GetPlaced() != others+1 || summary.GetPlaceable() != others+2 {
		t.Errorf("got %v, want %d placed and one more placeable", summary, others+1)
	}
}
