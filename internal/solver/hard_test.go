package solver_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestFamiliesAreSolvedOrProvedHopeless(t *testing.T) {
	for seed := range 300 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AddFamilies(draw.Market(6, mt.Plain, mt.Plain, mt.Minimum, mt.Apart))
		if seed%3 == 0 {
			draw.AddSecured(instance)
		}
		truth := mt.NewTruth(instance)
		options := &pb.Options{Seed: fmt.Sprint(seed)}
		if seed%5 == 0 {
			options.Objective = mostPlaced
		}
		match, got := solve(t, instance, options)
		isStable := match.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE
		if isStable != truth.IsStable(got) || isStable != (len(truth.StableMatchings()) > 0) ||
			isStable == match.GetStability().GetNoneExists() {
			t.Fatalf("seed %d: got %v", seed, match.GetStability())
		}
	}
}

// The search and the audit each have their own code for a family under a cap.
func TestUnderACapAFamilyIsHopelessOnlyIfTheAuditPassesNoMatching(t *testing.T) {
	hopeless := 0
	for seed := range 1000 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AddCap(draw.AddFamilies(draw.Market(6, mt.Plain)), mt.CapKind(seed%3))
		match, _ := solve(t, instance, nil)
		if match.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE {
			continue
		}
		hopeless++
		all := []mt.Matching{{}}
		for _, moves := range mt.NewTruth(instance).Moves() {
			var longer []mt.Matching
			for _, m := range all {
				for _, move := range moves {
					longer = append(longer, m.After(move))
				}
			}
			all = longer
		}
		compiled := mt.Compile(t, instance)
		for _, m := range all {
			checked, err := solver.Check(t.Context(), compiled, m.Assignments(), match.GetOptions(), true)
			if err != nil || !match.GetStability().GetNoneExists() || checked.Overview.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE {
				t.Fatalf("seed %d: got %v, and of %v: %v", seed, match.GetStability(), m, err)
			}
		}
	}
	if hopeless == 0 {
		t.Error("every market had a stable matching")
	}
}

func TestAHardMarketIsDecidedAndItsCureWorks(t *testing.T) {
	cure := regexp.MustCompile(`because of .* With (one more seat|a minimum that is lower by 1) at "(\w+)" it has`)
	hopeless := 0
	for seed := uint64(1); hopeless < 3 && seed < 100; seed++ {
		instance := generate(t, synth.Config{Doctors: 300, Seed: seed, With: []string{"minimums"}})
		options := &pb.Options{Seed: "s", MaxRepairSteps: 50_000_000}
		match, _ := solve(t, instance, options)
		if match.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE {
			continue
		}
		hopeless++
		said := cure.FindStringSubmatch(strings.Join(match.GetWarnings(), " "))
		if !match.GetStability().GetNoneExists() || said == nil || match.GetOptions().GetTuningVersion() != 2 {
			t.Fatalf("seed %d: got %v, %q", seed, match.GetStability(), match.GetWarnings())
		}
		if old, _ := solve(t, instance, &pb.Options{TuningVersion: new(int32(1))}); old.GetStability().GetNoneExists() {
			t.Errorf("seed %d: the first tuning has changed", seed)
		}
		for _, h := range instance.GetHospitals() {
			if ranked := h.GetOracle().GetRanked(); h.GetId() == said[2] && said[1] == "one more seat" {
				*ranked.Capacity++
			} else if h.GetId() == said[2] {
				ranked.Minimum--
			}
		}
		if cured, _ := solve(t, instance, options); cured.GetStability().GetVerdict() != pb.Verdict_VERDICT_STABLE {
			t.Errorf("seed %d: %s does not cure it", seed, said[0])
		}
	}
	if hopeless < 3 {
		t.Errorf("only %d markets were hard", hopeless)
	}
}

func TestASecuredPlaceThatFitsComesBeforeFewerBlocks(t *testing.T) {
	lostAtFirst := 0
	for seed := range 1500 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AddFamilies(draw.Market(6, mt.Plain))
		single := instance.GetDoctors()[5]
		home := instance.GetHospitals()[0]
		single.Secured = home.GetId()
		if home.GetOracle().GetRanked().GetCapacity() == 0 {
			continue
		}
		options := &pb.Options{Seed: fmt.Sprint(seed), Objective: pb.Objective(seed % 4), MaxRepairSteps: 100_000}
		isLost := func() bool {
			_, got := solve(t, instance, options)
			return mt.RankOf(single, got[single.GetId()]) > mt.RankOf(single, single.GetSecured())
		}
		if isLost() {
			t.Errorf("seed %d: the secured place is lost", seed)
		}
		options.TuningVersion = new(int32(1))
		if isLost() {
			lostAtFirst++
		}
	}
	if lostAtFirst == 0 {
		t.Error("no market was one in which the search alone loses the place")
	}
}

func TestASecuredPlaceUnderACapDisplacesSomeoneWhoHasNone(t *testing.T) {
	lost := 0
	for seed := range 1500 {
		draw := mt.NewDraw(seed, false)
		instance := draw.AddSecured(draw.AddCap(draw.Market(6, mt.Plain, mt.Plain, mt.Minimum), mt.RankedCap))
		truth := mt.NewTruth(instance)
		_, got := solve(t, instance, &pb.Options{Seed: "s", Objective: pb.Objective(seed % 4), MaxRepairSteps: 100_000})
		for _, d := range instance.GetDoctors() {
			if mt.RankOf(d, got[d.GetId()]) <= mt.RankOf(d, d.GetSecured()) {
				continue
			}
			lost++
			for _, other := range instance.GetDoctors() {
				swapped := got.After(mt.Matching{d.GetId(): d.GetSecured(), other.GetId(): ""})
				if other.GetSecured() == "" && truth.IsFeasible(swapped) && !truth.IsStable(got) {
					t.Errorf("seed %d: %s loses a place that fits in place of %s", seed, d.GetId(), other.GetId())
				}
			}
		}
	}
	if lost == 0 {
		t.Error("every secured place fitted")
	}
}
