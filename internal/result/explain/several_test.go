package explain_test

import (
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result/explain"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestEachMissedPlaceIsExplained(t *testing.T) {
	clashes := 0
	for seed := range 500 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AddPlaces(draw.Market(6, mt.Substitutable...), false)
		truth := mt.NewTruth(instance)
		solved := solve(t, instance, nil)
		timetable := mt.TimetableOf(solved.Assignments())
		explainer := explain.New(solved)
		sentences, err := explainer.Sentences(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for d, doctor := range instance.GetDoctors() {
			e, err := explainer.Doctor(t.Context(), doctor.GetId(), false)
			if err != nil {
				t.Fatal(err)
			}
			var refusedBy []string
			for i, r := range e.GetRejections() {
				if r.GetText() != sentences[d][1+i] || r.GetReason() == pb.Rejection_REASON_BLOCKED {
					t.Fatalf("seed %d: got %v, and in the report %q", seed, r, sentences[d][1+i])
				}
				if r.GetReason() != pb.Rejection_REASON_CLASH {
					refusedBy = append(refusedBy, r.GetHospital())
					continue
				}
				clashes++
				if len(r.GetHeld()) != int(r.GetSeats()) || !slices.Contains(timetable[doctor.GetId()], r.GetHeld()[0]) {
					t.Fatalf("seed %d: got %v", seed, r)
				}
			}
			wanted := slices.DeleteFunc(slices.Clone(doctor.GetRanking()), func(h string) bool { return !truth.Wants(timetable, doctor, h) })
			if !slices.Equal(refusedBy, wanted) {
				t.Fatalf("seed %d: %s wants %v, and is told of %v", seed, doctor.GetId(), wanted, refusedBy)
			}
		}
	}
	if clashes == 0 {
		t.Error("no clash was met")
	}
}
