package season_test

import (
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/season"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func rosterOf(t *testing.T, instance *pb.Instance) *season.Roster {
	t.Helper()
	roster, err := season.NewRoster(&pb.Roster{Instance: instance}, limits.Local())
	if err != nil {
		t.Fatal(err)
	}
	return roster
}

func TestADoctorIsShownJustTheHospitalsThatTheSolverWouldLetTakeThem(t *testing.T) {
	hidden := 0
	for _, rule := range synth.Rules {
		instance, err := synth.Market(synth.Config{Doctors: 40, Hospitals: 6, Choices: 3, With: []string{rule}})
		if err != nil {
			t.Fatal(err)
		}
		roster := rosterOf(t, instance)
		for d, doctor := range instance.GetDoctors() {
			for h, hospital := range instance.GetHospitals() {
				if roster.Market.HasContracts() || len(doctor.GetRanking()) == 0 {
					break
				}
				isShown := slices.ContainsFunc(roster.ChoicesOf(int32(d)), func(c *pb.Choice) bool { return c.GetId() == hospital.GetId() })
				isAcceptable := len(roster.Market.NewBinder().BindAsWritten(int32(h), []int32{int32(d)}).Pool) > 0
				if isShown != isAcceptable {
					t.Errorf("%s: %s is shown to %s: %t", rule, hospital.GetId(), doctor.GetId(), isShown)
				}
				if !isShown {
					hidden++
				}
			}
		}
	}
	if hidden == 0 {
		t.Error("everyone was eligible everywhere")
	}
}

func TestContractsGoByTheCategoriesThatADoctorIsEligibleFor(t *testing.T) {
	roster := rosterOf(t, mt.Parse(t, `{"doctors": [{"id": "a", "tags": ["poor"]}, {"id": "b"}], "hospitals": [{"id": "x", "oracle": {"ranked": {
		"acceptUnlisted": true, "categories": [{"id": "1", "seats": 1, "tags": ["poor"], "contracts": ["funded"]}, {"id": "2", "seats": 1}]}}}]}`))
	a := roster.ChoicesOf(0)[0].GetContracts()
	b := roster.ChoicesOf(1)[0].GetContracts()
	if !slices.Equal(a, []string{"", "funded"}) || b != nil {
		t.Errorf("got %q and %q", a, b)
	}
}

func TestHonestRankingIsCalledSafeOnlyWhereItIsProved(t *testing.T) {
	safe := []string{"supervisors", "indifferent", "priorities"}
	for _, rule := range append(slices.Clone(safe), "caps", "minimums", "crossing", "couples", "sizes", "cutoffs", "cascade", "places") {
		instance, err := synth.Market(synth.Config{Doctors: 60, With: []string{rule}})
		if err != nil {
			t.Fatal(err)
		}
		roster := rosterOf(t, instance)
		want := []pb.Honesty{pb.Honesty_HONESTY_SAFE, pb.Honesty_HONESTY_SAFE_ORDER, pb.Honesty_HONESTY_NOT_PROVED}
		if !slices.Contains(safe, rule) {
			want = slices.Repeat(want[2:], 3)
		}
		got := []pb.Honesty{roster.Honesty(nil, 0), roster.Honesty(nil, 2),
			roster.Honesty(&pb.Options{Proposer: pb.Proposer_PROPOSER_HOSPITALS}, 0)}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", rule, got, want)
		}
	}
}
