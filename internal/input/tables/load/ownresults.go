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
)

func (t *Source) resultHeader() string {
	header := strings.Join(t.AllRows[0].Cells, ",")
	for _, optional := range []string{",note", ",contract", ",category"} {
		header = strings.TrimSuffix(header, optional)
	}
	return header
}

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
	case resultByHospitalHeader, explanationsHeader:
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
