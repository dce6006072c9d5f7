package parts_test

import (
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/parts"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestEveryFieldSurvivesASplitAndAJoin(t *testing.T) {
	for _, instance := range mt.WithEveryField(t) {
		split := parts.Split(instance, 1)
		joined := &pb.Instance{}
		for _, part := range split {
			if err := parts.Join(joined, part); err != nil {
				t.Fatal(err)
			}
		}
		if !proto.Equal(joined, instance) || len(split) <= len(instance.GetDoctors()) {
			t.Errorf("%d parts gave %v", len(split), joined)
		}
	}
}

func TestPartsMayRepeatTheIDButNotChangeIt(t *testing.T) {
	whole := &pb.Instance{Id: "spring"}
	if err := parts.Join(whole, &pb.Instance{Id: "spring"}); err != nil {
		t.Error(err)
	}
	err := parts.Join(whole, &pb.Instance{Id: "autumn"})
	if want := `id: is "autumn" in one part and "spring" in an earlier one`; err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}

func TestPartsCannotGiveDifferentTerms(t *testing.T) {
	whole := &pb.Instance{Terms: &pb.Terms{Doctor: "student"}}
	err := parts.Join(whole, &pb.Instance{Terms: &pb.Terms{Hospital: "project"}})
	if want := "terms: is not the same in one part as in an earlier one; give it whole, in one part"; err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}
