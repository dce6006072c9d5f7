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
