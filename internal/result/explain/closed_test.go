package explain_test

import (
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result/explain"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestAClosedHospitalSaysWhatKeptItShort(t *testing.T) {
	for oracle, want := range map[string]string{
		`"ranked": {"capacity": 3, "minimum": 2, "ranking": ["a"]}`:                                               "Too few of the people",
		`"ranked": {"capacity": 3, "minimum": 2, "ranking": ["a", "b", "c"], "quotas": [{"tag": "x", "max": 1}]}`: `only 1 from the group "x"`,
		`"ranked": {"capacity": 3, "minimum": 2, "ranking": ["a", "b"], "conflicts": [{"doctors": ["a", "b"]}]}`:  "be there together",
		`"valuation": {"minimum": 2, "values": {"a": 1, "b": -5, "c": -5}}`:                                       "no team of them suited",
	} {
		instance := mt.Parse(t, `{"hospitals": [{"id": "h", "oracle": {`+oracle+`}}], "doctors": [
			{"id": "a", "ranking": ["h"], "tags": ["x"]}, {"id": "b", "ranking": ["h"], "tags": ["x"]}, {"id": "c", "ranking": ["h"], "tags": ["x"]}]}`)
		explanation, err := explain.New(solve(t, instance, &pb.Options{})).Doctor(t.Context(), "a", false)
		if err != nil {
			t.Fatal(err)
		}
		if got := explanation.GetRejections()[0]; got.GetReason() != pb.Rejection_REASON_CLOSED || !strings.Contains(got.GetText(), want) {
			t.Errorf("%s: got %v", oracle, got)
		}
	}
}
