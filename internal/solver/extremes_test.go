package solver_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// applicants returns a market of one hospital, with n more doctors who apply to it, and their ids.
func applicants(t *testing.T, n int, doctors, oracle string) (*pb.Instance, []string) {
	t.Helper()
	instance := mt.Parse(t, `{"doctors": [`+doctors+`], "hospitals": [{"id": "h", "oracle": {`+oracle+`}}]}`)
	var ids []string
	for d := range n {
		ids = append(ids, fmt.Sprint("d", d))
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: ids[d], Ranking: []string{"h"}, Tags: []string{"x"}})
	}
	return instance, ids
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAHugeBonusDoesNotOverflowTheBound(t *testing.T) {
	for _, budget := range []string{"", `"budget": {"limit": 2, "costs": {"a": 1, "b": 1, "c": 1}},`} {
		instance, ids := applicants(t, 12, `{"id": "a", "ranking": ["h"]}, {"id": "b", "ranking": ["h"]}, {"id": "c", "ranking": ["h"]}`, `"valuation": {`+budget+`
			"values": {"a": 3, "b": 2, "c": 2}, "groups": [{"tag": "x", "marginals": [9e11]}], "conflicts": [{"doctors": ["a", "b"]}, {"doctors": ["a", "c"]}]}`)
		for _, id := range ids {
			instance.GetHospitals()[0].GetOracle().GetValuation().GetValues()[id] = 1
		}
		match, got := solve(t, instance, nil)
		if got["a"] != "" || got["b"] == "" || got["c"] == "" || match.GetStability().GetVerdict() != stable {
			t.Errorf("got %v, %v", got, match.GetStability())
		}
	}
}

func TestMemoryDoesNotFollowDoctorsTimesHospitals(t *testing.T) {
	instance := generate(t, synth.Config{Doctors: 5000, Hospitals: 5000, Choices: 2})
	for _, h := range instance.GetHospitals() {
		h.GetOracle().GetRanked().AcceptUnlisted = true
		h.GetOracle().GetRanked().Capacity = new(int32(2_000_000_000))
		h.GetOracle().GetRanked().Reserves = []*pb.Reserve{{Tag: "rural", Seats: new(int32(2_000_000_000))}}
	}
	instance.GetDoctors()[0].Tags = []string{"rural"}
	var got mt.Matching
	if used := allocated(func() { _, got = solve(t, instance, nil) }); len(got) != 5000 || used > 20<<20 {
		t.Errorf("placed %d with %d bytes", len(got), used)
	}
}

func TestOneLongTableRowIsNotQuadratic(t *testing.T) {
	instance, ids := applicants(t, 10_000, "", `"table": {"sets": [{}]}`)
	instance.GetHospitals()[0].GetOracle().GetTable().GetSets()[0].Doctors = ids
	var got mt.Matching
	if used := allocated(func() { _, got = solve(t, instance, nil) }); len(got) != 10_000 || used > 200<<20 {
		t.Errorf("placed %d with %d bytes", len(got), used)
	}
}

func TestManyOverlappingReservesCostOnlyTheirMemberships(t *testing.T) {
	instance, _ := applicants(t, 500, "", `"ranked": {"capacity": 5, "acceptUnlisted": true}`)
	ranked := instance.GetHospitals()[0].GetOracle().GetRanked()
	draw := mt.NewDraw(1, false)
	for tag := range 128 {
		ranked.Reserves = append(ranked.Reserves, &pb.Reserve{Tag: fmt.Sprint(tag), Seats: new(int32(1))})
	}
	for _, d := range instance.GetDoctors() {
		d.Tags = nil
		for _, tag := range draw.Perm(128)[:64] {
			d.Tags = append(d.Tags, fmt.Sprint(tag))
		}
	}
	if used := allocated(func() { solve(t, instance, nil) }); used > 16<<20 {
		t.Errorf("32,000 memberships took %d bytes", used)
	}
	for h := range 9 {
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: fmt.Sprint(h), Oracle: instance.GetHospitals()[0].GetOracle()})
		for _, d := range instance.GetDoctors() {
			d.Ranking = append(d.Ranking, fmt.Sprint(h))
		}
	}
	l := limits.Default()
	l.Entries.Value = 100_000
	if _, err := market.Compile(instance, l); err == nil || !strings.Contains(err.Error(), "the tags that hospitals count") {
		t.Errorf("320,000 memberships gave %v", err)
	}
}

func TestThirtyTiedForOneSeatUnderCondition2(t *testing.T) {
	instance, ids := applicants(t, 30, "", `"table": {}`)
	table := instance.GetHospitals()[0].GetOracle().GetTable()
	for _, id := range ids {
		table.Sets = append(table.Sets, &pb.TableSet{Doctors: []string{id}, Rank: new(int32(1))})
	}
	_, got := solve(t, instance, &pb.Options{Algorithm: insertion, TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
	if len(got) != 1 || got["d0"] != "h" {
		t.Errorf("got %v", got)
	}
}

func TestExhaustionKeepsToItsBudget(t *testing.T) {
	instance := mt.NewDraw(3, false).Market(12, mt.Everything)
	for _, got := range conditions(t, instance, &pb.Options{MaxSearchSteps: 800}) {
		if got.GetResult() != pb.Condition_RESULT_UNKNOWN {
			t.Errorf("got %v", got)
		}
	}
}

// A host that breaks its promise of substitutability is not always caught, but no verdict may stand
// against its own answers, and no failure may come without them.
func TestNoVerdictStandsAgainstTheAnswersInHand(t *testing.T) {
	submodular := &pb.Callback{Ties: pb.Ties_TIES_NONE, Answers: []pb.Callback_Answer{value}, Submodular: true}
	callbacks := []*pb.Callback{
		submodular,
		submodular,
		{Ties: pb.Ties_TIES_NONE, Answers: []pb.Callback_Answer{compare}},
		{Ties: pb.Ties_TIES_NONE, Answers: []pb.Callback_Answer{value}},
	}
	failures := 0
	for seed := range 1500 {
		truth := mt.NewTruth(mt.NewDraw(seed, false).Market(7, mt.Budget, mt.Coverage, mt.Conflicts))
		h := &hosts{answer: truth.Answer}
		hidden := hide(truth.Instance, 3, callbacks[seed/2%len(callbacks)])
		match, err := trySolve(t, hidden, &pb.Options{Proposer: proposers[seed%2]}, h)
		failure, ok := errors.AsType[*solver.HospitalError](err)
		if ok && errors.As(err, new(*query.ContradictionError)) && len(failure.Evidence) > 0 {
			failures++
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, e := range h.journal {
			held, suitors := truth.Reach(mt.MatchingOf(match.GetAssignments()), e.GetHospital())
			valuesHeld := func(other *pb.JournalEntry) bool {
				return other.GetHospital() == e.GetHospital() && other.GetQuery().GetValue() != nil &&
					truth.Set(other.GetQuery().GetValue().GetDoctors()...) == held
			}
			set := truth.Set(e.GetQuery().GetValue().GetDoctors()...)
			if set&^(held|suitors) == 0 && truth.Compare(e.GetHospital(), set, held) > 0 && slices.ContainsFunc(h.journal, valuesHeld) {
				t.Fatalf("seed %d: %v, though %v blocks", seed, match.GetStability(), e)
			}
		}
	}
	if failures == 0 {
		t.Error("no host was caught")
	}
}

func TestACancelEndsOneLongQuery(t *testing.T) {
	spec := (&oracle.Spec{Values: slices.Repeat([]int64{1}, 500_000), Capacity: oracle.Unlimited}).Prepare()
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(10*time.Millisecond, cancel).Stop()
	// Left alone, this would take an hour. The second time, it is cancelled before it starts.
	queries := []oracle.Query{{Kind: oracle.Verify, A: oracle.Everyone(500_000)}}
	for range 2 {
		if _, err := (&oracle.Local{Preference: spec}).Ask(ctx, queries); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}
