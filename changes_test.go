package matchd_test

import (
	"errors"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func parseInto[M proto.Message](t *testing.T, message M, text string) M {
	t.Helper()
	if err := protojson.Unmarshal([]byte(text), message); err != nil {
		t.Fatal(err)
	}
	return message
}

func exampleMarket(t *testing.T, name string) *pb.Instance {
	t.Helper()
	return mt.Parse(t, string(mt.Read(t, mt.Root("examples/markets/"+name+".json"))))
}

func TestChangesThatDoNotFitAreRefused(t *testing.T) {
	const kept = `{"doctor": "s1", "hospital": "kelp"}, {"doctor": "s2", "hospital": "kelp"}`
	for _, test := range []struct{ market, changes, want string }{
		{"supervisors", `"withdrawDoctors": ["s9"]`, `changes.withdrawDoctors: unknown doctor "s9"`},
		{"supervisors", `"withdrawHospitals": ["kelpp"]`, `did you mean "kelp"?`},
		{"supervisors", `"addSeats": {"botany": -4}`, `would leave "botany" with -1 seats`},
		{"supervisors", `"keep": [` + kept + `], "decline": ["s6"]`, `"s6" has no place in changes.keep to decline`},
		{"supervisors", `"keep": [` + kept + `, {"doctor": "s1"}]`, `has doctor "s1" a second time`},
		{"supervisors", `"keep": [{"doctor": "d1", "hospital": "city"}]`, `seems to be the result of another market`},
		{"supervisors", `"keep": [{"doctor": "s1", "hospital": "city"}]`, `seems to be the result of another market`},
		{"classes", `"seats": {"table": 3}`, `"table" has a table oracle`},
		{"classes", `"addSeats": {"values": 1}`, `"values" has no limit on its seats`},
	} {
		_, _, err := matchd.Revise(exampleMarket(t, test.market), parseInto(t, &pb.Changes{}, "{"+test.changes+"}"))
		if _, isInput := errors.AsType[*matchd.InputError](err); !isInput || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v", test.changes, err)
		}
	}
}

func TestWhatAKeptResultHasAndTheMarketLacksIsAWarning(t *testing.T) {
	changes := parseInto(t, &pb.Changes{}, `{"keep": [{"doctor": "s1", "hospital": "kelp"}, {"doctor": "s2", "hospital": "kelp"},
		{"doctor": "s5", "hospital": "tides"}, {"doctor": "s3", "hospital": "mos"}, {"doctor": "s9", "hospital": "maps"},
		{"doctor": "s6", "hospital": "maps"}, {"doctor": "s4", "withdrawn": true}]}`)
	revised, warnings, err := matchd.Revise(exampleMarket(t, "supervisors"), changes)
	if err != nil || len(warnings) != 3 || !revised.GetDoctors()[3].GetWithdrawn() {
		t.Fatalf("got %q, %v", warnings, err)
	}
	for i, want := range []string{`places are free: "s9"`, `did you mean "moss"?`,
		`do not rank; if they have turned it down, use changes.decline: "s6"`} {
		if !strings.Contains(warnings[i], want) {
			t.Errorf("got %q, want %q", warnings[i], want)
		}
	}
}

func TestAComparisonAcrossTwoVersionsOfAMarket(t *testing.T) {
	later := mt.Parse(t, `{"doctors": [{"id": "up", "ranking": ["x", "y"]}, {"id": "down", "ranking": ["x", "y"]},
		{"id": "tied", "ranking": ["x", "y"], "ranks": [1, 1]}, {"id": "same", "ranking": ["y"]}, {"id": "new", "ranking": ["x"]},
		{"id": "moved", "ranking": ["y"], "ranks": [2]}],
		"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 9}}}, {"id": "y", "oracle": {"ranked": {"capacity": 9}}}]}`)
	before := parseInto(t, &pb.Match{}, `{"assignments": [{"doctor": "up", "hospital": "y"}, {"doctor": "down", "hospital": "x"},
		{"doctor": "tied", "hospital": "x"}, {"doctor": "same", "hospital": "y"}, {"doctor": "old", "hospital": "x"},
		{"doctor": "moved", "hospital": "gone", "rank": 1}]}`)
	after := parseInto(t, &pb.Match{}, `{"assignments": [{"doctor": "up", "hospital": "x"}, {"doctor": "down"},
		{"doctor": "tied", "hospital": "y"}, {"doctor": "same", "hospital": "y"}, {"doctor": "new", "hospital": "x"},
		{"doctor": "moved", "hospital": "y"}]}`)
	want := parseInto(t, &pb.MatchComparison{}, `{"counts": {"up": 1, "down": 2, "sideways": 1, "joined": 1, "left": 1, "unchanged": 1},
		"hospitals": [{"hospital": "x", "before": 3, "after": 2, "gained": 2, "lost": 3},
			{"hospital": "y", "before": 2, "after": 3, "gained": 2, "lost": 1}, {"hospital": "gone", "before": 1, "lost": 1}]}`)

	got, err := matchd.Compare(later, before, after)
	if err != nil {
		t.Fatal(err)
	}
	var moves []string
	for _, move := range got.GetMoves() {
		moves = append(moves, move.GetDoctor()+" "+strings.TrimPrefix(move.GetDirection().String(), "DIRECTION_"))
	}
	got.Moves = nil
	if strings.Join(moves, ", ") != "up UP, down DOWN, tied SIDEWAYS, new JOINED, moved DOWN, old LEFT" || !proto.Equal(got, want) {
		t.Errorf("got %q and %v", moves, got)
	}
}

func TestARoundWithTheIDOfTheOneBeforeCanBeCompared(t *testing.T) {
	match := parseInto(t, &pb.Match{}, `{"id": "spring", "history": {"rounds": [{"number": 2, "afterMatchId": "spring"}]},
		"assignments": [{"doctor": "s1", "hospital": "kelp"}]}`)
	got, err := matchd.Compare(exampleMarket(t, "supervisors"), match, match)
	if err != nil || !proto.Equal(got.GetCounts(), &pb.MoveCounts{Unchanged: 1}) {
		t.Errorf("got %v, %v", got, err)
	}
}
