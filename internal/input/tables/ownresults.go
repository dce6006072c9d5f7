package tables

import (
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// These are the headers of the results that matchd writes.
const (
	resultByDoctorHeader   = "doctor,hospital,rank"
	resultByHospitalHeader = "hospital,doctor,rank,placed,capacity,cutoff"
	explanationsHeader     = "doctor,name,address,hospital,hospital_name,rank,result,explanation"
)

func (t *source) resultHeader() string {
	return strings.TrimSuffix(strings.Join(t.allRows[0].cells, ","), ",note")
}

func (t *source) hasResultHeader() bool {
	return len(t.allRows) > 0 && (t.resultHeader() == resultByDoctorHeader || t.resultHeader() == resultByHospitalHeader)
}

// isResult reports whether a table with no stated role looks like one that matchd wrote.
func (t *source) isResult() bool {
	if t.givenRole != pb.TableFile_ROLE_UNSPECIFIED || len(t.allRows) == 0 {
		return false
	}

	switch t.resultHeader() {
	case resultByHospitalHeader, explanationsHeader:
		return true
	case resultByDoctorHeader:
		// Rankings with a row for each pair may have the same header, but they name a doctor more than once.
		doctors := map[string]bool{}
		for _, row := range t.allRows {
			doctors[row.cells[0]] = true
		}
		return len(doctors) == len(t.allRows)
	default:
		return false
	}
}
