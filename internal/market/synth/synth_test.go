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
		for i, first := range synth.Rules {
			for _, second := range synth.Rules[i:] {
				invented, err := synth.New(synth.Config{Doctors: 300, Choices: 4, Oracle: oracle, With: []string{first, second}})
				if err != nil {
					continue
				}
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
	}
}
