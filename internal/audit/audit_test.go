package audit_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/oracle"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

const (
	stable   = pb.Verdict_VERDICT_STABLE
	unknown  = pb.Verdict_VERDICT_UNKNOWN
	unstable = pb.Verdict_VERDICT_UNSTABLE
)

func auditOf(t *testing.T, instance string, placed mt.Matching, steps int64, callbacks audit.Callbacks) *pb.Stability {
	t.Helper()
	m := mt.Compile(t, mt.Parse(t, instance))
	matching, err := m.ReadMatching(placed.Assignments())
	if err != nil {
		t.Fatal(err)
	}
	report, err := audit.Matching(t.Context(), m, matching, m.Lottery(nil), steps, callbacks)
	if err != nil {
		t.Fatal(err)
	}
	return report.Stability
}

// oneHospital has a, b and c all apply to h. Their tags overlap at b.
func oneHospital(oracle string) string {
	return `{"doctors": [{"id": "a", "ranking": ["h"], "tags": ["p"]}, {"id": "b", "ranking": ["h"], "tags": ["p", "q"]},
		{"id": "c", "ranking": ["h"], "tags": ["q"]}], "hospitals": [{"id": "h", "oracle": {` + oracle + `}}]}`
}

func holding(doctors string) mt.Matching {
	placed := mt.Matching{}
	for _, d := range strings.Fields(doctors) {
		placed[d] = "h"
	}
	return placed
}

const budget = `"valuation": {"values": {"a": 7, "b": 5, "c": 5}, "budget": {"limit": 6, "costs": {"a": 4, "b": 3, "c": 3}}}`

func TestEachShapeProvesItsBestSetAndBlocksAnother(t *testing.T) {
	for name, test := range map[string]struct{ oracle, best, worse string }{
		"a ranking":        {`"ranked": {"capacity": 2, "ranking": ["a", "b", "c"]}`, "a b", "a c"},
		"a free seat":      {`"ranked": {"capacity": 2, "ranking": ["a", "b", "c"]}`, "a b", "a"},
		"too many":         {`"ranked": {"capacity": 2, "ranking": ["a", "b", "c"]}`, "a b", "a b c"},
		"someone unlisted": {`"ranked": {"capacity": 2, "ranking": ["a"]}`, "a", "a c"},
		"a quota":          {`"ranked": {"capacity": 2, "ranking": ["a", "b", "c"], "quotas": [{"tag": "p", "max": 1}]}`, "a c", "b c"},
		"reserves": {`"ranked": {"capacity": 2, "ranking": ["c", "b", "a"], "reserves": [{"tag": "p", "seats": 1}, {"tag": ` +
			`"q", "seats": 1}]}`, "b c", "a c"},
		"a forest": {`"valuation": {"values": {"a": 1, "b": 2}, "forest": [{"doctor": "a", "ends": ["u", "v"]}, {"doctor": ` +
			`"b", "ends": ["u", "v"]}]}`, "b", "a"},
		"a budget": {budget, "b c", "a"},
		"a table":  {`"table": {"sets": [{"doctors": ["a", "b"]}, {"doctors": ["c"]}]}`, "a b", "c"},
	} {
		if got := auditOf(t, oneHospital(test.oracle), holding(test.best), 1e6, nil); got.GetVerdict() != stable {
			t.Errorf("%s: holding %s gave %v", name, test.best, got)
		}
		got := auditOf(t, oneHospital(test.oracle), holding(test.worse), 1e6, nil)
		if got.GetVerdict() != unstable || !slices.Equal(got.GetBlocks()[0].GetDoctors(), strings.Fields(test.best)) {
			t.Errorf("%s: holding %s gave %v", name, test.worse, got)
		}
	}
}

func TestATieOnEitherSideDoesNotBlock(t *testing.T) {
	const instance = `{"doctors": [{"id": "a", "ranking": ["g", "h"], "ranks": [1, 1]}, {"id": "b", "ranking": ["h"]}], "hospitals": [
		{"id": "g", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}, {"id": "h", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}]}`
	if got := auditOf(t, instance, mt.Matching{"a": "h"}, 0, nil); got.GetVerdict() != stable {
		t.Errorf("got %v", got)
	}
}

func TestADoctorPlacedWhereTheyDoNotRankIsUnwilling(t *testing.T) {
	const instance = `{"doctors": [{"id": "a"}], "hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}]}`
	if got := auditOf(t, instance, holding("a"), 0, nil); got.GetVerdict() != unstable || !slices.Equal(got.GetUnwilling(), []string{"a"}) {
		t.Errorf("got %v", got)
	}
}

func TestWithNoStepsASearchProvesNothing(t *testing.T) {
	if got := auditOf(t, oneHospital(budget), holding("b c"), 0, nil); got.GetVerdict() != unknown || len(got.GetUnproved()) != 1 {
		t.Errorf("got %v", got)
	}
}

// certifying gives every callback hospital one verdict.
type certifying struct {
	audit.Callbacks
	verdict pb.Verdict
}

func (c certifying) Certify(context.Context, int32, audit.Reach) (audit.Finding, error) {
	return audit.Finding{Verdict: c.verdict}, nil
}

func TestOnlyARealVerdictCountsForACallback(t *testing.T) {
	instance := oneHospital(`"callback": {}`)
	if got := auditOf(t, instance, holding("a"), 0, nil); got.GetVerdict() != unknown {
		t.Errorf("unasked: got %v", got)
	}
	conditional := pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE
	for given, want := range map[pb.Verdict]pb.Verdict{stable: stable, conditional: conditional, 0: unknown, 99: unknown} {
		if got := auditOf(t, instance, holding("a"), 0, certifying{verdict: given}); got.GetVerdict() != want {
			t.Errorf("%v: got %v", given, got)
		}
	}
}

// givesUp is a new kind of preference whose search never finishes.
type givesUp struct{ *oracle.Table }

func (givesUp) Best(oracle.Set, oracle.Set, *oracle.Work) oracle.Choice { return oracle.Choice{} }

func TestAnInexactSearchOfANewKindProvesNothing(t *testing.T) {
	preference := givesUp{oracle.NewTable(1, []oracle.Row{{Set: oracle.Set{0}, Rank: 1}})}
	if verdict, _, err := audit.Set(preference, nil, oracle.NewWork(t.Context(), 0)); verdict != unknown || err != nil {
		t.Errorf("got %v, %v", verdict, err)
	}
}

// Doctor d is worth d+1, and a quota counts those from 50 on. So the best set is the last under the quota and the last outside it.
func TestALargeQuotaIsAuditedToItsLastSeat(t *testing.T) {
	everyone := oracle.Everyone(100)
	values := make([]int64, len(everyone))
	for d := range values {
		values[d] = int64(d + 1)
	}
	for _, test := range []struct{ seats, quota int }{{32, 20}, {33, 20}, {40, 32}, {40, 33}} {
		quota := oracle.Group{Members: everyone[50:], Max: test.quota}
		spec := (&oracle.Spec{Values: values, Capacity: test.seats, Groups: []oracle.Group{quota}}).Prepare()
		best := everyone[50-(test.seats-test.quota) : 50].Union(everyone[100-test.quota:])
		if verdict, _, err := audit.Set(spec, best, oracle.NewWork(t.Context(), 0)); verdict != stable || err != nil {
			t.Errorf("%+v: the best set gave %v, %v", test, verdict, err)
		}
		for _, weakest := range []int32{best[0], int32(100 - test.quota)} {
			worse := best.Without(weakest).With(weakest - 1)
			verdict, better, err := audit.Set(spec, worse, oracle.NewWork(t.Context(), 0))
			if verdict != unstable || !slices.Equal(better, best) || err != nil {
				t.Errorf("%+v: without %d got %v, %v, %v", test, weakest, verdict, better, err)
			}
		}
	}
}
