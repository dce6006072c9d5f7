package runner_test

import (
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/runner"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestAPanicFailsThatMatchAlone(t *testing.T) {
	runner.PanicOnSeed(t, "unlucky")
	s := st.Start(t, st.SQLite(t), nil)
	market := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
	market.Start(t, s.Client, "m", &pb.Options{Seed: "unlucky"})
	failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError()
	if !strings.Contains(failure.GetMessage(), "internal error") || s.Logs.FilterMessage("match panicked").Len() != 1 {
		t.Errorf("got %v, and logged %v", failure, s.Logs.All())
	}
	market.Check(t, s.Client, market.Start(t, s.Client, "", nil).GetId())
}
