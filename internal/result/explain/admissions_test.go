package explain_test

import (
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestAdmissionsAreExplainedInTheOrganisersWords(t *testing.T) {
	const market = `{"terms": {"doctor": "pupil", "priorities": {"sibling": "with a sibling there", "walk": "from the walk zone"}},
	"doctors": [{"id": "a", "ranking": ["h"], "tagsAt": [{"hospital": "h", "tags": ["sibling"]}]},
		{"id": "b", "ranking": ["h"], "tags": ["walk"]}, {"id": "c", "ranking": ["h"], "tags": ["walk"]},
		{"id": "d", "ranking": ["h"], "tags": ["walk"]}, {"id": "e", "ranking": ["h"], "tags": ["poor"]}, {"id": "f", "ranking": ["h"]}],
	"hospitals": [{"id": "h", "name": "Oak", "oracle": {"ranked": {"priorities": ["sibling", "walk"], RULES}}}]}`
	const (
		anyone     = `"acceptUnlisted": true, `
		graded     = `"ranking": ["b", "c", "d", "a", "e", "f"], "ranks": [1, 2, 2, 4, 5, 6], "scores": {"numbers": [9, 8, 8, 7, 6, 5]}, `
		categories = `"categories": [{"id": "open", "seats": 3}, {"id": "reserved", "seats": 1, "tags": ["poor"]}]`
	)
	for _, test := range []struct{ rules, doctor, want string }{
		{anyone + categories, "f", `It had 3 "open" places. They went to 1 pupil with a sibling there and 2 from the walk zone. ` +
			`You are in neither group. It also had 1 "reserved" place, which you do not qualify for. ` +
			`You are 2nd on its waiting list for "open" places.`},
		{anyone + categories, "e", `You have a place at Oak, your 1st choice. It is one of the "reserved" places there.`},
		{anyone + `"capacity": 1`, "b", "with a sibling there. You are among those from the walk zone, who come after them."},
		{anyone + `"capacity": 2`, "c", "You were tied with the last to get in. The tie was settled by who was listed first."},
		{graded + `"capacity": 2`, "d", "The last to get in had score 9, and yours is 8."},
		{graded + `"capacity": 3, "cutoffTies": "CUTOFF_TIES_ADMIT_ALL"`, "e",
			"It had 3 places, and took 1 pupil with a sibling there and 3 from the walk zone, because it takes everyone who is tied"},
		{graded + `"capacity": 3, "cutoffTies": "CUTOFF_TIES_REFUSE_ALL"`, "d",
			"It had 3 places, but took only 1 pupil with a sibling there and 1 from the walk zone. Too many people were tied"},
		{anyone + `"categories": [{"id": "open", "seats": 1}, {"id": "reserved", "seats": 2, "tags": ["poor"], "spareTo": ["open"]}]`, "f",
			`It had 2 "open" places (counting 1 left over from other kinds).`},
		{anyone + `"categories": [{"id": "reserved", "seats": 2, "tags": ["poor"]}]`, "f", `It had 2 "reserved" places, which you do not qualify for.`},
	} {
		solved := solve(t, mt.Parse(t, strings.Replace(market, "RULES", test.rules, 1)), &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
		sentences, err := explain.New(solved).Sentences(t.Context())
		if got := strings.Join(sentences[solved.Market.LookUpDoctor(test.doctor)], " "); err != nil || !strings.Contains(got, test.want) {
			t.Errorf("%s: got %q, %v", test.rules, got, err)
		}
	}
}

func TestEveryReasonIsTrueOfTheAdmissions(t *testing.T) {
	met := map[pb.Rejection_Reason]int{}
	for seed := range 1000 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.AdmissionsMarket(8, mt.Admissions...)
		truth := mt.NewTruth(instance)
		solved := solve(t, instance, nil)
		if seed%4 == 0 {
			moved := mt.OutcomeOf(solved.Assignments())
			moved["d0"] = mt.PlacesOf(truth.Doctor("d0"))[0]
			delete(moved, "d1")
			var err error
			solved, err = solver.Reopen(t.Context(), solved.Market, &pb.Match{Assignments: moved.Assignments(), Options: &pb.Options{}},
				limits.Default())
			if err != nil {
				t.Fatal(err)
			}
		}
		outcome := mt.OutcomeOf(solved.Assignments())
		explainer := explain.New(solved)
		sentences, err := explainer.Sentences(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for d, doctor := range instance.GetDoctors() {
			e, err := explainer.Doctor(t.Context(), doctor.GetId(), false)
			if err != nil {
				t.Fatal(err)
			}
			places := mt.PlacesOf(doctor)
			if held := slices.Index(places, outcome[doctor.GetId()]); held >= 0 {
				places = places[:held]
			}
			if len(e.GetRejections()) != len(places) {
				t.Fatalf("seed %d: %v is of %v", seed, e, places)
			}
			for i, r := range e.GetRejections() {
				met[r.GetReason()]++
				isOfPlace := mt.Place{Hospital: r.GetHospital(), Contract: r.GetContract()} == places[i]
				if !isOfPlace || r.GetText() != sentences[d][1+i] || !isTrueOfAdmissions(truth, outcome, doctor.GetId(), r) {
					t.Fatalf("seed %d: %s is told %v, and in the report %q", seed, doctor.GetId(), r, sentences[d][1+i])
				}
			}
		}
	}
	if min(met[pb.Rejection_REASON_CATEGORIES_FILLED], met[pb.Rejection_REASON_NOT_ELIGIBLE], met[pb.Rejection_REASON_TIE_REFUSED]) == 0 {
		t.Errorf("the reasons were %v", met)
	}
}

func isTrueOfAdmissions(truth *mt.Truth, outcome mt.Outcome, doctor string, r *pb.Rejection) bool {
	hospital := r.GetHospital()
	ranked := truth.Oracle(hospital).GetRanked()
	if !truth.IsContent(outcome, hospital) {
		return true
	}
	if r.GetReason() == pb.Rejection_REASON_BLOCKED || r.GetReason() == pb.Rejection_REASON_UNKNOWN {
		return false
	}
	if ranked == nil {
		return true
	}
	held, wanted := truth.Offers(outcome, hospital)
	taken := truth.Admit(hospital, slices.Concat(held, wanted))
	var eligible, inLine []string
	for _, category := range ranked.GetCategories() {
		offers := slices.Contains(category.GetContracts(), r.GetContract()) || len(category.GetContracts()) == 0 && r.GetContract() == ""
		if offers && !slices.ContainsFunc(category.GetTags(), func(tag string) bool { return !truth.HasTag(doctor, hospital, tag) }) {
			eligible = append(eligible, category.GetId())
		}
		if offers && truth.Standing(hospital, category, doctor) != nil {
			inLine = append(inLine, category.GetId())
		}
	}
	switch r.GetReason() {
	case pb.Rejection_REASON_NOT_ELIGIBLE:
		return len(eligible) == 0
	case pb.Rejection_REASON_NOT_RANKED:
		return len(inLine) == 0 && (len(ranked.GetCategories()) > 0 || truth.Standing(hospital, nil, doctor) == nil)
	case pb.Rejection_REASON_BETTER_WITHOUT:
		return outcome[doctor].Hospital == hospital
	case pb.Rejection_REASON_TIE_REFUSED:
		return len(held) < int(ranked.GetCapacity())
	case pb.Rejection_REASON_CATEGORIES_FILLED:
		return slices.EqualFunc(r.GetCategories(), inLine, func(c *pb.CategoryResult, id string) bool {
			seats := c.GetSeats() + c.GetBorrowed() - c.GetLent()
			for _, sitsIn := range taken {
				if sitsIn == id {
					seats--
				}
			}
			return c.GetId() == id && seats == 0
		})
	default:
		return len(held) >= int(ranked.GetCapacity())
	}
}
