package decide_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/decide"
	"github.com/matchd/matchd/internal/engine/tuning"
	"github.com/matchd/matchd/internal/market"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// run decides a market with no search first, and counts the audits.
func run(t *testing.T, instance *pb.Instance) (found mt.Matching, outcome decide.Outcome, audits int) {
	t.Helper()
	m := mt.Compile(t, instance)
	lottery := m.Lottery(&pb.Options{})
	prepared, err := engine.Prepare(t.Context(), m, lottery)
	if err != nil {
		t.Fatal(err)
	}
	nobody, err := m.ReadMatching(nil)
	if err != nil {
		t.Fatal(err)
	}
	outcome, err = decide.Run(t.Context(), prepared, nobody, decide.Config{
		Steps: 1e9, Tuning: tuning.Of(tuning.Latest()).Decide,
		Audit: func(matching *market.Matching) (*pb.Stability, error) {
			audits++
			found = mt.Matching{}
			for d, id := range m.Doctors {
				if h := matching.Of(int32(d)); h != market.Unplaced {
					found[id] = m.Hospitals[h].ID
				}
			}
			report, err := audit.Matching(t.Context(), m, matching, lottery, 1e9, nil)
			if err != nil {
				return nil, err
			}
			return report.Stability, nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return found, outcome, audits
}

func TestItAgreesWithTryingEveryMatching(t *testing.T) {
	hopeless := 0
	for seed := range 4000 {
		draw := mt.NewDraw(seed, seed%4 < 2)
		isPlain := seed%2 == 0
		var instance *pb.Instance
		if isPlain {
			instance = draw.AddFamilies(draw.Market(6, mt.Plain))
			for _, h := range instance.GetHospitals() {
				ranked := h.GetOracle().GetRanked()
				ranked.Minimum = draw.Int32N(ranked.GetCapacity() + 1)
			}
			if seed%3 == 0 {
				draw.AddSecured(instance)
			}
		} else {
			instance = draw.SearchedMarket(5)
		}
		found, outcome, audits := run(t, instance)
		truth := mt.NewTruth(instance)
		switch {
		case outcome.NoneExists:
			hopeless++
			if stable := truth.StableMatchings(); len(stable) > 0 {
				t.Fatalf("seed %d: none is said to exist, but %v is stable", seed, stable[0])
			}
		case outcome.Matching == nil || !truth.IsStable(found):
			t.Fatalf("seed %d: got %v, %+v", seed, found, outcome)
		}
		if isPlain && audits > 1 {
			t.Fatalf("seed %d: the formula for plain rankings let through a matching with a block", seed)
		}
	}
	if hopeless < 20 {
		t.Errorf("only %d markets had no stable matching", hopeless)
	}
}
