package synth_test

import (
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestEveryPairOfRulesIsRefusedOrGivesAValidMarketInPartsToo(t *testing.T) {
	for _, oracle := range synth.Oracles {
		accepted := 0
		for i, first := range synth.Rules {
			for _, second := range synth.Rules[i:] {
				invented, err := synth.New(synth.Config{Doctors: 300, Choices: 4, Oracle: oracle, With: []string{first, second}})
				if err != nil {
					continue
				}
				accepted++
				joined := &pb.Instance{}
				for part := range invented.Parts {
					proto.Merge(joined, part)
				}
				if !proto.Equal(joined, invented.Whole()) {
					t.Errorf("%s with %s and %s: the parts are not the whole", oracle, first, second)
				}
				mt.Compile(t, joined)
			}
		}
		if accepted < len(synth.Rules) {
			t.Errorf("%s: only %d pairs of rules were accepted", oracle, accepted)
		}
	}
}

func TestIndifferentHospitalsKeepTheirMinimumsAndCrossingQuotas(t *testing.T) {
	const crossingQuotas = 6 // two groups and four schools
	for _, oracle := range synth.Oracles {
		instance, err := synth.Market(synth.Config{Doctors: 30, Seats: 6, Oracle: oracle, With: []string{"minimums", "crossing", "indifferent"}})
		if err != nil {
			t.Fatal(err)
		}
		mt.Compile(t, instance)
		for _, hospital := range instance.GetHospitals() {
			ranked := hospital.GetOracle().GetRanked()
			if !ranked.GetAcceptUnlisted() || ranked.GetMinimum() != 4 || len(ranked.GetQuotas()) < crossingQuotas {
				t.Errorf("%s: got %v", oracle, hospital)
			}
		}
	}
}
