package verify

import (
	"testing"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/database"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestOnlyAPlaceThatWasNeverChosenMayHaveAnotherRank(t *testing.T) {
	m := mt.Compile(t, mt.Parse(t, `{"doctors": [{"id": "a", "secured": "x"}, {"id": "b", "ranking": ["x"]}],
		"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 2, "acceptUnlisted": true}}}]}`))
	options, err := solver.Resolve(nil, limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	solved, err := solver.Solve(t.Context(), m, options, nil)
	if err != nil {
		t.Fatal(err)
	}

	assignments := solved.Assignments()
	assignments[0].Rank = new(int32(1)) // as earlier releases stored it
	if err := audit(t.Context(), solved, assignments); err != nil {
		t.Error(err)
	}
	assignments[1].Rank = new(int32(2))
	if err := audit(t.Context(), solved, assignments); database.CauseOf(err) != database.Damaged {
		t.Errorf("a wrong rank gave %v", err)
	}
}
