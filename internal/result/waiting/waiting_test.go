package waiting_test

import (
	"cmp"
	"reflect"
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/result/waiting"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestListsAreInTheOrderOfBruteForce(t *testing.T) {
	listed := 0
	for seed := range 600 {
		draw := mt.NewDraw(seed, seed%3 > 0)
		instance := draw.AdmissionsMarket(8, mt.Prioritised, mt.KeepsTies, mt.Categories, mt.Contracts, mt.Quotas, mt.Reserves)
		m, options, err := solver.Load(instance, nil, limits.Default())
		if err != nil {
			t.Fatal(err)
		}
		solved := st.Must(solver.Solve(t.Context(), m, options, nil))(t)
		lists := waiting.New(solved, m.Lottery(options))

		for h, hospital := range instance.GetHospitals() {
			got := map[string][]string{}
			for _, list := range lists.Of(int32(h), solved.Matching.NewBinder()) {
				for i, d := range list.Doctors {
					got[list.Name] = append(got[list.Name], m.Doctors[d])
					if list.Position(d) != int32(i)+1 {
						t.Fatalf("seed %d: number %d has the position %d", seed, i+1, list.Position(d))
					}
					listed++
				}
			}
			if want := listsOf(mt.NewTruth(instance), mt.OutcomeOf(solved.Assignments()), hospital); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: %s has %v, want %v", seed, hospital.GetId(), got, want)
			}
		}
	}
	if listed < 1000 {
		t.Errorf("only %d were listed", listed)
	}
}

func listsOf(truth *mt.Truth, outcome mt.Outcome, hospital *pb.Hospital) map[string][]string {
	ranked := hospital.GetOracle().GetRanked()
	categories := ranked.GetCategories()
	if len(categories) == 0 {
		categories = []*pb.Category{{}}
		for _, reserve := range ranked.GetReserves() {
			if reserve.GetSeats() > 0 {
				categories = append(categories, &pb.Category{Id: reserve.GetTag(), Tags: []string{reserve.GetTag()}})
			}
		}
	}

	lists := map[string][]string{}
	_, wanted := truth.Offers(outcome, hospital.GetId())
	for _, category := range categories {
		standing := func(doctor string) []int { return truth.Standing(hospital.GetId(), category, doctor) }
		var line []string
		for _, offer := range wanted {
			isOffered := slices.Contains(category.GetContracts(), offer.Contract) || len(category.GetContracts()) == 0 && offer.Contract == ""
			if isOffered && standing(offer.Doctor) != nil && !slices.Contains(line, offer.Doctor) {
				line = append(line, offer.Doctor)
			}
		}
		slices.SortFunc(line, func(a, b string) int {
			return cmp.Or(slices.Compare(standing(a), standing(b)), cmp.Compare(truth.LotteryNumber(a), truth.LotteryNumber(b)))
		})
		if len(line) > 0 {
			lists[category.GetId()] = line
		}
	}
	return lists
}
