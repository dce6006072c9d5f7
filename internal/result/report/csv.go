package report

import (
	"bufio"
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/result"
)

// CSV writes a row for each doctor.
func CSV(w io.Writer, match *pb.Match) error {
	assignments := slices.Values(match.GetAssignments())
	return writeCSV(w, byDoctor(assignments, match.GetSummary()).noteTerms(assignments))
}

func writeDoctorsCSV(_ context.Context, w io.Writer, r *result.Result) error {
	return writeCSV(w, byDoctor(r.EachAssignment, r.Overview.GetSummary()).noteTermsOf(r))
}

func writeHospitalsCSV(_ context.Context, w io.Writer, r *result.Result) error {
	return writeCSV(w, byHospital(r))
}

func writeCSV(w io.Writer, s sheet) error {
	out := csv.NewWriter(bufio.NewWriterSize(w, 64<<10))
	if err := out.Write(s.columns()); err != nil {
		return err
	}
	line := make([]string, 0, len(s.header))
	var texts []string
	for r := range s.rows {
		line = append(line[:0], cells.InCSV(r.ids[0]), cells.InCSV(r.ids[1]))
		for _, n := range r.numbers {
			line = append(line, digitsOf(n))
		}
		texts = s.appendTexts(texts[:0], r)
		for _, text := range texts {
			line = append(line, cells.InCSV(text))
		}
		if err := out.Write(line); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func digitsOf(n *int32) string {
	if n == nil {
		return ""
	}
	return strconv.Itoa(int(*n))
}
