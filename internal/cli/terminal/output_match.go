package terminal

import (
	"bytes"
	"encoding/json"
	"io"
	"net"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/parallel"
)

// WriteMatchJSON is WriteJSON for a match, with its zeros. Its assignments are nearly all of the work, so it shares many among the cores.
func WriteMatchJSON(w io.Writer, match *pb.Match) error {
	const (
		perPiece = 2000
		// Nobody reads so many by eye, so they need no indenting.
		fewest = 20_000
	)
	assignments := match.GetAssignments()
	if len(assignments) < fewest {
		return WriteJSON(w, match, true)
	}
	match.Assignments = nil
	before, after, err := aroundAssignments(match)
	match.Assignments = assignments
	if err != nil {
		return err
	}
	_, afterPiece, err := aroundAssignments(&pb.Match{})
	if err != nil {
		return err
	}

	pieces := slices.Collect(slices.Chunk(assignments, perPiece))
	texts := make([][]byte, len(pieces))
	err = parallel.Each(len(pieces), func(i int) (err error) {
		_, texts[i], err = aroundAssignments(&pb.Match{Assignments: pieces[i]})
		texts[i] = bytes.TrimSuffix(texts[i], afterPiece)
		return err
	})
	if err != nil {
		return err
	}
	parts := net.Buffers{before, []byte(assignmentsKey), texts[0]}
	for _, text := range texts[1:] {
		parts = append(parts, []byte(","), text)
	}
	parts = append(parts, after, []byte("\n"))
	_, err = parts.WriteTo(w)
	return err
}

// assignmentsKey cannot stand within a text, where its quotes would be escaped.
const assignmentsKey = `"assignments":[`

// aroundAssignments returns a match's compact JSON, cut where the list of its assignments opens.
func aroundAssignments(match *pb.Match) (before, after []byte, _ error) {
	data, err := protojson.MarshalOptions{EmitDefaultValues: true}.Marshal(match)
	if err != nil {
		return nil, nil, err
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, data)
	before, after, _ = bytes.Cut(compact.Bytes(), []byte(assignmentsKey))
	return before, after, err
}
