package solver_test

import (
	"fmt"
	"math/bits"
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func choose(t *testing.T, instance *pb.Instance, request *pb.ChooseRequest, o *pb.Options) *pb.ChooseResponse {
	t.Helper()
	response, err := solver.Choose(t.Context(), mt.Compile(t, instance), request, resolve(t, o))
	if err != nil {
		t.Fatal(err)
	}
	return response
}

// Under the listed tie-break a valuation's doctors are lucky in the instance's order, so the one right
// answer is known: the best set that holds the first doctor on which best sets differ.
func TestChooseIsBestAndThenLuckiest(t *testing.T) {
	for seed := range 2500 {
		draw := mt.NewDraw(seed, seed%3 > 0)
		instance := draw.Market(8, slices.Concat(mt.Substitutable, mt.Unproven, []mt.Maker{mt.Apart, mt.Minimum, mt.Minimum})...)
		if seed%5 == 0 {
			draw.AddSecured(instance)
		}
		truth := mt.NewTruth(instance)
		among := mt.Set(draw.Uint32()|draw.Uint32()) & truth.Everyone
		valued := truth.Oracle("h0").GetValuation() != nil
		if valued && seed%2 == 0 {
			truth.Prices = draw.Numbers(-0.5, 1)
		}
		request := &pb.ChooseRequest{Hospital: "h0", Among: &pb.DoctorSet{Doctors: truth.Names(among)}, Prices: truth.Prices}
		got := choose(t, instance, request, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
		best := truth.Best("h0", among)
		if valued {
			best = []mt.Set{slices.MaxFunc(best, func(a, b mt.Set) int { return int(bits.Reverse32(uint32(a))) - int(bits.Reverse32(uint32(b))) })}
		}
		if !slices.Contains(best, truth.Set(got.GetDoctors()...)) || !got.GetExact() {
			t.Fatalf("seed %d: got %v, want %v\non %v %s", seed, got, truth.Names(best[0]), request, show(instance))
		}
	}
}

func TestDemandDescendingAgreesWithAscendingGreedy(t *testing.T) {
	for seed := range 800 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(8, mt.Valuations...)
		truth := mt.NewTruth(instance)
		truth.Prices = draw.Numbers(0, 1.5)
		request := &pb.ChooseRequest{Hospital: "h0", Prices: truth.Prices}
		ascending := choose(t, instance, request, nil)
		descending := choose(t, instance, request, &pb.Options{Algorithm: paper})
		if !slices.Equal(ascending.GetDoctors(), descending.GetDoctors()) ||
			!slices.Contains(truth.Best("h0", truth.Everyone), truth.Set(ascending.GetDoctors()...)) {
			t.Fatalf("seed %d: ascending %v, descending %v", seed, ascending, descending)
		}
	}
}

func TestChooseIsExactOnlyWhenItIsBest(t *testing.T) {
	inexact := 0
	for seed := range 800 {
		instance := mt.NewDraw(seed, seed%2 == 0).Market(8, mt.Unproven...)
		truth := mt.NewTruth(instance)
		got := choose(t, instance, &pb.ChooseRequest{Hospital: "h0"}, &pb.Options{Algorithm: algorithms[1+seed/2%2]})
		if best := slices.Contains(truth.Best("h0", truth.Everyone), truth.Set(got.GetDoctors()...)); best != got.GetExact() {
			t.Fatalf("seed %d: got %v, and best is %v", seed, got, best)
		} else if !best {
			inexact++
		}
	}
	if inexact == 0 {
		t.Error("the descending methods never erred without substitutability")
	}
}

func TestSumsAreExact(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "c"}, {"id": "a"}, {"id": "b"}], "hospitals": [{"id": "h", "oracle": {"valuation":
		{"values": {"a": 0.1, "b": 0.2, "c": 0.3}, "budget": {"limit": 2, "costs": {"a": 1, "b": 1, "c": 2}}}}}]}`)
	got := choose(t, instance, &pb.ChooseRequest{Hospital: "h"}, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
	if !slices.Equal(got.GetDoctors(), []string{"c"}) {
		t.Errorf("0.1 + 0.2 beat 0.3: %v", got)
	}
}

func conditions(t *testing.T, instance *pb.Instance, o *pb.Options) [2]*pb.Condition {
	t.Helper()
	response, err := solver.CheckSubstitutability(t.Context(), mt.Compile(t, instance), "h0", resolve(t, o))
	if err != nil {
		t.Fatal(err)
	}
	return [2]*pb.Condition{response.GetCondition1(), response.GetCondition2()}
}

func checkWitness(t *testing.T, truth *mt.Truth, condition int, w *pb.Witness) {
	t.Helper()
	a := truth.Set(w.GetLarger()...)
	b := truth.Set(w.GetSmaller()...)
	x := truth.Set(w.GetChosenFromLarger()...)
	y := truth.Set(w.GetChosenFromSmaller()...)
	covered := slices.ContainsFunc(truth.Best("h0", a), func(x mt.Set) bool { return x&b&^y == 0 })
	if condition == 1 {
		covered = slices.ContainsFunc(truth.Best("h0", b), func(y mt.Set) bool { return x&b&^y == 0 })
	}
	if b&^a != 0 || covered || !slices.Contains(truth.Best("h0", a), x) || !slices.Contains(truth.Best("h0", b), y) ||
		x&b&^y&truth.Set(w.GetDoctor()) == 0 {
		t.Fatalf("%v does not refute condition %d\non %s", w, condition+1, show(truth.Instance))
	}
}

func TestSubstitutabilityMatchesBruteForce(t *testing.T) {
	for seed := range 900 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(6, slices.Concat(mt.Substitutable, mt.Unproven, mt.Unproven, []mt.Maker{mt.Apart, mt.Minimum})...)
		if seed%3 == 0 {
			instance = draw.Market(4, mt.Table([2]bool{seed&4 == 0, seed&8 == 0}))
		}
		truth := mt.NewTruth(instance)
		holds := truth.Conditions("h0")
		for i, got := range conditions(t, instance, nil) {
			if !holds[i] && got.GetResult() == pb.Condition_RESULT_FAILS {
				checkWitness(t, truth, i, got.GetWitness())
			} else if !holds[i] || got.GetResult() != pb.Condition_RESULT_HOLDS {
				t.Fatalf("seed %d, condition %d: got %v, want %v", seed, i+1, got, holds[i])
			}
		}
	}
}

func TestSubstitutabilityOfLargeOraclesIsSearched(t *testing.T) {
	market := func(cost func(i int) float64) *pb.Instance {
		v := &pb.Valuation{Values: map[string]float64{}, Budget: &pb.Budget{Limit: new(4.0), Costs: map[string]float64{}}}
		instance := &pb.Instance{Hospitals: []*pb.Hospital{{Id: "h0", Oracle: &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: v}}}}}
		for i := range 16 {
			id := fmt.Sprint("d", i)
			instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id})
			v.Values[id] = float64(1 + i*i)
			v.Budget.Costs[id] = cost(i)
		}
		return instance
	}
	uneven := market(func(i int) float64 { return float64(1 + i%3) })
	for i, got := range conditions(t, uneven, nil) {
		checkWitness(t, mt.NewTruth(uneven), i, got.GetWitness())
	}
	// Equal costs are a capacity, which is substitutable, but nothing here proves it.
	for _, got := range conditions(t, market(func(int) float64 { return 1 }), &pb.Options{MaxSearchSteps: 8_000_000}) {
		if got.GetResult() != pb.Condition_RESULT_UNKNOWN {
			t.Errorf("got %v", got)
		}
	}
}
