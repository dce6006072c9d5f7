package spreadsheet

import (
	"slices"

	"github.com/matchd/matchd/internal/input/invalid"
)

// checkUnheadedNumbers refuses numbers with no header that follow numbers which count: a header is missing, or a
// decimal comma has split a cell.
func (r *reader) checkUnheadedNumbers(t *table) {
	for _, c := range t.unusedWhere(func(c *column) bool { return c.header == "" && c.numeric && t.header.number > 0 }) {
		if c > 0 && t.columns[c-1].used && t.columns[c-1].numeric && t.columns[c-1].index+1 == t.columns[c].index {
			row := t.rows[slices.IndexFunc(t.rows, func(r row) bool { return trim(t.cell(r, c)) != "" })]
			r.fail(t.cellPlace(row, c), invalid.Quote(t.cell(row, c))+" has no header; give its column one, or if it is the end of a decimal, put that number in quotes")
		}
	}
}

// checkNamedColumns refuses an option that names a column which no table has.
func (r *reader) checkNamedColumns(c tableRoles) {
	var headers []string
	for _, t := range c.all() {
		for _, column := range t.columns {
			headers = append(headers, column.header)
		}
	}
	o := r.options
	for _, name := range slices.Concat(o.GetTagColumns(), o.GetChoiceColumns(),
		[]string{o.GetDoctorColumn(), o.GetHospitalColumn(), o.GetCapacityColumn(), o.GetScoreColumn()}) {
		if name != "" && !slices.ContainsFunc(c.all(), func(t *table) bool { return t.columnHeaded(name) >= 0 }) {
			r.problems.Problems = slices.Insert(r.problems.Problems, 0, invalid.Problem{
				Field: "options", Message: "no table has the column " + invalid.Quote(name) + invalid.Suggest(name, slices.Values(headers)),
			})
		}
	}
}
