package results

import (
	"fmt"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestOnlyThePlacesThatChangedAreLostOrGained(t *testing.T) {
	at := func(hospitals ...string) *pb.Assignment {
		a := &pb.Assignment{Doctor: "ana", Hospital: &hospitals[0]}
		for _, h := range hospitals {
			a.Places = append(a.Places, &pb.AssignedPlace{Hospital: h})
		}
		return a
	}
	lost := map[string][]string{}
	noteOnlyIn(lost, at("art", "band"), at("art", "drama"))
	if got := fmt.Sprint(lost); got != "map[band:[ana]]" {
		t.Errorf("got %s", got)
	}
}
