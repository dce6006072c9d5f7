package solver_test

import (
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

const (
	mostPlaced = pb.Objective_OBJECTIVE_MOST_PLACED
	mostFirst  = pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES
	fewestLast = pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES
)

var objectives = []pb.Objective{mostPlaced, mostFirst, fewestLast}

// checkObjective holds a run to brute force, and reports whether it found the best and whether it said so.
func checkObjective(t *testing.T, instance *pb.Instance, o *pb.Options) (isBest, isProved bool) {
	t.Helper()
	truth := mt.NewTruth(instance)
	merit := func(m mt.Matching) []int { return mt.Merit(instance, m, o.GetObjective()) }
	match, got := solve(t, instance, o)
	stableMatchings := truth.StableMatchings()
	isProved = match.GetSummary().GetOptimal()
	if len(stableMatchings) == 0 {
		if isProved || !truth.IsFeasible(got) || !match.GetStability().GetNoneExists() {
			t.Fatalf("%v: got %s\non %s", o, show(match), show(instance))
		}
		return true, false
	}
	best := slices.MaxFunc(stableMatchings, func(a, b mt.Matching) int { return slices.Compare(merit(a), merit(b)) })
	plain := proto.CloneOf(o)
	plain.Objective = pb.Objective_OBJECTIVE_UNSPECIFIED
	drawnMatch, drawn := solve(t, instance, plain)
	isBest = slices.Equal(merit(got), merit(best))
	hinted := drawnMatch.GetSummary()
	switch {
	case !truth.IsStable(got) || match.GetStability().GetVerdict() != stable:
		t.Error("it is not stable")
	case slices.Compare(merit(got), merit(drawn)) < 0:
		t.Error("it is worse than the tie-break's")
	case isProved && !isBest:
		t.Error("it is not optimal")
	case int(match.GetSummary().GetPlacedBound()) < len(best):
		t.Error("the bound is too low")
	case hinted.Placeable != nil && (int(hinted.GetPlaceable()) > len(best) || hinted.GetPlaceable() <= hinted.GetPlaced()):
		t.Error("the hint is false")
	default:
		return isBest, isProved
	}
	t.Fatalf("%v: got %s, and the best is %v\non %s", o, show(match), best, show(instance))
	return false, false
}

func optionsOfSeed(seed int) *pb.Options {
	return &pb.Options{
		Objective: objectives[seed%3], Seed: fmt.Sprint(seed), Proposer: proposers[seed/3%2], TieBreak: pb.TieBreak(1 + seed/6%3),
	}
}

func TestObjectivesAreProvedWhereOnlyDoctorsHavePreferences(t *testing.T) {
	for seed := range 240 {
		draw := mt.NewDraw(seed, seed%4 > 0)
		instance := draw.Market(5, mt.Indifferent)
		if seed%5 < 4 {
			draw.AddCap(instance, []mt.CapKind{mt.TurnsCap, mt.TieBreakCap}[seed%5/2])
		}
		if isBest, isProved := checkObjective(t, instance, optionsOfSeed(seed)); !isBest || !isProved {
			t.Fatalf("seed %d: best %v, proved %v", seed, isBest, isProved)
		}
	}
}

// Brute force cannot go this far. The audit's proof can, and a run fails without it.
func TestObjectivesAreProvedInLargerMarkets(t *testing.T) {
	for seed := range 30 {
		config := synth.Config{Doctors: 20 << (seed % 7), Oracle: "quotas", Seed: uint64(seed), With: []string{"indifferent", "caps"}[:1+seed%2]}
		if match, _ := solve(t, generate(t, config), optionsOfSeed(seed)); !match.GetSummary().GetOptimal() {
			t.Errorf("seed %d: got %v", seed, match.GetSummary())
		}
	}
}

// twoSidedMarket draws from every rule that an objective combines with.
func twoSidedMarket(seed, doctors int) *pb.Instance {
	draw := mt.NewDraw(seed, seed%8 > 0)
	makers := [][]mt.Maker{
		{mt.Plain}, {mt.Plain, mt.Indifferent, mt.Minimum}, mt.Substitutable, slices.Concat(mt.Unproven, mt.Substitutable),
	}[seed/8%4]
	instance := draw.Market(doctors, makers...)
	if draw.IntN(3) == 0 {
		draw.AddCap(instance, mt.CapKind(draw.IntN(3)))
	}
	if draw.IntN(3) == 0 {
		draw.AddSecured(instance)
	}
	return instance
}

func TestObjectivesAreHonestWithPreferencesOnBothSides(t *testing.T) {
	const markets = 320
	missed := 0
	proved := 0
	for seed := range markets {
		isBest, isProved := checkObjective(t, twoSidedMarket(seed, 5), optionsOfSeed(seed))
		if !isBest {
			missed++
		}
		if isProved {
			proved++
		}
	}
	t.Logf("missed the best in %d markets of %d, and proved it in %d", missed, markets, proved)
	if missed > markets/100 || proved < markets/3 {
		t.Errorf("want at most %d missed and at least %d proved", markets/100, markets/3)
	}
}

func TestAnObjectiveIgnoresRowOrderAndCoresButNotTheSeed(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var instances []*pb.Instance
	for _, with := range [][]string{{"indifferent"}, {"indifferent", "caps"}, {"indifferent", "minimums"}, {"indifferent", "crossing"}} {
		instances = append(instances, generate(t, synth.Config{Doctors: 150, Oracle: "quotas", With: with}))
	}
	for seed := range 120 {
		instances = append(instances, twoSidedMarket(seed, 8))
	}
	changed := 0
	for i, instance := range instances {
		o := &pb.Options{Objective: objectives[i%3], Seed: "spring", TieBreak: pb.TieBreak(1 + i%2), MaxRepairSteps: 1_000_000}
		runtime.GOMAXPROCS(4)
		_, want := solve(t, instance, o)
		slices.Reverse(instance.GetDoctors())
		slices.Reverse(instance.GetHospitals())
		runtime.GOMAXPROCS(1)
		if _, got := solve(t, instance, o); !maps.Equal(got, want) {
			t.Fatalf("market %d: got %v, want %v", i, got, want)
		}
		o.Seed = "autumn"
		if _, got := solve(t, instance, o); !maps.Equal(got, want) {
			changed++
		}
	}
	if changed < 15 {
		t.Errorf("the seed changed only %d results", changed)
	}
}

func TestDoctorsWhoAreAlikeHaveTheSameChances(t *testing.T) {
	instance := mt.Parse(t, `{"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}],
		"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["x", "y"]}, {"id": "c", "ranking": ["x", "y"]}]}`)
	const draws = 900
	outcomes := map[string]int{}
	for seed := range draws {
		_, got := solve(t, instance, &pb.Options{Objective: objectives[seed%3], Seed: fmt.Sprint(seed)})
		outcomes[fmt.Sprint(got)]++
	}
	if counts := slices.Collect(maps.Values(outcomes)); len(counts) != 6 || slices.Min(counts) < draws/8 {
		t.Errorf("got %v", outcomes)
	}
}

func TestAProfileOutweighsAnyDifferenceInRanks(t *testing.T) {
	seat := `"oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}`
	instance := mt.Parse(t, fmt.Sprintf(`{"hospitals": [{"id": "x", %[1]s}, {"id": "y", %[1]s}, {"id": "z", %[1]s}], "doctors": [
		{"id": "a", "ranking": ["x", "y", "z"], "ranks": [1, 2, 1000]},
		{"id": "b", "ranking": ["y", "z", "x"], "ranks": [1, 1001, 1002]},
		{"id": "c", "ranking": ["x", "y", "z"], "ranks": [900, 901, %d]}]}`, seat, math.MaxInt32-1))
	for objective, want := range map[pb.Objective]mt.Matching{
		mostPlaced: {"a": "z", "b": "y", "c": "x"},
		mostFirst:  {"a": "x", "b": "y", "c": "z"},
		fewestLast: {"a": "z", "b": "y", "c": "x"},
	} {
		if match, got := solve(t, instance, &pb.Options{Objective: objective}); !maps.Equal(got, want) || !match.GetSummary().GetOptimal() {
			t.Errorf("%s: got %v", objective, got)
		}
	}
}

func TestALotteryThatLeavesPeopleOutSaysSo(t *testing.T) {
	for _, secured := range []string{"", "h0"} { // which gives a hospital a preference
		instance := generate(t, synth.Config{Doctors: 300, With: []string{"indifferent"}})
		instance.Doctors[0].Secured = secured
		drawn, _ := solve(t, instance, &pb.Options{Seed: "s"})
		best, _ := solve(t, instance, &pb.Options{Seed: "s", Objective: mostPlaced, MaxRepairSteps: 10_000_000})
		summary := drawn.GetSummary()
		more := summary.GetPlaceable() - summary.GetPlaced()
		isWorded := strings.Contains(summary.GetHint(), fmt.Sprint("at least ", more, " more"))
		if !isWorded || summary.GetPlaceable() > best.GetSummary().GetPlaced() {
			t.Errorf("%q: got %v, and then %v", secured, summary, best.GetSummary())
		}
		if best.GetSummary().Hint != nil || summary.Optimal != nil {
			t.Errorf("%q: each has the other's fields", secured)
		}
	}
	if strict, _ := solve(t, generate(t, synth.Config{Doctors: 300}), nil); strict.GetSummary().Hint != nil {
		t.Errorf("with no ties: %v", strict.GetSummary())
	}
}

func TestWhatAnObjectiveDoesNotCombineWith(t *testing.T) {
	plain := generate(t, synth.Config{Doctors: 40})
	for want, instance := range map[string]*pb.Instance{
		"callback":       hide(plain, 1, &pb.Callback{}),
		"ALGORITHM_AUTO": plain,
	} {
		o := &pb.Options{Objective: mostPlaced}
		if instance == plain {
			o.Algorithm = pb.Algorithm_ALGORITHM_PAPER
		}
		if _, err := trySolve(t, instance, o, &hosts{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestRanksMayBeZeroOrNegative(t *testing.T) {
	for seed := range 60 {
		instance := mt.NewDraw(seed, true).Market(8, mt.Indifferent)
		_, want := solve(t, instance, optionsOfSeed(seed))
		newFirstRank := []int32{-2, math.MinInt32}[seed%2]
		for _, d := range instance.GetDoctors() {
			for i, rank := range d.GetRanks() {
				d.Ranks[i] = newFirstRank + (rank - 1)
			}
		}
		if match, got := solve(t, instance, optionsOfSeed(seed)); !maps.Equal(got, want) || !match.GetSummary().GetOptimal() {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
