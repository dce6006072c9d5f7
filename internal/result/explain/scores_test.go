package explain_test

import (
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
			"Kelp filled its 2 seats down to GPA 3.3, and yours is 3.1."},
		{`"capacity": 2, ` + all + `"scores": {"numbers": [4, 3.3000000000000003, 3.3]}`, ``,
			"Kelp filled its 2 seats down to score 3.3000000000000003, and yours is 3.3."},
		{`"capacity": 2, ` + all + `"scores": {"name": "number", "numbers": [7, 12], "lowerIsBetter": true}`, ``,
			"Kelp filled its 2 seats with those whom it had listed and then down to number 7, and yours is 12."},
		{`"capacity": 1, ` + all + `"scores": {"numbers": [9, 8]}`, ``,
			"Kelp filled its 1 seat with applicants whom it had listed, and did not list you."},
		{`"capacity": 1, "ranking": ["a"], "acceptUnlisted": true`, ``,
			"Kelp filled its 1 seat with applicants whom it had listed, and did not list you."},
		{`"capacity": 2, ` + all + `"ranks": [1, 2, 2], "scores": {"name": "GPA", "numbers": [4, 3, 3]}`, ``,
			"Kelp would have done as well with you as with someone it took who also has GPA 3, and the tie went by the order listed."},
		{`"capacity": 3, "ranking": ["a"], "scores": {"name": "GPA", "numbers": [4], "worstAccepted": 3.5, "refused": {"you": 3}}`, ``,
			"Kelp requires GPA 3.5 or better, and yours is 3."},
		{`"capacity": 2, "ranking": ["a", "you", "b"], "reserves": [{"tag": "x", "seats": 1}], "scores": {"numbers": [9, 8, 7]}`, ``,
			"Kelp filled its seats with applicants whose score is at least as good as yours (8) and those it needed for its 1 reserved seat."},
		{`"capacity": 3`, `, "sharedCaps": [{"id": "s", "hospitals": ["h"], "capacity": 2, ` + all + `"scores": {"numbers": [9, 8, 7]}}]`,
			`Kelp had no room for you under the shared cap "s", which has 2 seats; the cap filled down to score 8, and yours is 7.`},
		{`"capacity": 1`, `, "sharedCaps": [{"id": "s", "hospitals": ["h"], "capacity": 2, ` + all + `"scores": {"numbers": [9, 8, 7]}}]`,
			"Kelp filled its 1 seat down to score 9, and yours is 7."},
	} {
		instance := mt.Parse(t, `{`+doctors+`, "hospitals": [{"id": "h", "name": "Kelp", "oracle": {"ranked": {`+test.ranked+`}}}]`+test.rest+`}`)
		explainer := explain.New(solve(t, instance, &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED}))
		if got := st.Must(explainer.Doctor(t.Context(), "you", false))(t).GetRejections()[0].GetText(); got != test.want {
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
	if got.GetText() != "You are placed at Kelp (p2), which you gave rank 2." ||
		got.GetRejections()[0].GetText() != "Kelp (p1) has no seats." {
		t.Errorf("got %v", got)
	}
}
