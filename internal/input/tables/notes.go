package tables

import (
	"cmp"
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

var roleNouns = map[pb.TableLayout_Role]string{
	roleDoctors:         "doctors",
	roleHospitals:       "hospitals",
	roleDoctorDetails:   "details of the doctors",
	roleHospitalDetails: "details of the hospitals",
	roleCaps:            "shared caps",
}

// addNotes records how each table was read, and which of its columns were ignored.
func (r *reader) addNotes() {
	for _, t := range r.tablesAbout(aboutAnything) {
		r.addNote(t)
	}
}

func (r *reader) addNote(t *table) {
	parts := t.noteParts
	if separator := t.separator; separator != pb.TableLayout_SEPARATOR_UNSPECIFIED {
		parts = append(parts, "separated by "+strings.ToLower(strings.TrimPrefix(separator.String(), "SEPARATOR_")))
	}
	if !t.hasHeader() && !t.transposed {
		parts = append(parts, "no header")
	}
	owners := map[int]bool{}
	for _, owner := range t.owners {
		owners[owner] = true
	}
	delete(owners, nobody)
	parts = append(parts, roleNouns[t.role]+" from "+t.label(t.idColumn), fmt.Sprintf("%d in all", len(owners)))
	if t.hospital != "" {
		parts = append(parts, "the ranking of "+problem.Quote(t.hospital))
	}

	for _, rule := range useRules[1 : len(useRules)-1] { // which leaves out the id and what is ignored
		if columns := t.columnsFor(rule.use); len(columns) > 0 {
			parts = append(parts, rule.phrase+" from "+t.describeAll(columns)+t.describeOrder(rule.use))
		}
	}
	if t.acceptUnlisted {
		parts = append(parts, "anyone else is accepted last")
	}

	ignored := t.shape.GetColumns().GetIgnore()
	for _, c := range t.columnsFor(useIgnore, unused) {
		ignored = append(ignored, cmp.Or(t.columns[c].header, t.columnName(c)))
	}
	if len(ignored) > 0 {
		parts = append(parts, "ignored "+problem.List(ignored))
	}
	r.notes = append(r.notes, t.name+": "+strings.Join(parts, "; "))
}

func (t *table) describeAll(columns []int) string {
	first := t.label(columns[0])
	last := t.label(columns[len(columns)-1])
	switch len(columns) {
	case 1:
		return first
	case 2:
		return first + " and " + last
	default:
		return first + " to " + last
	}
}

func (t *table) describeOrder(u use) string {
	switch u {
	case useGrid, usePairOrder:
		return ", as " + t.order.String()
	case useScore:
		return ", as " + t.scoreOrder.String()
	default:
		return ""
	}
}

// note adds a part to the note that says how the table was read.
func (t *table) note(part string) {
	t.noteParts = append(t.noteParts, part)
}
