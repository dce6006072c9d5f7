package report

import (
	"iter"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result"
)

// row is a row of results: two ids, and then some numbers that may be absent.
type row struct {
	ids     [2]string
	numbers []*int32
}

// sheet is a table of results, for a CSV file or a workbook.
type sheet struct {
	name   string
	header []string
	rows   iter.Seq[row]
}

func byDoctor(assignments []*pb.Assignment) sheet {
	rows := func(yield func(row) bool) {
		numbers := make([]*int32, 1)
		for _, a := range assignments {
			numbers[0] = a.Rank
			if !yield(row{[2]string{a.GetDoctor(), a.GetHospital()}, numbers}) {
				return
			}
		}
	}
	return sheet{"By doctor", []string{"doctor", "hospital", "rank"}, rows}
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
				if !yield(row{[2]string{h.GetHospital(), a.GetDoctor()}, []*int32{a.Rank, &h.Placed, h.Capacity, h.Cutoff}}) {
					return
				}
			}
		}
	}
	return sheet{"By hospital", []string{"hospital", "doctor", "rank", "placed", "capacity", "cutoff"}, rows}
}
