package fill

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestCountingFillsAsAskingEachTimeDoes(t *testing.T) {
	const doctors, hospitals = 400, 3
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		instance := &pb.Instance{}
		for h := range hospitals {
			quotas := []*pb.Quota{{Tag: "a", Max: new(random.Int32N(60))}, {Tag: "b", Max: new(random.Int32N(80))}}
			ranked := &pb.Ranked{Capacity: new(80 + random.Int32N(70)), AcceptUnlisted: true, Quotas: quotas}
			oracle := &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}
			if seed%2 == 1 {
				oracle.Kind = &pb.Oracle_Valuation{Valuation: valuationLike(ranked, doctors, random)}
			}
			instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: fmt.Sprint(h), Oracle: oracle})
		}
		for d := range doctors {
			doctor := &pb.Doctor{Id: fmt.Sprint(d), Tags: []string{"a", "b", "c"}[d%3 : d%3+1]}
			if random.IntN(3) == 0 { // which keeps them from being filled there
				doctor.Ranking = []string{fmt.Sprint(random.IntN(hospitals))}
			}
			instance.Doctors = append(instance.Doctors, doctor)
		}
		m := mt.Compile(t, instance)

		var filled [2][]int32
		for i, costToCount := range []int{0, math.MaxInt} {
			matching, err := fill(t.Context(), m, m.NewMatching(nil), m.Lottery(&pb.Options{Seed: "s"}), costToCount)
			if err != nil {
				t.Fatal(err)
			}
			for d := range int32(doctors) {
				filled[i] = append(filled[i], matching.FilledOf(d))
			}
		}
		if !slices.Equal(filled[0], filled[1]) || slices.Max(filled[0]) == market.Unplaced {
			t.Errorf("seed %d: the places differ, or there are none", seed)
		}
	}
}

// valuationLike has the same limits, a budget, and some doctors who are worth having only while few of their group are there.
func valuationLike(ranked *pb.Ranked, doctors int, random *rand.Rand) *pb.Valuation {
	valuation := &pb.Valuation{
		Capacity: ranked.Capacity, Quotas: ranked.GetQuotas(), Values: map[string]float64{},
		Groups: []*pb.Group{{Tag: "c", Marginals: slices.Repeat([]float64{2}, 20)}},
		Budget: &pb.Budget{Limit: new(160.0), Costs: map[string]float64{}},
	}
	for d := range doctors {
		valuation.Values[fmt.Sprint(d)] = float64(random.IntN(8) - 1)
		valuation.Budget.Costs[fmt.Sprint(d)] = float64(1 + random.IntN(2))
	}
	return valuation
}
