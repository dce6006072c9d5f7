package solver_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

const (
	doctors   = pb.Proposer_PROPOSER_DOCTORS
	hospitals = pb.Proposer_PROPOSER_HOSPITALS

	auto      = pb.Algorithm_ALGORITHM_AUTO
	insertion = pb.Algorithm_ALGORITHM_INSERTION
	paper     = pb.Algorithm_ALGORITHM_PAPER

	stable   = pb.Verdict_VERDICT_STABLE
	unstable = pb.Verdict_VERDICT_UNSTABLE
)

var (
	proposers  = []pb.Proposer{doctors, hospitals}
	algorithms = []pb.Algorithm{auto, insertion, paper}
)

func resolve(tb testing.TB, o *pb.Options) *pb.Options {
	tb.Helper()
	resolved, err := solver.Resolve(o, limits.Default())
	if err != nil {
		tb.Fatal(err)
	}
	return resolved
}

func trySolve(tb testing.TB, instance *pb.Instance, o *pb.Options, hosts callback.Hosts) (*pb.Match, error) {
	tb.Helper()
	result, err := solver.Solve(tb.Context(), mt.Compile(tb, instance), resolve(tb, o), hosts)
	if err != nil {
		return nil, err
	}
	return result.Match()
}

func solve(tb testing.TB, instance *pb.Instance, o *pb.Options) (*pb.Match, mt.Matching) {
	tb.Helper()
	match, err := trySolve(tb, instance, o, nil)
	if err != nil {
		tb.Fatalf("%v\non %s", err, show(instance))
	}
	return match, mt.MatchingOf(match.GetAssignments())
}

func check(tb testing.TB, instance *pb.Instance, matching mt.Matching) *pb.Stability {
	tb.Helper()
	checked, err := solver.Check(tb.Context(), mt.Compile(tb, instance), matching.Assignments(), resolve(tb, nil), true)
	if err != nil {
		tb.Fatal(err)
	}
	return checked.Overview.GetStability()
}

func show(m proto.Message) string { return protojson.MarshalOptions{}.Format(m) }

func generate(tb testing.TB, c synth.Config) *pb.Instance {
	tb.Helper()
	instance, err := synth.Market(c)
	if err != nil {
		tb.Fatal(err)
	}
	return instance
}

func warns(match *pb.Match, text string) bool {
	return slices.ContainsFunc(match.GetWarnings(), func(w string) bool { return strings.Contains(w, text) })
}

func TestEveryAlgorithmGivesOneStableMatching(t *testing.T) {
	for seed := range 1200 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(seed%9, mt.Substitutable...)
		truth := mt.NewTruth(instance)
		for _, proposer := range proposers {
			var first mt.Matching
			for _, algorithm := range algorithms {
				o := &pb.Options{Proposer: proposer, Algorithm: algorithm, TieBreak: pb.TieBreak(1 + seed%3)}
				match, got := solve(t, instance, o)
				if first == nil {
					first = got
				}
				if len(truth.Blocked(got)) > 0 || match.GetStability().GetVerdict() != stable || !maps.Equal(got, first) ||
					warns(match, "substitutable") {
					t.Fatalf("seed %d, %v: got %s, AUTO gave %v\non %s", seed, o, show(match), first, show(instance))
				}
			}
		}
	}
}

func TestTheProposingSideGetsItsBestStableMatching(t *testing.T) {
	several := 0
	for seed := range 3000 {
		instance := mt.NewDraw(seed, false).Market(5, mt.Substitutable...)
		_, best := solve(t, instance, &pb.Options{Proposer: doctors})
		_, worst := solve(t, instance, &pb.Options{Proposer: hospitals})
		if seed > 100 && maps.Equal(best, worst) {
			continue // most markets have only one, and trying every matching is slow
		}
		all := mt.NewTruth(instance).StableMatchings()
		several += min(1, len(all)-1)
		for _, d := range instance.GetDoctors() {
			rank := func(m mt.Matching) int32 {
				r, _ := mt.Rank(d.GetRanking(), nil, m[d.GetId()])
				return r
			}
			for _, other := range all {
				if rank(other) < rank(best) || rank(other) > rank(worst) {
					t.Fatalf("seed %d: %v is not between %v and %v", seed, other, best, worst)
				}
			}
		}
	}
	if several < 10 {
		t.Errorf("only %d markets had several stable matchings", several)
	}
}

// Past the reach of brute force, the fast paths must still agree with the generic algorithm.
func TestFastPathsAgreeWithInsertionOnLargerMarkets(t *testing.T) {
	for seed := range 150 {
		instance := mt.NewDraw(seed, seed%2 == 0).Market(40, mt.Substitutable...)
		for _, proposer := range proposers {
			match, fast := solve(t, instance, &pb.Options{Proposer: proposer})
			_, slow := solve(t, instance, &pb.Options{Proposer: proposer, Algorithm: insertion})
			if !maps.Equal(fast, slow) || match.GetStability().GetVerdict() != stable {
				t.Fatalf("seed %d, %v: %v and %v, %v", seed, proposer, fast, slow, match.GetStability())
			}
		}
	}
}

// checkVerdict holds an audit's verdict and each of its blocks to brute force.
func checkVerdict(t *testing.T, truth *mt.Truth, m mt.Matching, got *pb.Stability) {
	t.Helper()
	var blocked []string
	for _, block := range got.GetBlocks() {
		held, suitors := truth.Reach(m, block.GetHospital())
		if better := truth.Set(block.GetDoctors()...); better&^(held|suitors) != 0 || truth.Compare(block.GetHospital(), better, held) <= 0 {
			t.Fatalf("%v does not block %v\non %s", block, m, show(truth.Instance))
		}
		if breaksRule := truth.Worth(block.GetHospital(), held) == nil; breaksRule != (block.GetBrokenRule() != "") {
			t.Fatalf("%v is wrong about a broken rule in %v\non %s", block, m, show(truth.Instance))
		}
		blocked = append(blocked, block.GetHospital())
	}
	want := unstable
	if len(got.GetUnwilling()) == 0 && truth.IsStable(m) {
		want = stable
	}
	sameCouples := slices.EqualFunc(got.GetCoupleBlocks(), truth.CoupleBlocks(m), func(a, b *pb.CoupleBlock) bool { return proto.Equal(a, b) })
	sameCaps := slices.Equal(got.GetOverCaps(), truth.OverCaps(m))
	if !slices.Equal(blocked, truth.Blocked(m)) || !sameCouples || !sameCaps || got.GetVerdict() != want {
		t.Fatalf("got %v for %v, want blocks at %v\non %s", got, m, truth.Blocked(m), show(truth.Instance))
	}
}

func TestVerdictsMatchBruteForce(t *testing.T) {
	const nowhere = "h3" // The hospitals are h0 to h2.
	verdicts := map[pb.Verdict]int{}
	for seed := range 2500 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(7, slices.Concat(mt.Unproven, mt.Substitutable)...)
		truth := mt.NewTruth(instance)
		match, got := solve(t, instance, &pb.Options{Proposer: proposers[draw.IntN(2)], Algorithm: algorithms[draw.IntN(3)]})
		checkVerdict(t, truth, got, match.GetStability())
		verdicts[match.GetStability().GetVerdict()]++
		for range 3 {
			d := instance.GetDoctors()[draw.IntN(7)]
			h := fmt.Sprint("h", draw.IntN(4))
			got[d.GetId()] = h
			if h == nowhere {
				delete(got, d.GetId())
			}
			stability := check(t, instance, got)
			checkVerdict(t, truth, got, stability)
			isUnwilling := h != nowhere && !slices.Contains(d.GetRanking(), h)
			if isUnwilling != slices.Contains(stability.GetUnwilling(), d.GetId()) {
				t.Fatalf("seed %d: unwilling is %v for %v", seed, stability.GetUnwilling(), got)
			}
		}
	}
	if verdicts[unstable] == 0 {
		t.Errorf("no run ended unstable: %v", verdicts)
	}
}

func TestNoBudgetEarnsAnUnprovedStable(t *testing.T) {
	unknown := 0
	for seed := range 1500 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(7, mt.Unproven...)
		match, got := solve(t, instance, &pb.Options{MaxSearchSteps: 1 + draw.Int64N(4000), Proposer: proposers[seed/2%2]})
		truth := mt.NewTruth(instance)
		switch s := match.GetStability(); {
		case len(s.GetUnproved()) == 0:
			checkVerdict(t, truth, got, s)
		case s.GetVerdict() == pb.Verdict_VERDICT_UNKNOWN:
			unknown++
		case s.GetVerdict() != unstable || truth.IsStable(got):
			t.Fatalf("seed %d: got %v for %v\non %s", seed, s, got, show(instance))
		}
	}
	if unknown < 100 {
		t.Errorf("only %d runs ran out of steps", unknown)
	}
}

func TestAMarketWithNoStableMatching(t *testing.T) {
	instance := mt.Parse(t, string(mt.Read(t, mt.Root("examples/markets/no-stable-matching.json"))))
	truth := mt.NewTruth(instance)
	if all := truth.StableMatchings(); len(all) > 0 {
		t.Fatalf("it has %v", all)
	}
	for _, proposer := range proposers {
		for _, algorithm := range algorithms {
			match, got := solve(t, instance, &pb.Options{Proposer: proposer, Algorithm: algorithm})
			checkVerdict(t, truth, got, match.GetStability())
			if !warns(match, `"l1"`) {
				t.Errorf("no warning names l1: %v", match.GetWarnings())
			}
		}
	}
}

func TestTablesWithTies(t *testing.T) {
	critical := int64(0)
	for _, holds := range [][2]bool{{true, false}, {false, true}, {true, true}, {false, false}} {
		for seed := range 60 {
			instance := mt.NewDraw(seed, false).Market(4, mt.Table(holds))
			truth := mt.NewTruth(instance)
			for i, proposer := range proposers {
				var first mt.Matching
				for _, algorithm := range algorithms {
					match, got := solve(t, instance, &pb.Options{Proposer: proposer, Algorithm: algorithm})
					checkVerdict(t, truth, got, match.GetStability())
					if first == nil {
						first = got
					}
					critical += match.GetSummary().GetCriticalSets()
					if holds[i] && match.GetStability().GetVerdict() != stable || holds[0] && holds[1] && !maps.Equal(got, first) {
						t.Fatalf("%v, seed %d, %v, %v: got %s, AUTO gave %v", holds, seed, proposer, algorithm, show(match), first)
					}
				}
			}
		}
	}
	if critical == 0 {
		t.Error("no critical set was reported")
	}
}

func TestPublishedMarkets(t *testing.T) {
	answers, err := filepath.Glob(filepath.Join(mt.Shared(t, "markets"), "*", "*-propose.json"))
	if err != nil || len(answers) == 0 {
		t.Fatalf("found no published matchings: %v", err)
	}
	for _, path := range answers {
		var want mt.Matching
		if err := json.Unmarshal(mt.Read(t, path), &want); err != nil {
			t.Fatal(err)
		}
		o := &pb.Options{Proposer: hospitals}
		if filepath.Base(path) == "doctors-propose.json" {
			o.Proposer = doctors
		}
		if _, got := solve(t, mt.Parse(t, string(mt.Read(t, filepath.Join(filepath.Dir(path), "instance.json")))), o); !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", path, got, want)
		}
	}
	instance := mt.Parse(t, string(mt.Read(t, mt.Shared(t, "markets/wpi-2017/instance.json"))))
	match, got := solve(t, instance, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
	if len(got) != 869 || match.GetStability().GetVerdict() != stable {
		t.Errorf("wpi-2017 places %d, %v", len(got), match.GetStability())
	}
}

func TestTheResultIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, oracle := range synth.Oracles {
		instance := generate(t, synth.Config{Doctors: 1500, Oracle: oracle})
		for _, proposer := range proposers {
			o := &pb.Options{Proposer: proposer, MaxSearchSteps: 4_000_000, MaxRepairSteps: 4_000_000}
			runtime.GOMAXPROCS(1)
			want, _ := solve(t, instance, o)
			runtime.GOMAXPROCS(8)
			if got, _ := solve(t, instance, o); !proto.Equal(got, want) {
				t.Errorf("%s, %v: the results differ", oracle, proposer)
			}
		}
	}
}

func TestALotteryIgnoresRowOrder(t *testing.T) {
	changed := 0
	for seed := range 300 {
		instance := mt.NewDraw(seed, true).Market(8, mt.Substitutable...)
		o := &pb.Options{Seed: "spring", TieBreak: pb.TieBreak(1 + seed%2)}
		_, want := solve(t, instance, o)
		slices.Reverse(instance.GetDoctors())
		slices.Reverse(instance.GetHospitals())
		if _, got := solve(t, instance, o); !maps.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		o.Seed = "autumn"
		if _, got := solve(t, instance, o); !maps.Equal(got, want) {
			changed++
		}
	}
	if changed < 50 {
		t.Errorf("the seed changed only %d results", changed)
	}
}

func TestNoSeedWarnsOnlyIfItBrokeATie(t *testing.T) {
	for seed := range 1500 {
		tied := seed%3 > 0
		instance := mt.NewDraw(seed, tied).Market(4, mt.Substitutable...)
		o := &pb.Options{Proposer: proposers[seed%2]}
		match, got := solve(t, instance, o)
		if !tied && warns(match, "no seed") {
			t.Fatalf("seed %d: a strict market warns\n%s", seed, show(instance))
		}
		for _, lotterySeed := range []string{"a", "b", "c"} {
			o.Seed = lotterySeed
			if seeded, other := solve(t, instance, o); warns(seeded, "no seed") || !maps.Equal(got, other) && !warns(match, "no seed") {
				t.Fatalf("seed %d: %v and %v, with warnings %v\n%s", seed, got, other, match.GetWarnings(), show(instance))
			}
		}
	}
}

func TestPassingMaxQueriesGivesNoResult(t *testing.T) {
	instance := generate(t, synth.Config{Doctors: 60})
	for _, algorithm := range algorithms {
		match, _ := solve(t, instance, &pb.Options{Algorithm: algorithm})
		needed := match.GetQueries().GetVerify() + match.GetQueries().GetCompare() + match.GetQueries().GetChoose()
		solve(t, instance, &pb.Options{Algorithm: algorithm, MaxQueries: needed})
		_, err := trySolve(t, instance, &pb.Options{Algorithm: algorithm, MaxQueries: needed - 1}, nil)
		if _, ok := errors.AsType[*query.BudgetError](err); !ok {
			t.Errorf("%v: got %v", algorithm, err)
		}
	}
}

func TestACancelStopsTheRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m := mt.Compile(t, generate(t, synth.Config{Doctors: 100, Shape: "chain"}))
	rounds := 0
	observer := solver.Observer{OnProgress: func(solver.Status) {
		rounds++
		cancel()
	}}
	if _, err := solver.New(m, resolve(t, nil)).Solve(ctx, nil, observer); !errors.Is(err, context.Canceled) || rounds != 1 {
		t.Errorf("got %v after %d rounds", err, rounds)
	}
}

func TestAPreparedMarketGivesTheSameResultAgain(t *testing.T) {
	for seed := range 200 {
		instance := mt.NewDraw(seed, seed%2 == 0).Market(8, slices.Concat(mt.Substitutable, mt.Unproven)...)
		o := &pb.Options{Proposer: proposers[seed/2%2], Algorithm: algorithms[seed%3]}
		want, _ := solve(t, instance, o)
		s := solver.New(mt.Compile(t, instance), resolve(t, o))
		for run := range 3 {
			solved, err := s.Solve(t.Context(), nil, solver.Observer{})
			if err != nil {
				t.Fatal(err)
			}
			if got, _ := solved.Match(); !proto.Equal(got, want) {
				t.Fatalf("seed %d, run %d: got %s, want %s", seed, run, show(got), show(want))
			}
		}
	}
}
