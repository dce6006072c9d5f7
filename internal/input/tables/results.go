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

// dropResults sets aside the results that matchd wrote beside its input, unless the match cannot do without them.
func (r *reader) dropResults() {
	tablesNeeded := 2 // A match needs one of doctors and one of hospitals.
	if r.defaultCapacity() != nil {
		tablesNeeded = 1
	}
	tables := r.tablesIn(roleUnknown)
	results := filter(tables, (*table).isResult)
	if len(tables)-len(results) < tablesNeeded {
		return
	}

	for _, t := range results {
		t.role = roleIgnored
		r.notes = append(r.notes, t.name+": a result of matchd, and not part of the match")
	}
}

func (t *table) resultHeader() string {
	return strings.TrimSuffix(strings.Join(t.rows[0].cells, ","), ",note")
}

func (t *table) hasResultHeader() bool {
	return len(t.rows) > 0 && (t.resultHeader() == resultByDoctorHeader || t.resultHeader() == resultByHospitalHeader)
}

// isResult reports whether a table with no stated role looks like one that matchd wrote.
func (t *table) isResult() bool {
	if t.givenRole != pb.TableFile_ROLE_UNSPECIFIED || len(t.rows) == 0 {
		return false
	}

	switch t.resultHeader() {
	case resultByHospitalHeader, explanationsHeader:
		return true
	case resultByDoctorHeader:
		// Rankings with a row for each pair may have the same header, but they name a doctor more than once.
		doctors := map[string]bool{}
		for _, row := range t.rows {
			doctors[row.cells[0]] = true
		}
		return len(doctors) == len(t.rows)
	default:
		return false
	}
}
