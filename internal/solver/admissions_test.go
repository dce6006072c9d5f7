package solver_test

import (
	"maps"
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestAdmissionsAreStableByBruteForce(t *testing.T) {
	t.Parallel()
	stable := 0
	for seed := range 1500 {
		draw := mt.NewDraw(seed, seed%3 > 0)
		instance := draw.AdmissionsMarket(4+seed%4, mt.Admissions...)
		if seed%5 == 0 {
			instance = draw.AddSecured(draw.AdmissionsMarket(6, mt.Prioritised, mt.KeepsTies, mt.Categories))
		}
		m, err := market.Compile(instance, limits.Default())
		if err != nil && seed%5 == 0 { // Its secured places do not fit.
			continue
		}
		solved, err := solver.Solve(t.Context(), m, resolve(t, nil), nil)
		if err != nil {
			t.Fatal(seed, err)
		}
		truth := mt.NewTruth(instance)
		outcome := mt.OutcomeOf(solved.Assignments())
		isStable := solved.Overview.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE
		if isStable != truth.IsStableOutcome(outcome) {
			t.Fatalf("seed %d: the verdict on %v is %v", seed, outcome, solved.Overview.GetStability())
		}
		if !isStable {
			for other := range truth.Outcomes {
				if truth.IsStableOutcome(other) {
					t.Fatalf("seed %d: missed %v", seed, other)
				}
			}
			continue
		}
		stable++
		for _, a := range solved.Assignments() {
			if a.Hospital == nil || truth.Oracle(a.GetHospital()).GetRanked() == nil {
				continue
			}
			held, wanted := truth.Offers(outcome, a.GetHospital())
			if want := truth.Admit(a.GetHospital(), slices.Concat(held, wanted))[mt.Offer{Doctor: a.GetDoctor(),
				Contract: a.GetContract()}]; a.GetCategory() != want {
				t.Fatalf("seed %d: %v sits in %q", seed, a, want)
			}
		}
	}
	if stable < 1200 {
		t.Errorf("only %d were stable", stable)
	}
}

func TestTheAuditOfAdmissionsAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	verdicts := map[bool]int{}
	for seed := range 150 {
		instance := mt.NewDraw(seed, seed%2 == 0).AdmissionsMarket(4, mt.Admissions...)
		m := mt.Compile(t, instance)
		truth := mt.NewTruth(instance)
		for outcome := range truth.Outcomes {
			checked, err := solver.Check(t.Context(), m, outcome.Assignments(), resolve(t, nil), true)
			if err != nil {
				t.Fatal(seed, err)
			}
			for _, h := range checked.Hospitals {
				isContent := h.GetVerdict() == pb.Verdict_VERDICT_STABLE
				verdicts[isContent]++
				if isContent != truth.IsContent(outcome, h.GetHospital()) {
					t.Fatalf("seed %d: in %v, got %v", seed, outcome, h)
				}
			}
		}
	}
	if min(verdicts[true], verdicts[false]) < 1000 {
		t.Errorf("the verdicts were %v", verdicts)
	}
}

func TestCategoriesChooseAsTheProcedureSays(t *testing.T) {
	t.Parallel()
	for seed := range 1500 {
		instance := mt.NewDraw(seed, seed%2 == 0).AdmissionsMarket(3+seed%9, mt.Categories, mt.Categories, mt.KeepsTies)
		var offers []mt.Offer
		for _, d := range instance.GetDoctors() {
			offers = append(offers, mt.Offer{Doctor: d.GetId()})
		}
		truth := mt.NewTruth(instance)
		var want mt.Set
		for offer := range maps.Keys(truth.Admit("h0", offers)) {
			want |= truth.Set(offer.Doctor)
		}
		got, err := solver.Choose(t.Context(), mt.Compile(t, instance), &pb.ChooseRequest{Hospital: "h0"}, resolve(t, nil))
		if err != nil || truth.Set(got.GetDoctors()...) != want || !got.GetExact() {
			t.Fatalf("seed %d: got %v, %v, want %v", seed, got, err, truth.Names(want))
		}
	}
}

func TestWithoutTheTieBreakATieInACategoryIsUnknown(t *testing.T) {
	m := mt.Compile(t, mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["h"]}, {"id": "b", "ranking": ["h"]}],
		"hospitals": [{"id": "h", "oracle": {"ranked": {"acceptUnlisted": true, "categories": [{"id": "open", "seats": 1}]}}}]}`))
	for knowsTieBreak, want := range map[bool]pb.Verdict{false: pb.Verdict_VERDICT_UNKNOWN, true: pb.Verdict_VERDICT_UNSTABLE} {
		options := resolve(t, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
		checked, err := solver.Check(t.Context(), m, mt.Matching{"b": "h"}.Assignments(), options, knowsTieBreak)
		if err != nil || checked.Overview.GetStability().GetVerdict() != want {
			t.Errorf("got %v, %v, want %v", checked.Overview.GetStability(), err, want)
		}
	}
}

func TestCategoriesAreTestedForSubstitutability(t *testing.T) {
	t.Parallel()
	for seed := range 200 {
		instance := mt.NewDraw(seed, false).AdmissionsMarket(5, mt.Categories, mt.KeepsTies)
		response, err := solver.CheckSubstitutability(t.Context(), mt.Compile(t, instance), "h0", resolve(t, nil))
		if err != nil {
			t.Fatal(err)
		}
		truth := mt.NewTruth(instance)
		choose := func(among mt.Set) (chosen mt.Set) {
			var offers []mt.Offer
			for _, id := range truth.Names(among) {
				offers = append(offers, mt.Offer{Doctor: id})
			}
			for offer := range truth.Admit("h0", offers) {
				chosen |= truth.Set(offer.Doctor)
			}
			return chosen
		}
		want := pb.Condition_RESULT_HOLDS
		for among := range truth.Everyone.Subsets {
			for _, id := range truth.Names(among) {
				if smaller := among &^ truth.Set(id); choose(among)&smaller&^choose(smaller) != 0 {
					want = pb.Condition_RESULT_FAILS
				}
			}
		}
		if got := response.GetCondition1().GetResult(); got != want {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
