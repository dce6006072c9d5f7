package solver_test

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// solveAndDisturb holds the result of a small market to brute force, and then the audit of some matchings near it.
func solveAndDisturb(t *testing.T, draw *mt.Draw, instance *pb.Instance, o *pb.Options) *pb.Match {
	t.Helper()
	truth := mt.NewTruth(instance)
	match, got := solve(t, instance, o)
	checkSearched(t, truth, match)
	moves := slices.Concat(truth.Moves()...)
	for range 3 {
		moved := got.After(moves[draw.IntN(len(moves))])
		checkVerdict(t, truth, moved, check(t, instance, moved))
	}
	return match
}

// checkSearched requires a stable matching, or else a feasible one and a true claim that none is stable.
func checkSearched(t *testing.T, truth *mt.Truth, match *pb.Match) {
	t.Helper()
	got := mt.MatchingOf(match.GetAssignments())
	checkVerdict(t, truth, got, match.GetStability())
	noneExists := !truth.IsStable(got)
	if !truth.IsFeasible(got) || match.GetStability().GetNoneExists() != noneExists || noneExists && len(truth.StableMatchings()) > 0 {
		t.Fatalf("got %s\non %s", show(match), show(truth.Instance))
	}
}

func randomOptions(draw *mt.Draw) *pb.Options {
	return &pb.Options{Proposer: proposers[draw.IntN(2)], TieBreak: pb.TieBreak(1 + draw.IntN(3))}
}

func TestSecuredPlacesNeedNoSearchAndSuitEveryAlgorithm(t *testing.T) {
	warned := 0
	for seed := range 800 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AddSecured(draw.Market(7, mt.Substitutable...))
		o := randomOptions(draw)
		match := solveAndDisturb(t, draw, instance, o)
		got := mt.MatchingOf(match.GetAssignments())
		o.Algorithm = algorithms[1+seed/2%2]
		if _, slow := solve(t, instance, o); !maps.Equal(got, slow) || match.GetSummary().FewestBlocks != nil {
			t.Fatalf("seed %d: got %s, and by queries %v\non %s", seed, show(match), slow, show(instance))
		}

		lost := slices.ContainsFunc(instance.GetDoctors(), func(d *pb.Doctor) bool {
			return mt.RankOf(d, got[d.GetId()]) > mt.RankOf(d, d.GetSecured())
		})
		if lost != warns(match, "lost theirs") {
			t.Fatalf("seed %d: got %s", seed, show(match))
		}
		if lost {
			warned++
		}
	}
	if warned == 0 {
		t.Error("nobody ever lost a secured place")
	}
}

func TestASecuredPlaceOutweighsTheLargestValues(t *testing.T) {
	for _, rule := range []string{``, `, "positions": [{"values": {"b": 1}}]`, `, "forest": [{"doctor": "b", "ends": ["u", "v"]}]`} {
		instance := mt.Parse(t, `{"doctors": [{"id": "a", "secured": "h"}, {"id": "b", "ranking": ["h"]}], "hospitals": [
			{"id": "h", "oracle": {"valuation": {"capacity": 1, "values": {"a": -5e11, "b": 499999999999}`+rule+`}}}]}`)
		for _, proposer := range proposers {
			if match, got := solve(t, instance, &pb.Options{Proposer: proposer}); got["a"] != "h" || match.GetStability().GetVerdict() != stable {
				t.Errorf("%s, %v: got %s", rule, proposer, show(match))
			}
		}
	}
}

func TestPlainHospitalsUnderACapNeedNoSearch(t *testing.T) {
	for seed := range 1500 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AddCap(draw.Market(7, mt.Plain), []mt.CapKind{mt.TurnsCap, mt.InheritedCap}[seed/2%2])
		if seed%5 == 0 {
			draw = mt.NewDraw(seed, true)
			instance = draw.AddCap(draw.Market(7, mt.Plain), mt.TieBreakCap)
		}
		if seed%3 == 0 {
			draw.AddSecured(instance)
		}
		if match := solveAndDisturb(t, draw, instance, randomOptions(draw)); match.GetSummary().FewestBlocks != nil {
			t.Fatalf("seed %d: got %s\non %s", seed, show(match), show(instance))
		}
	}
}

func TestUnderASupervisorDoctorsProposingGetTheirBest(t *testing.T) {
	for seed := range 150 {
		draw := mt.NewDraw(seed, false)
		instance := draw.AddCap(draw.Market(5, mt.Plain), mt.InheritedCap)
		_, got := solve(t, instance, nil)
		for _, other := range mt.NewTruth(instance).StableMatchings() {
			for _, d := range instance.GetDoctors() {
				if mt.RankOf(d, other[d.GetId()]) < mt.RankOf(d, got[d.GetId()]) {
					t.Fatalf("seed %d: %s does better in %v than in %v", seed, d.GetId(), other, got)
				}
			}
		}
	}
}

func TestHospitalsTakeTurnsAtACapInTheOrderListed(t *testing.T) {
	// The quota gives y rules of its own, so that the search must take the turns.
	for _, rule := range []string{"", `, "quotas": [{"tag": "t", "max": 0}]`} {
		instance := mt.Parse(t, `{"doctors": [{"id": "x1", "ranking": ["x"]}, {"id": "x2", "ranking": ["x"]}, {"id": "x3", "ranking": ["x"]},
			{"id": "y1", "ranking": ["y"]}, {"id": "y2", "ranking": ["y"]}, {"id": "y3", "ranking": ["y"], "tags": ["t"]}], "hospitals": [
			{"id": "x", "oracle": {"ranked": {"capacity": 3, "ranking": ["x1", "x2", "x3"]}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 3, "ranking": ["y1", "y2", "y3"]`+rule+`}}}],
			"sharedCaps": [{"id": "region", "hospitals": ["y", "x"], "capacity": 3}]}`)
		for _, proposer := range proposers {
			if _, got := solve(t, instance, &pb.Options{Proposer: proposer}); !maps.Equal(got, mt.Matching{"x1": "x", "y1": "y", "y2": "y"}) {
				t.Errorf("%s, %v: got %v", rule, proposer, got)
			}
		}
	}
}

func optionsFor(draw *mt.Draw, instance *pb.Instance) *pb.Options {
	o := randomOptions(draw)
	if len(instance.GetCouples()) > 0 {
		o.Proposer = doctors
	}
	return o
}

func TestSmallMarketsAreDecided(t *testing.T) {
	noneExists := 0
	for seed := range 2000 {
		draw := mt.NewDraw(seed, seed%3 == 0)
		instance := draw.SearchedMarket(6)
		o := optionsFor(draw, instance)
		if seed%2 == 0 {
			o.MaxRepairSteps = 1 // which leaves it all to backtracking
		}
		if solveAndDisturb(t, draw, instance, o).GetStability().GetNoneExists() {
			noneExists++
		}
	}
	if noneExists < 5 {
		t.Errorf("only %d markets had no stable matching", noneExists)
	}
}

func TestCouplesWithTablesAreDecided(t *testing.T) {
	for seed := range 100 {
		draw := mt.NewDraw(seed, false)
		solveAndDisturb(t, draw, draw.AddCouples(draw.Market(4, mt.Table([2]bool{seed&1 == 0, seed&2 == 0}))), nil)
	}
}

// When a declines y, it takes back its offer to b, who has already declined z. So z blocks, though it is substitutable.
func TestAnOfferTakenBackIsRepairedEverywhere(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["y", "z"]}], "hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}},
		{"id": "y", "oracle": {"table": {"sets": [{"doctors": ["a", "b"]}]}}},
		{"id": "z", "oracle": {"ranked": {"capacity": 1, "ranking": ["b"]}}}]}`)
	if _, got := solve(t, instance, &pb.Options{Proposer: hospitals}); !maps.Equal(got, mt.Matching{"a": "x", "b": "z"}) {
		t.Errorf("got %v", got)
	}
}

func TestWithAnyBudgetTheResultIsFeasible(t *testing.T) {
	cutShort := 0
	for seed := range 150 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.SearchedMarket(30)
		o := optionsFor(draw, instance)
		o.MaxRepairSteps = 1 + draw.Int64N(3000)
		match, _ := solve(t, instance, o)
		s := match.GetStability()
		if len(s.GetOverCaps())+len(s.GetUnwilling()) > 0 ||
			slices.ContainsFunc(s.GetBlocks(), func(b *pb.Block) bool { return b.GetBrokenRule() != "" }) {
			t.Fatalf("seed %d: got %v", seed, s)
		}
		if warns(match, "raise maxRepairSteps") {
			cutShort++
		}
	}
	if cutShort < 10 {
		t.Errorf("only %d searches ran out of steps", cutShort)
	}
}

func TestASearchIgnoresRowOrder(t *testing.T) {
	for _, rule := range []string{"couples", "minimums", "crossing"} {
		instance := generate(t, synth.Config{Doctors: 1000, Seed: 3, With: []string{rule}})
		match, want := solve(t, instance, &pb.Options{Seed: "spring"})
		slices.Reverse(instance.GetDoctors())
		slices.Reverse(instance.GetHospitals())
		slices.Reverse(instance.GetCouples())
		reversed, got := solve(t, instance, &pb.Options{Seed: "spring"})
		moves := match.GetSummary().GetRepairMoves()
		if !maps.Equal(got, want) || moves == 0 || moves != reversed.GetSummary().GetRepairMoves() ||
			match.GetStability().GetVerdict() != stable {
			t.Errorf("%s: got %v and %v, %v", rule, match.GetSummary(), reversed.GetSummary(), match.GetStability())
		}
	}
}

func TestOneHopelessPartProvesThatALargeMarketHasNoStableMatching(t *testing.T) {
	instance := generate(t, synth.Config{Doctors: 500})
	proto.Merge(instance, mt.Parse(t, string(mt.Read(t, mt.Root("examples/markets/no-stable-matching.json")))))
	match, _ := solve(t, instance, nil)
	if s := match.GetStability(); !s.GetNoneExists() || len(s.GetBlocks()) != 1 || !warns(match, "loosen the budget") {
		t.Errorf("got %v, %q", s, match.GetWarnings())
	}
}

func TestCouplesHaveTheirChanceInALottery(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "a"}, {"id": "b"}, {"id": "c", "ranking": ["h"]}],
		"hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}],
		"couples": [{"doctors": ["a", "b"], "ranking": [{"hospitals": ["h", ""]}]}]}`)
	wins := 0
	for _, seed := range strings.Fields("a b c d e f g h i j k l m n o p q r s t") {
		if _, got := solve(t, instance, &pb.Options{Seed: seed}); got["a"] == "h" {
			wins++
		}
	}
	if wins < 5 || wins > 15 {
		t.Errorf("the couple won %d of 20 draws", wins)
	}
}

func TestPublishedMarketsWithCouples(t *testing.T) {
	for _, name := range []string{"couples-14", "couples-20"} {
		var want mt.Matching
		if err := json.Unmarshal(mt.Read(t, mt.Shared(t, "markets/"+name+"/stable.json")), &want); err != nil {
			t.Fatal(err)
		}
		if _, got := solve(t, mt.Parse(t, string(mt.Read(t, mt.Shared(t, "markets/"+name+"/instance.json")))), nil); !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestTheSearchAsksCallbacks(t *testing.T) {
	for seed := range 250 {
		tied := seed%2 == 0
		draw := mt.NewDraw(seed, tied)
		instance := draw.Market(6, mt.Valuations...)
		instance.Hospitals[2].Oracle = mt.Minimum(draw)
		truth := mt.NewTruth(draw.AddCouples(instance))
		ties := pb.Ties_TIES_NONE
		if tied {
			ties = pb.Ties_TIES_BOTH_CONDITIONS
		}
		for _, c := range abilities(ties) {
			match, err := trySolve(t, hide(instance, 2, c), nil, &hosts{answer: truth.Answer})
			if err != nil {
				t.Fatalf("seed %d, %v: %v\non %s", seed, c, err, show(instance))
			}
			got := mt.MatchingOf(match.GetAssignments())
			s := match.GetStability()
			onlyChoosesWithTies := tied && slices.Equal(c.GetAnswers(), []pb.Callback_Answer{chooses})
			proved := s.GetVerdict() == stable || s.GetVerdict() == pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE
			switch {
			case !truth.IsFeasible(got), proved && !truth.IsStable(got), s.GetVerdict() == unstable && truth.IsStable(got),
				s.GetNoneExists() && len(truth.StableMatchings()) > 0,
				!proved && !s.GetNoneExists() && !onlyChoosesWithTies:
				t.Fatalf("seed %d, %v: got %s\non %s", seed, c, show(match), show(instance))
			}
		}
	}
}

func TestOptionsThatDoNotSuitAMarketAreRefused(t *testing.T) {
	for _, test := range []struct {
		rule    string
		options *pb.Options
		want    string
	}{
		{"couples", &pb.Options{Proposer: hospitals}, "options.proposer: must be PROPOSER_DOCTORS"},
		{"couples", &pb.Options{Algorithm: paper}, "must be ALGORITHM_AUTO with couples"},
		{"caps", &pb.Options{Algorithm: insertion}, "must be ALGORITHM_AUTO with a shared cap"},
		{"minimums", &pb.Options{Algorithm: paper}, "must be ALGORITHM_AUTO with a minimum"},
	} {
		_, err := trySolve(t, generate(t, synth.Config{Doctors: 20, With: []string{test.rule}}), test.options, nil)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s, %v: got %v", test.rule, test.options, err)
		}
	}
}

func TestASearchReportsProgressAndCanBeCancelled(t *testing.T) {
	m := mt.Compile(t, generate(t, synth.Config{Doctors: 5000, With: []string{"couples"}}))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reports := 0
	_, err := solver.New(m, resolve(t, nil)).Solve(ctx, nil, solver.Observer{OnProgress: func(status solver.Status) {
		if status.Match().GetSummary().GetRepairMoves() > 0 {
			reports++
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || reports == 0 {
		t.Errorf("got %v after %d reports", err, reports)
	}
}
