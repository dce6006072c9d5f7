package explain_test

import (
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result/explain"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestSentencesGiveWhatTheUserWrote(t *testing.T) {
	const doctors = `"doctors": [{"id": "a", "ranking": ["h"]}, {"id": "b", "ranking": ["h"], "tags": ["x"]}, {"id": "you", "ranking": ["h"]}]`
	const all = `"ranking": ["a", "b", "you"], `
	for _, test := range []struct{ ranked, rest, want string }{
		{`"capacity": 2, ` + all + `"scores": {"name": "GPA", "numbers": [4, 3.3000000000000003, 3.1]}`, ``,
			"It had 2 places. They all went to people with a better GPA. The last to get in had GPA 3.3, and yours is 3.1."},
		{`"capacity": 2, ` + all + `"scores": {"numbers": [4, 3.3000000000000003, 3.3]}`, ``,
			"The last to get in had score 3.3000000000000003, and yours is 3.3."},
		{`"capacity": 2, ` + all + `"scores": {"name": "number", "numbers": [7, 12], "lowerIsBetter": true}`, ``,
			"people it had picked by name, or with a better number. The last to get in had number 7, and yours is 12."},
		{`"capacity": 1, ` + all + `"scores": {"numbers": [9, 8]}`, ``,
			"That place went to someone it had picked by name. You are 2nd on its waiting list."},
		{`"capacity": 1, "ranking": ["a"], "acceptUnlisted": true`, ``,
			"That place went to someone it had picked by name. You are 2nd on its waiting list."},
		{`"capacity": 2, ` + all + `"ranks": [1, 2, 2], "scores": {"name": "GPA", "numbers": [4, 3, 3]}`, ``,
			"It could not take everyone who was tied with you on GPA 3. The tie was settled by who was listed first."},
		{`"capacity": 3, "ranking": ["a"], "scores": {"name": "GPA", "numbers": [4], "worstAccepted": 3.5, "refused": {"you": 3}}`, ``,
			"Kelp was your 1st choice. It only takes people whose GPA is 3.5 or better, and yours is 3."},
		{`"capacity": 2, "ranking": ["a", "you", "b"], "reserves": [{"tag": "x", "seats": 1}], "scores": {"numbers": [9, 8, 7]}`, ``,
			"keep 1 place for certain groups of people. Any other places went to people whose score was at least as good as yours (8)."},
		{`"capacity": 3`, `, "sharedCaps": [{"id": "s", "hospitals": ["h"], "capacity": 2, ` + all + `"scores": {"numbers": [9, 8, 7]}}]`,
			`limit of 2 places for all of "s". They all went to people with a better score. The last to get in had score 8`},
		{`"capacity": 1`, `, "sharedCaps": [{"id": "s", "hospitals": ["h"], "capacity": 2, ` + all + `"scores": {"numbers": [9, 8, 7]}}]`,
			"That place went to someone with a better score. The last to get in had score 9, and yours is 7."},
	} {
		instance := mt.Parse(t, `{`+doctors+`, "hospitals": [{"id": "h", "name": "Kelp", "oracle": {"ranked": {`+test.ranked+`}}}]`+test.rest+`}`)
		explainer := explain.New(solve(t, instance, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED}))
		if got := st.Must(explainer.Doctor(t.Context(), "you", false))(t).GetRejections()[0].GetText(); !strings.Contains(got, test.want) {
			t.Errorf("%s:\n got %s\nwant %s", test.ranked, got, test.want)
		}
	}
}

func TestHospitalsOfOneNameAreToldApart(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "you", "ranking": ["p1", "p2"]}], "hospitals": [
		{"id": "p1", "name": "Kelp", "oracle": {"ranked": {"capacity": 0, "acceptUnlisted": true}}},
		{"id": "p2", "name": "Kelp", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}]}`)
	explainer := explain.New(solve(t, instance, nil))
	got := st.Must(explainer.Doctor(t.Context(), "you", false))(t)
	if got.GetText() != "You have a place at Kelp (p2), your 2nd choice." ||
		got.GetRejections()[0].GetText() != "Kelp (p1) was your 1st choice. It had no places. You are 1st on its waiting list." {
		t.Errorf("got %v", got)
	}
}
