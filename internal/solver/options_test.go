package solver_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine/tuning"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestOnlyADefaultBudgetOfQueriesGrowsWithTheMarket(t *testing.T) {
	// It has three applications and two hospitals.
	m := mt.Compile(t, mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["x"]}], "hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["b", "a"]}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}]}`))
	for name, test := range map[string]struct {
		limit       limits.Limit
		asked, want int64
	}{
		"a default that is too small": {limit: limits.Limit{Value: 1, OnlyDefault: true}, want: 5},
		"a default that is enough":    {limit: limits.Limit{Value: 9, OnlyDefault: true}, want: 9},
		"a budget that is asked for":  {limit: limits.Limit{Value: 1, OnlyDefault: true}, asked: 2, want: 2},
		"a server's limit":            {limit: limits.Limit{Value: 1}, want: 1},
	} {
		l := limits.Default()
		l.Queries = test.limit
		o, err := solver.ResolveFor(m, &pb.Options{MaxQueries: test.asked}, l)
		if err != nil || o.GetMaxQueries() != test.want {
			t.Errorf("%s: got %d and %v, want %d", name, o.GetMaxQueries(), err, test.want)
		}
	}
}

func TestOnlyAKnownTuningIsAccepted(t *testing.T) {
	for version, isKnown := range map[int32]bool{-1: false, 0: false, 1: true, tuning.Latest() + 1: false} {
		if _, err := solver.Resolve(&pb.Options{TuningVersion: &version}, limits.Default()); (err == nil) != isKnown {
			t.Errorf("version %d: got %v", version, err)
		}
	}
}
