package report

import (
	"iter"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result"
)

// row is a row of results: two ids, some numbers that may be absent, and a note if the sheet has them.
type row struct {
	ids     [2]string
	numbers []*int32
	note    string
}

// sheet is a table of results, for a CSV file or a workbook.
type sheet struct {
	name   string
	header []string
	rows   iter.Seq[row]
	// hasNotes adds a last column. It is set only if some row needs it, so most results have the columns that they always had.
	hasNotes bool
}

// columns returns the whole header.
func (s sheet) columns() []string {
	if s.hasNotes {
		return append(slices.Clone(s.header), "note")
	}
	return s.header
}

// Note says what is unusual about an assignment, if anything is.
func Note(a *pb.Assignment) string {
	switch {
	case a.GetFilled():
		return "filled"
	case a.GetWithdrawn():
		return "withdrawn"
	case a.Declined != nil:
		return "declined " + a.GetDeclined()
	default:
		return ""
	}
}

func byDoctor(assignments iter.Seq[*pb.Assignment], summary *pb.Summary) sheet {
	rows := func(yield func(row) bool) {
		numbers := make([]*int32, 1)
		for a := range assignments {
			numbers[0] = a.Rank
			if !yield(row{[2]string{a.GetDoctor(), a.GetHospital()}, numbers, Note(a)}) {
				return
			}
		}
	}
	hasNotes := summary.GetFilled() > 0 || summary.GetWithdrawn() > 0 || summary.GetDeclined() > 0
	return sheet{"By doctor", []string{"doctor", "hospital", "rank"}, rows, hasNotes}
}

// byHospital has a row for each placed doctor, and one with no doctor for a hospital that has none.
func byHospital(r *result.Result) sheet {
	held := map[string][]*pb.Assignment{}
	for _, a := range r.Assignments() {
		held[a.GetHospital()] = append(held[a.GetHospital()], a)
	}
	rows := func(yield func(row) bool) {
		for _, h := range r.Hospitals {
			doctors := held[h.GetHospital()]
			if len(doctors) == 0 {
				doctors = []*pb.Assignment{{}}
			}
			for _, a := range doctors {
				note := Note(a)
				if h.GetClosed() {
					note = "closed"
				}
				if !yield(row{[2]string{h.GetHospital(), a.GetDoctor()}, []*int32{a.Rank, &h.Placed, h.Capacity, h.Cutoff}, note}) {
					return
				}
			}
		}
	}
	hasNotes := r.Overview.GetSummary().GetFilled() > 0 || slices.ContainsFunc(r.Hospitals, (*pb.HospitalResult).GetClosed)
	return sheet{"By hospital", []string{"hospital", "doctor", "rank", "placed", "capacity", "cutoff"}, rows, hasNotes}
}
