package layout

import (
	"cmp"
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

var roleNouns = map[pb.TableLayout_Role]string{
	RoleDoctors:         "doctors",
	RoleHospitals:       "hospitals",
	RoleDoctorDetails:   "details of the doctors",
	RoleHospitalDetails: "details of the hospitals",
	RoleCaps:            "shared caps",
	RoleCategories:      "categories",
}

// AddNotes records how each table was read, and which of its columns were ignored.
func (r *Reading) AddNotes() {
	for _, t := range r.TablesAbout(AboutAnything | AboutCategories) {
		r.addNote(t)
	}
}

func (r *Reading) addNote(t *Table) {
	parts := t.noteParts
	if separator := t.Separator; separator != pb.TableLayout_SEPARATOR_UNSPECIFIED {
		parts = append(parts, "separated by "+strings.ToLower(strings.TrimPrefix(separator.String(), "SEPARATOR_")))
	}
	if !t.HasHeader() && !t.Transposed {
		parts = append(parts, "no header")
	}
	owners := map[int]bool{}
	for _, owner := range t.Owners {
		owners[owner] = true
	}
	delete(owners, Nobody)
	parts = append(parts, roleNouns[t.Role]+" from "+t.Label(t.IDColumn), fmt.Sprintf("%d in all", len(owners)))
	if t.Hospital != "" {
		parts = append(parts, "the ranking of "+problem.Quote(strings.TrimSuffix(t.Hospital+"/"+t.Category, "/")))
	}
	if t.Rounding != pb.TableLayout_ROUNDING_UNSPECIFIED {
		parts = append(parts, "rounding "+strings.ToLower(strings.TrimPrefix(t.Rounding.String(), "ROUNDING_")))
	}

	for _, rule := range useRules[1 : len(useRules)-1] { // which leaves out the id and what is ignored
		if columns := t.ColumnsFor(rule.use); len(columns) > 0 {
			parts = append(parts, rule.phrase+" from "+t.DescribeAll(columns)+t.describeOrder(rule.use))
		}
	}
	if t.AcceptUnlisted {
		parts = append(parts, "anyone else is accepted last")
	}

	ignored := t.Shape.GetColumns().GetIgnore()
	for _, c := range t.ColumnsFor(UseIgnore, Unused) {
		ignored = append(ignored, cmp.Or(t.Columns[c].Header, t.columnName(c)))
	}
	if len(ignored) > 0 {
		parts = append(parts, "ignored "+problem.List(ignored))
	}
	r.Notes = append(r.Notes, t.Name+": "+strings.Join(parts, "; "))
}

// DescribeAll names a run of columns by its ends.
func (t *Table) DescribeAll(columns []int) string {
	first := t.Label(columns[0])
	last := t.Label(columns[len(columns)-1])
	switch len(columns) {
	case 1:
		return first
	case 2:
		return first + " and " + last
	default:
		return first + " to " + last
	}
}

func (t *Table) describeOrder(u Use) string {
	switch u {
	case UseGrid, UsePairOrder:
		return ", as " + t.Order.String()
	case UseScore:
		return ", as " + t.ScoreOrder.String()
	default:
		return ""
	}
}
