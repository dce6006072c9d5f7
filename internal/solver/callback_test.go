package solver_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// hosts answers by a function, and keeps the journal.
type hosts struct {
	answer  func(hospital string, q *pb.Query) *pb.Answer
	mu      sync.Mutex
	journal []*pb.JournalEntry
}

func (h *hosts) Ask(_ context.Context, hospital string, queries []*pb.Query) (answers []*pb.Answer, _ error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, q := range queries {
		answers = append(answers, h.answer(hospital, q))
		h.journal = append(h.journal, &pb.JournalEntry{Hospital: hospital, Query: q, Answer: answers[len(answers)-1]})
	}
	return answers, nil
}

// hide makes the first hospitals of an instance callbacks.
func hide(instance *pb.Instance, count int, c *pb.Callback) *pb.Instance {
	hidden := proto.CloneOf(instance)
	for _, h := range hidden.GetHospitals()[:count] {
		h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: c}}
	}
	return hidden
}

const (
	verify  = pb.Callback_ANSWER_VERIFY
	compare = pb.Callback_ANSWER_COMPARE
	value   = pb.Callback_ANSWER_VALUE
	chooses = pb.Callback_ANSWER_CHOOSE
)

// abilities returns a callback for each way of answering. The first three are never asked for a value.
func abilities(ties pb.Ties) []*pb.Callback {
	return []*pb.Callback{
		{Ties: ties},
		{Ties: ties, Answers: []pb.Callback_Answer{chooses}},
		{Ties: ties, Answers: []pb.Callback_Answer{compare}},
		{Ties: ties, Answers: []pb.Callback_Answer{verify, value}},
		{Ties: ties, Answers: []pb.Callback_Answer{value}},
		{Ties: ties, Answers: []pb.Callback_Answer{value}, Submodular: true},
		{Ties: ties, Answers: []pb.Callback_Answer{compare}, Submodular: true},
	}
}

// solveHidden runs a market with callbacks, and checks all that holds of any such run.
func solveHidden(t *testing.T, truth *mt.Truth, count int, c *pb.Callback, o *pb.Options) *pb.Match {
	t.Helper()
	h := &hosts{answer: truth.Answer}
	hidden := hide(truth.Instance, count, c)
	match, err := trySolve(t, hidden, o, h)
	if err != nil {
		t.Fatalf("%v, %v: %v\non %s", c, o, err, show(truth.Instance))
	}
	verdict := match.GetStability().GetVerdict()
	isProved := verdict == stable || verdict == pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE
	if !isProved || len(truth.Blocked(mt.MatchingOf(match.GetAssignments()))) > 0 {
		t.Fatalf("%v, %v: got %s\non %s", c, o, show(match), show(truth.Instance))
	}
	asked := map[string]bool{}
	counted := int64(0)
	for _, e := range h.journal {
		q := e.GetQuery()
		kind := callback.KindOf(e.GetQuery())
		a := truth.Set(slices.Concat(
			q.GetVerify().GetDoctors(), q.GetValue().GetDoctors(), q.GetChoose().GetDoctors(), q.GetCompare().GetA().GetDoctors(),
		)...)
		b := truth.Set(slices.Concat(q.GetChoose().GetKeep(), q.GetCompare().GetB().GetDoctors())...)
		_, applicants := truth.Reach(nil, e.GetHospital())
		content := fmt.Sprint(e.GetHospital(), kind, min(a, b), max(a, b))
		if asked[content] || (a|b)&^applicants != 0 || len(c.GetAnswers()) > 0 && !slices.Contains(c.GetAnswers(), pb.Callback_Answer(kind+1)) {
			t.Fatalf("%v, %v: should not have asked %v", c, o, e)
		}
		asked[content] = true
	}
	for _, n := range match.GetHospitalQueries() {
		counted += n.GetVerify() + n.GetCompare() + n.GetValue() + n.GetChoose()
	}
	replayed, err := trySolve(t, hidden, o, callback.NewTranscript(h.journal))
	if !proto.Equal(replayed, match) || counted != int64(len(asked)) {
		t.Fatalf("counted %d of %d queries; the replay gave %v, %v", counted, len(asked), replayed, err)
	}
	return match
}

func TestCallbacksGiveWhatTheSpecsWould(t *testing.T) {
	for seed := range 150 {
		truth := mt.NewTruth(mt.NewDraw(seed, false).Market(7, mt.Valuations...))
		o := &pb.Options{Proposer: proposers[seed%2], Algorithm: algorithms[seed%3]}
		_, want := solve(t, truth.Instance, o)
		for _, c := range abilities(pb.Ties_TIES_NONE) {
			match := solveHidden(t, truth, 2, c, o)
			if got := mt.MatchingOf(match.GetAssignments()); !maps.Equal(got, want) {
				t.Fatalf("seed %d, %v: got %v, want %v", seed, c, got, want)
			}
			s := match.GetStability()
			onlyChooses := slices.Equal(c.GetAnswers(), []pb.Callback_Answer{chooses})
			restsOnVerify := len(c.GetAnswers()) == 0 && match.GetQueries().GetVerify() > 0
			if onlyChooses && s.GetVerdict() != stable || restsOnVerify && s.GetVerdict() == stable {
				t.Fatalf("seed %d, %v: the verdict is %v", seed, c, s)
			}
		}
	}
}

func TestCallbacksWithTies(t *testing.T) {
	for ties, holds := range map[pb.Ties][2]bool{
		pb.Ties_TIES_CONDITION_1: {true, false}, pb.Ties_TIES_CONDITION_2: {false, true}, pb.Ties_TIES_BOTH_CONDITIONS: {true, true},
	} {
		for seed := range 120 {
			truth := mt.NewTruth(mt.NewDraw(seed, false).Market(4, mt.Table(holds)))
			for i, proposer := range proposers {
				for _, c := range abilities(ties)[:3] {
					o := &pb.Options{Proposer: proposer, Algorithm: algorithms[seed%3]}
					if holds[i] {
						solveHidden(t, truth, 3, c, o)
					} else if _, err := trySolve(t, hide(truth.Instance, 1, c), o, &hosts{}); err == nil || !strings.Contains(err.Error(), ties.String()) {
						t.Fatalf("%v with %v: got %v", ties, proposer, err)
					}
				}
			}
		}
	}
	for seed := range 200 {
		truth := mt.NewTruth(mt.NewDraw(seed, true).Market(7, mt.Valuations...))
		for _, c := range abilities(pb.Ties_TIES_BOTH_CONDITIONS) {
			solveHidden(t, truth, 3, c, &pb.Options{Proposer: proposers[seed%2]})
		}
	}
}

func TestASpecHostAnswersAsItsSpecWouldChoose(t *testing.T) {
	for seed := range 200 {
		instance := mt.NewDraw(seed, true).Market(7, mt.Substitutable...)
		o := resolve(t, &pb.Options{Seed: "s", Proposer: proposers[seed%2], TieBreak: pb.TieBreak(1 + seed%3)})
		host, err := callback.NewSpecHost(mt.Compile(t, instance), 0, o)
		if err != nil {
			t.Fatal(err)
		}
		_, want := solve(t, instance, o)
		for _, c := range abilities(pb.Ties_TIES_NONE)[:3] {
			match, err := trySolve(t, hide(instance, 1, c), o, &hosts{answer: func(_ string, q *pb.Query) *pb.Answer {
				answer, _ := host.Answer(t.Context(), q)
				return answer
			}})
			if got := mt.MatchingOf(match.GetAssignments()); err != nil || !maps.Equal(got, want) {
				t.Fatalf("seed %d, %v: got %v, %v; want %v", seed, c, got, err, want)
			}
		}
	}
}

func TestContradictionsFailTheMatchWithEvidence(t *testing.T) {
	const everyone = `"doctors": [{"id": "a", "ranking": ["h"]}, {"id": "b", "ranking": ["h"]}, {"id": "c", "ranking": ["g", "h"]}]`
	for _, test := range []struct {
		oracle, want string
		callback     *pb.Callback
	}{
		{`"ranked": {"capacity": 1, "acceptUnlisted": true}`, "tie for best", &pb.Callback{}},
		{`"ranked": {"capacity": 1, "acceptUnlisted": true}`, "tie for best", &pb.Callback{Answers: []pb.Callback_Answer{compare}}},
		{`"valuation": {"values": {"a": 1, "b": 0}}`, "tie for best", &pb.Callback{Answers: []pb.Callback_Answer{value}, Submodular: true}},
		{`"table": {"sets": [{"doctors": ["a", "b"]}, {"doctors": ["c"]}]}`, "does not verify", &pb.Callback{}},
		{`"table": {"sets": [{"doctors": ["b", "c"]}, {"doctors": ["a"]}]}`, "had rejected", &pb.Callback{Answers: []pb.Callback_Answer{chooses}}},
	} {
		instance := mt.Parse(t, `{`+everyone+`, "hospitals": [{"id": "h", "oracle": {`+test.oracle+`}}, {"id": "g", "oracle": {"ranked": {"capacity": 0, "ranking": ["c"]}}}]}`)
		truth := mt.NewTruth(instance)
		h := &hosts{answer: truth.Answer}
		_, err := trySolve(t, hide(instance, 1, test.callback), nil, h)
		failure, ok := errors.AsType[*solver.HospitalError](err)
		if !ok || failure.Hospital != "h" || !strings.Contains(err.Error(), test.want) || len(failure.Evidence) == 0 {
			t.Fatalf("%s: got %v", test.oracle, err)
		}
		for _, e := range failure.Evidence {
			if !slices.ContainsFunc(h.journal, func(put *pb.JournalEntry) bool { return proto.Equal(put, e) }) {
				t.Errorf("%s: the evidence %v is not in the journal", test.oracle, e)
			}
		}
	}
}

// Whatever a host says, the run ends, and with a result or an error that blames it.
func FuzzAnswers(f *testing.F) {
	for seed := range uint8(60) {
		f.Add(seed, []byte{seed, seed / 2, 7 * seed, 1, seed / 3})
	}
	f.Fuzz(func(t *testing.T, setup uint8, script []byte) {
		if len(script) == 0 {
			return
		}
		c := abilities(pb.Ties(1 + setup%4))[setup%7]
		o := &pb.Options{Proposer: proposers[setup/4%2], Algorithm: algorithms[setup%3], MaxQueries: 5000}
		h := &hosts{}
		h.answer = func(_ string, q *pb.Query) *pb.Answer {
			b := script[len(h.journal)%len(script)]
			offer := q.GetChoose().GetDoctors()
			return []*pb.Answer{
				{Kind: &pb.Answer_Verified{Verified: b%3 > 0}},
				{Kind: &pb.Answer_Preference{Preference: pb.Preference(1 + b%3)}},
				{Kind: &pb.Answer_Value{Value: float64(int8(b))}},
				{Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: offer[:int(b)%(len(offer)+1)]}}},
			}[callback.KindOf(q)]
		}
		match, err := trySolve(t, hide(mt.NewDraw(int(setup), false).Market(7, mt.Plain), 1, c), o, h)
		_, contradiction := errors.AsType[*query.ContradictionError](err)
		_, budget := errors.AsType[*query.BudgetError](err)
		if err != nil && !contradiction && !budget && !strings.Contains(err.Error(), "options.proposer") ||
			match.GetStability().GetVerdict() == unstable {
			t.Fatalf("got %v, %v", match, err)
		}
	})
}

func TestQueriesShowAHostNothingOfTheLottery(t *testing.T) {
	asked := func(truth *mt.Truth, ties pb.Ties, o *pb.Options) (journal []*pb.JournalEntry) {
		h := &hosts{answer: truth.Answer}
		if _, err := trySolve(t, hide(truth.Instance, 1, &pb.Callback{Ties: ties}), o, h); err != nil {
			t.Fatal(err)
		}
		return h.journal
	}
	truth := mt.NewTruth(mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["h"]}, {"id": "b", "ranking": ["h"]},
		{"id": "c", "ranking": ["h"]}, {"id": "d", "ranking": ["h"]}, {"id": "e", "ranking": ["h"]}],
		"hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 2, "ranking": ["c", "e", "a", "d", "b"]}}}]}`))
	byVersion := map[int32]map[string]bool{1: {}, 2: {}, 3: {}}
	for seed := range 10 {
		for version, journals := range byVersion {
			journals[fmt.Sprint(asked(truth, pb.Ties_TIES_NONE, &pb.Options{Seed: fmt.Sprint(seed), QueryVersion: version}))] = true
		}
		// A hospital with ties needs the lottery, but the order of two sets still says nothing.
		for _, entry := range asked(truth, pb.Ties_TIES_CONDITION_1, &pb.Options{Seed: fmt.Sprint(seed)}) {
			if sets := entry.GetQuery().GetCompare(); slices.Compare(sets.GetA().GetDoctors(), sets.GetB().GetDoctors()) > 0 {
				t.Errorf("asked %v", sets)
			}
		}
	}
	if len(byVersion[1]) == 1 || len(byVersion[2]) != 1 || len(byVersion[3]) != 1 {
		t.Errorf("ten seeds gave %d, %d and %d journals under versions 1, 2 and 3", len(byVersion[1]), len(byVersion[2]), len(byVersion[3]))
	}
}

func TestLaterQueryVersionsAskLessForTheSameResult(t *testing.T) {
	total := func(match *pb.Match) int64 {
		q := match.GetQueries()
		return q.GetVerify() + q.GetCompare() + q.GetValue()
	}
	for _, test := range []struct {
		oracle   string
		callback *pb.Callback
		proposer pb.Proposer
		// mostShare is how many queries it may ask, for each hundred that version 1 does.
		mostShare int64
	}{
		{"ranked", &pb.Callback{}, pb.Proposer_PROPOSER_HOSPITALS, 70},
		{"quotas", &pb.Callback{}, pb.Proposer_PROPOSER_HOSPITALS, 150}, // where the order is a poor guess
		{"reserves", &pb.Callback{}, pb.Proposer_PROPOSER_HOSPITALS, 80},
		{"groups", &pb.Callback{Answers: []pb.Callback_Answer{value}, Submodular: true}, pb.Proposer_PROPOSER_HOSPITALS, 60},
		{"groups", &pb.Callback{Answers: []pb.Callback_Answer{value}, Submodular: true}, pb.Proposer_PROPOSER_DOCTORS, 70},
	} {
		instance := generate(t, synth.Config{Doctors: 120, Hospitals: 8, Choices: 6, Seats: 5, Oracle: test.oracle})
		for _, h := range instance.GetHospitals() { // so that no two sets tie
			for i, d := range instance.GetDoctors() {
				if values := h.GetOracle().GetValuation().GetValues(); values[d.GetId()] != 0 {
					values[d.GetId()] += float64(i*i*i%9973) / 1e6
				}
			}
		}
		m := mt.Compile(t, instance)
		specs := map[string]*callback.SpecHost{}
		for h := range m.Hospitals {
			host, err := callback.NewSpecHost(m, int32(h), resolve(t, nil))
			if err != nil {
				t.Fatal(err)
			}
			specs[m.Hospitals[h].ID] = host
		}
		answer := func(hospital string, q *pb.Query) *pb.Answer {
			reply, _ := specs[hospital].Answer(t.Context(), q)
			return reply
		}
		_, want := solve(t, instance, &pb.Options{Proposer: test.proposer})
		var asked []int64
		for _, version := range []int32{1, 3} {
			o := &pb.Options{Proposer: test.proposer, QueryVersion: version}
			match, err := trySolve(t, hide(instance, len(specs), test.callback), o, &hosts{answer: answer})
			if err != nil || !maps.Equal(mt.MatchingOf(match.GetAssignments()), want) {
				t.Fatalf("%v, version %d: %v", test, version, err)
			}
			asked = append(asked, total(match))
		}
		t.Log(test.oracle, test.proposer, asked)
		if 100*asked[1] > test.mostShare*asked[0] {
			t.Errorf("%v: asked %v", test, asked)
		}
	}
}
