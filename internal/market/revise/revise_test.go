package revise_test

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/revise"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestSeatsChangeInAnyKindOfOracleThatHasACapacity(t *testing.T) {
	withOracle := func(oracle string) *pb.Instance {
		return mt.Parse(t, `{"hospitals": [{"id": "h", "oracle": {`+oracle+`}}]}`)
	}
	setToZero := &pb.Changes{Seats: map[string]int32{"h": 0}}
	addTwo := &pb.Changes{AddSeats: map[string]int32{"h": 2}}
	for _, test := range []struct {
		oracle          string
		changes         *pb.Changes
		want, wantError string
	}{
		{oracle: `"ranked": {"capacity": 0}`, changes: addTwo, want: `"ranked": {"capacity": 2}`},
		{oracle: `"valuation": {"capacity": 1}`, changes: addTwo, want: `"valuation": {"capacity": 3}`},
		{oracle: `"valuation": {}`, changes: setToZero, want: `"valuation": {"capacity": 0}`},
		{oracle: `"valuation": {}`, changes: addTwo, wantError: "has no limit on its seats to add to"},
		{oracle: `"table": {}`, changes: setToZero, wantError: "has a table oracle, which has no number of seats"},
	} {
		instance := withOracle(test.oracle)
		_, err := revise.Revision{Changes: test.changes, Fields: revise.MessageFields}.Apply(instance, mt.Compile(t, instance))
		if test.wantError != "" {
			if err == nil || !strings.Contains(err.Error(), test.wantError) {
				t.Errorf("%s with %v: got %v, want %q", test.oracle, test.changes, err, test.wantError)
			}
		} else if err != nil || !proto.Equal(instance, withOracle(test.want)) {
			t.Errorf("%s with %v: got %v, %v", test.oracle, test.changes, instance, err)
		}
	}
}

func TestRepliesToNoResultAlwaysGetTheSameProblem(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "d"}], "hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 1}}}]}`)
	m := mt.Compile(t, instance)
	changes := &pb.Changes{Decline: []string{"d"}, Accept: []string{"d"}, Admit: map[string]string{"d": "h"}}
	for range 100 {
		_, err := revise.Revision{Changes: changes, Fields: revise.MessageFields}.Apply(instance, m)
		if err == nil || !strings.Contains(err.Error(), "changes.decline") {
			t.Fatalf("got %v, want a problem with changes.decline", err)
		}
	}
}

func TestStartingAfreshKeepsTheSeatsThatTheRoundHad(t *testing.T) {
	const categories = `"oracle": {"ranked": {"categories": [{"id": "open", "seats": 1}, {"id": "rural", "seats": 3}]}}`
	for _, test := range []struct {
		name, hospital, owner string
		want                  int
	}{
		{"changed", `"oracle": {"ranked": {"capacity": 1}}`, "h", 2},
		{"edited since", `"oracle": {"ranked": {"capacity": 5}}`, "h", 5},
		{"category", categories, "h/open", 5},
		{"category of one that has withdrawn since", `"withdrawn": true, ` + categories, "h/open", 0},
	} {
		instance := mt.Parse(t, `{"hospitals": [{"id": "h", `+test.hospital+`}],
			"history": {"rounds": [{"number": 2, "seats": [{"id": "`+test.owner+`", "before": 1, "after": 2}]}]}}`)
		round := mt.Compile(t, instance)
		first, err := revise.Afresh(instance, round)
		if err != nil {
			t.Errorf("%s: %v", test.name, err)
		} else if has := first.Hospitals[0].Capacity; round.Hospitals[0].Capacity != test.want || has != test.want {
			t.Errorf("%s: had %d seats and has %d, want %d", test.name, round.Hospitals[0].Capacity, has, test.want)
		}
	}
}
