package load

import (
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// These are the headers of the results that matchd writes.
const (
	resultByDoctorHeader   = "doctor,hospital,rank"
	resultByHospitalHeader = "hospital,doctor,rank,placed,capacity,cutoff"
	explanationsHeader     = "doctor,name,address,hospital,hospital_name,rank,result,explanation"
	waitingHeader          = "hospital,list,position,doctor"
	movesHeader            = "doctor,name,move,before,before_rank,after,after_rank"
)

// resultHeader returns the header without the columns that only some results have, and in matchd's own terms.
func (t *Source) resultHeader() string {
	cells := t.AllRows[0].Cells
	for _, optional := range []string{"note", "contract", "category"} {
		if len(cells) > 0 && cells[len(cells)-1] == optional {
			cells = cells[:len(cells)-1]
		}
	}

	n := len(cells)
	if n < 5 || cells[n-2] != cells[0]+" name" || cells[n-1] != cells[1]+" name" {
		return strings.Join(cells, ",")
	}
	numbers := strings.Join(cells[2:n-2], ",")
	if numbers == "rank" {
		return resultByDoctorHeader
	}
	return "hospital,doctor," + numbers
}

// IsResultByHospital is for a table of which HasResultHeader is true.
func (t *Source) IsResultByHospital() bool { return t.resultHeader() == resultByHospitalHeader }

// HasResultHeader reports whether a table is headed as matchd heads a matching.
func (t *Source) HasResultHeader() bool {
	return len(t.AllRows) > 0 && (t.resultHeader() == resultByDoctorHeader || t.resultHeader() == resultByHospitalHeader)
}

// IsResult reports whether a table with no stated role looks like one that matchd wrote.
func (t *Source) IsResult() bool {
	if t.GivenRole != pb.TableFile_ROLE_UNSPECIFIED || len(t.AllRows) == 0 {
		return false
	}

	switch t.resultHeader() {
	case resultByHospitalHeader, explanationsHeader, waitingHeader, movesHeader:
		return true
	case resultByDoctorHeader:
		// Rankings with a row for each pair may have the same header, but they name a doctor more than once.
		doctors := map[string]bool{}
		for _, row := range t.AllRows {
			doctors[row.Cells[0]] = true
		}
		return len(doctors) == len(t.AllRows)
	default:
		return false
	}
}
