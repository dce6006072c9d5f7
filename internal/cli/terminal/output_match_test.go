package terminal

import (
	"bytes"
	"fmt"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestAMatchInPiecesIsTheSameJSON(t *testing.T) {
	for _, doctors := range []int{0, 24_000, 24_001} {
		match := &pb.Match{Id: `"assignments":[`, Warnings: []string{"]"}, Summary: &pb.Summary{Placed: 1}}
		for d := range doctors {
			match.Assignments = append(match.Assignments, &pb.Assignment{Doctor: fmt.Sprint("é]", d), Hospital: new("h"), Rank: new(int32(d))})
		}
		var got, want bytes.Buffer
		if err := WriteMatchJSON(&got, match); err != nil {
			t.Fatal(err)
		}
		if err := WriteJSON(&want, match, true); err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("%d doctors: got %d bytes, want %d; %v", doctors, got.Len(), want.Len(), err)
		}
	}
}
