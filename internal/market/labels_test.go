package market_test

import (
	"testing"

	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// labelled is a market that has every kind of label.
const labelled = `{"title": "Spring", "terms": {"doctor": "student"},
	"doctors": [{"id": "a", "name": "Ana", "address": "ana@example.org", "ranking": ["h"]}, {"id": "b", "ranking": ["h"]}],
	"hospitals": [{"id": "h", "name": "Mercy", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"],
		"scores": {"name": "GPA", "numbers": [3.5], "worstAccepted": 2, "refused": {"b": 1.5}}}}}],
	"sharedCaps": [{"id": "c", "hospitals": ["h"], "capacity": 1, "ranking": ["a"], "scores": {"numbers": [70]}}]}`

func TestLabelsDoNotFollowLaterChangesToTheInstance(t *testing.T) {
	instance := mt.Parse(t, labelled)
	m := mt.Compile(t, instance)
	instance.Terms.Doctor = "pupil"
	*instance.GetHospitals()[0].GetOracle().GetRanked().GetScores().WorstAccepted = 9

	if got := m.Terms().GetDoctor(); got != "student" {
		t.Errorf("the term is %q", got)
	}
	if _, got := m.Hospitals[0].Scale().Refusal(m.LookUpDoctor("b")); *got != 2 {
		t.Errorf("the worst score accepted is %v", *got)
	}
}
