package simulate_test

import (
	"fmt"
	"maps"
	"math"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// solveEach makes the draws one by one, as a user would with a script.
func solveEach(t *testing.T, instance *pb.Instance, options *pb.Options, draws int) (matches []*pb.Match) {
	t.Helper()
	for i := 1; i <= draws; i++ {
		each := proto.CloneOf(options)
		each.Seed = fmt.Sprint(options.GetSeed(), "/", i)
		matches = append(matches, st.Must(matchd.Solve(t.Context(), instance, each))(t))
	}
	return matches
}

func TestChancesAreThoseOfSolvingEachSeed(t *testing.T) {
	const draws = 12
	for seed := range 150 {
		draw := mt.NewDraw(seed, seed%4 > 0)
		options := &pb.Options{Seed: "s", TieBreak: pb.TieBreak(draw.IntN(4)), Fill: seed%7 == 0, MaxRepairSteps: 100_000}
		instance := []func() *pb.Instance{
			func() *pb.Instance { return draw.AdmissionsMarket(7, mt.Admissions...) },
			func() *pb.Instance { return draw.SearchedMarket(6) },
			func() *pb.Instance { return draw.AddPlaces(draw.Market(6, mt.Plain, mt.Indifferent), false) },
		}[seed%3]()

		want := map[[2]string]float64{}
		stable := int32(0)
		for _, match := range solveEach(t, instance, options, draws) {
			for _, whole := range match.GetAssignments() {
				for a := range market.EachPlace(whole) {
					want[[2]string{a.GetDoctor(), a.GetHospital()}]++
				}
			}
			if match.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE {
				stable++
			}
		}

		request := &pb.SimulateRequest{Instance: instance, Options: options, Plan: &pb.SimulationPlan{Draws: new(int32(draws))}}
		simulation := st.Must(matchd.Simulate(t.Context(), request, nil))(t)
		got := map[[2]string]float64{}
		for _, doctor := range simulation.GetDoctors() {
			for _, chance := range doctor.GetChances() {
				got[[2]string{doctor.GetDoctor(), chance.GetHospital()}] = math.Round(chance.GetChance() * draws)
			}
		}
		if !maps.Equal(got, want) || simulation.GetOdds().GetStableDraws() != stable {
			t.Fatalf("seed %d: got %v with %d stable, want %v with %d", seed, got, simulation.GetOdds().GetStableDraws(), want, stable)
		}
	}
}

func TestADifferenceIsPairedDrawByDraw(t *testing.T) {
	const draws = 40
	instance := st.Must(synth.Market(synth.Config{Doctors: 60, With: []string{"indifferent"}}))(t)
	options := []*pb.Options{{Seed: "s"}, {Seed: "s", TieBreak: pb.TieBreak_TIE_BREAK_MULTIPLE_LOTTERIES}}
	var sum, squares float64
	first := solveEach(t, instance, options[0], draws)
	for i, other := range solveEach(t, instance, options[1], draws) {
		change := float64(other.GetSummary().GetRanks()[0].GetDoctors()-first[i].GetSummary().GetRanks()[0].GetDoctors()) / 60
		sum += change
		squares += change * change
	}
	mean := sum / draws
	margin := 1.96 * math.Sqrt((squares-draws*mean*mean)/(draws-1)/draws)

	plan := &pb.SimulationPlan{Draws: new(int32(draws)), Other: &pb.Alternative{Options: &pb.Options{TieBreak: options[1].GetTieBreak()}}}
	simulation := st.Must(matchd.Simulate(t.Context(), &pb.SimulateRequest{Instance: instance, Options: options[0], Plan: plan}, nil))(t)
	got := simulation.GetDifferences()[0].GetFirstChoice()
	if math.Abs(got.GetValue()-mean)+math.Abs(got.GetMargin()-margin) > 1e-9 || mean >= 0 {
		t.Errorf("got %v, want %v ± %v", got, mean, margin)
	}
}

func TestPrioritiesCutoffsAndWhatIf(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["oak"], "tags": ["sibling"]}, {"id": "b", "ranking": ["oak", "elm"]},
		{"id": "c", "ranking": ["oak", "elm"]}],
		"hospitals": [{"id": "oak", "oracle": {"ranked": {"capacity": 2, "acceptUnlisted": true, "priorities": ["sibling"]}}},
		{"id": "elm", "oracle": {"ranked": {"capacity": 1, "ranking": ["b", "c"], "scores": {"name": "GPA", "numbers": [4, 3]}}}}]}`)
	run := func(whatIf *pb.WhatIf) *pb.Simulation {
		return st.Must(matchd.Simulate(t.Context(), &pb.SimulateRequest{Instance: instance, Plan: &pb.SimulationPlan{WhatIf: whatIf}}, nil))(t)
	}

	hospitals := run(nil).GetOdds().GetHospitals()
	oak := hospitals[0].GetPriorities()
	if oak[0].GetPriority() != "sibling" || oak[0].GetChance() != 1 || oak[1].GetTried() != 2 || oak[1].GetChance() != 0.5 {
		t.Errorf("oak has %v", oak)
	}
	if elm := hospitals[1].GetCutoffs()[0]; elm.GetFull() != 1 || elm.GetHard().GetText() != "GPA 4" || elm.GetEasy().GetText() != "GPA 3" {
		t.Errorf("elm has %v", elm)
	}

	// The newcomer wins oak one time in three. Otherwise they beat c to elm, but not b.
	asked := run(&pb.WhatIf{Doctor: &pb.Doctor{Id: "me", Ranking: []string{"oak", "elm"}}, Score: new(3.5)}).GetDoctors()
	for i, chance := range asked[0].GetChances() {
		if len(asked) != 1 || chance.GetHospital() != []string{"oak", "elm", ""}[i] || math.Abs(chance.GetChance()-1.0/3) > 0.05 {
			t.Errorf("got %v", asked)
		}
	}
	if got := run(&pb.WhatIf{Doctor: &pb.Doctor{Id: "c", Ranking: []string{"elm"}}}).GetDoctors()[0].GetChances(); got[0].GetChance() != 1 {
		t.Errorf("got %v", got)
	}
}
