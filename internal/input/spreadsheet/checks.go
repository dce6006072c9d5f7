package spreadsheet

import (
	"slices"

	"github.com/matchd/matchd/internal/input/invalid"
)

// checkUnheadedNumbers refuses numbers with no header that stand just after numbers which count. Either a header
// is missing or a decimal comma has split a cell, and to ignore the column would change the market.
func (r *reader) checkUnheadedNumbers(t *table) {
	if !t.hasHeader() {
		return
	}

	unheaded := t.unusedWhere(func(col *column) bool { return col.header == "" && col.numeric })
	for _, c := range unheaded {
		if !t.followsUsedNumbers(c) {
			continue
		}
		firstFilled := slices.IndexFunc(t.rows, func(row row) bool { return !isBlank(t.cell(row, c)) })
		row := t.rows[firstFilled]
		r.fail(t.cellPlace(row, c), invalid.Quote(t.cell(row, c))+
			" has no header; give its column one, or if it is the end of a decimal, put that number in quotes")
	}
}

// followsUsedNumbers reports whether the file has a used column of numbers directly to the left of a column.
func (t *table) followsUsedNumbers(c int) bool {
	if c == 0 {
		return false
	}
	previous := &t.columns[c-1]
	adjacent := previous.index+1 == t.columns[c].index
	return adjacent && previous.used && previous.numeric
}

// checkNamedColumns refuses an option that names a column which no table has.
func (r *reader) checkNamedColumns(roles tableRoles) {
	var headers []string
	for _, t := range roles.all() {
		for _, col := range t.columns {
			headers = append(headers, col.header)
		}
	}

	names := slices.Concat(r.options.GetTagColumns(), r.options.GetChoiceColumns(), []string{
		r.options.GetDoctorColumn(),
		r.options.GetHospitalColumn(),
		r.options.GetCapacityColumn(),
		r.options.GetScoreColumn(),
	})
	for _, name := range names {
		found := slices.ContainsFunc(roles.all(), func(t *table) bool { return t.hasColumn(name) })
		if name == "" || found {
			continue
		}

		// This problem goes first, because it is the likely cause of any others.
		message := "no table has the column " + invalid.Quote(name) + invalid.Suggest(name, slices.Values(headers))
		r.problems.Problems = slices.Insert(r.problems.Problems, 0, invalid.Problem{Field: "options", Message: message})
	}
}
