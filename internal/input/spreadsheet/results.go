package spreadsheet

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// dropResults sets aside the results that matchd wrote beside its input, unless the match cannot do without them.
func (r *reader) dropResults() {
	if rest := slices.DeleteFunc(slices.Clone(r.tables), (*table).isResult); len(rest) >= 2 {
		for _, t := range r.tables {
			if !slices.Contains(rest, t) {
				r.notes = append(r.notes, t.name+": a result of matchd, and not part of the match")
			}
		}
		r.tables = rest
	}
}

// isResult tells a result from rankings with a row for each pair, which name a doctor more than once.
func (t *table) isResult() bool {
	if t.role != pb.TableFile_ROLE_UNSPECIFIED || len(t.rows) == 0 {
		return false
	}
	header := strings.Join(t.rows[0].cells, ",")
	doctors := map[string]bool{}
	for _, row := range t.rows {
		doctors[row.cells[0]] = true
	}
	return header == "hospital,doctor,rank,placed,capacity,cutoff" || header == "doctor,hospital,rank" && len(doctors) == len(t.rows)
}
