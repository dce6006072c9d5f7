package solver_test

import (
	"maps"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// With one hospital, no tie at another can raise the warning in its place.
func TestEveryTieThatTheSeedDecidesAtOneHospitalIsNoticed(t *testing.T) {
	decided := 0
	for seed := range 6000 {
		draw := mt.NewDraw(seed, true)
		instance := draw.Market(7, mt.Substitutable...)
		if seed%5 == 0 {
			draw.AddSecured(instance)
		}
		for _, d := range instance.GetDoctors() {
			d.Ranking = []string{"h0"}
			d.Ranks = nil
			if d.GetSecured() != "h0" {
				d.Secured = ""
			}
		}
		o := &pb.Options{Proposer: proposers[seed%2]}
		match, got := solve(t, instance, o)
		if warns(match, "no seed") {
			decided++
			continue
		}
		for _, lotterySeed := range []string{"a", "b", "c"} {
			o.Seed = lotterySeed
			if _, other := solve(t, instance, o); !maps.Equal(got, other) {
				t.Fatalf("seed %d: %v and %v, with warnings %v\n%s", seed, got, other, match.GetWarnings(), show(instance))
			}
		}
	}
	if decided < 600 || decided > 5400 {
		t.Errorf("the lottery decided %d of the markets, so one of the two cases is hardly tried", decided)
	}
}
