package market_test

import (
	"strings"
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

func TestEveryLabelIsInTheFingerprint(t *testing.T) {
	original := mt.Compile(t, mt.Parse(t, labelled))
	if again := mt.Compile(t, mt.Parse(t, labelled)); again.Fingerprint() != original.Fingerprint() {
		t.Error("one market has two fingerprints")
	}
	for before, after := range map[string]string{
		"Spring": "Autumn", "student": "pupil", "Ana": "Anna", "ana@": "anna@", "Mercy": "City",
		"GPA": "mark", "3.5": "3.6", `"worstAccepted": 2`: `"worstAccepted": 3`, "1.5": "1.6", "70": "71",
	} {
		changed := mt.Compile(t, mt.Parse(t, strings.Replace(labelled, before, after, 1)))
		if changed.Digest() != original.Digest() || changed.Fingerprint() == original.Fingerprint() {
			t.Errorf("%s in place of %s must change the fingerprint alone", after, before)
		}
	}
}

func TestWithNoLabelsTheFingerprintIsTheDigest(t *testing.T) {
	m := mt.Compile(t, withOracle(t, `"ranked": {"capacity": 1, "ranking": ["a"]}`))
	if "v1:sha256:"+m.Fingerprint() != m.Digest() {
		t.Errorf("got %s for %s", m.Fingerprint(), m.Digest())
	}
}

func TestAKindWithNoRankingNeverCallsADoctorUnlisted(t *testing.T) {
	scale := mt.Compile(t, withOracle(t, `"table": {}`)).Hospitals[0].Scale()
	for rank := range int32(4) {
		if !scale.IsWritten(rank) || scale.ScoreOf(rank) != nil {
			t.Errorf("rank %d is not quoted as it is", rank)
		}
	}
}
