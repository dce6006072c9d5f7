package tables

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// columnNamed returns the column of a table that an option names, or noColumn. A name that heads a column anywhere is no letter.
func (g *guesser) columnNamed(t *table, name string) int {
	if slices.ContainsFunc(g.tables, func(other *table) bool { return other.hasColumn(name) }) {
		return t.columnHeaded(name)
	}
	return t.columnAt(name)
}

// columnsNamed is columnNamed for a name that may be several, with "+" between. It returns all of them or none.
func (g *guesser) columnsNamed(t *table, name string) (columns []int) {
	if c := g.columnNamed(t, name); c != noColumn {
		return []int{c}
	}
	for part := range strings.SplitSeq(name, "+") {
		c := g.columnNamed(t, trim(part))
		if c == noColumn || slices.Contains(columns, c) {
			return nil
		}
		columns = append(columns, c)
	}
	return columns
}

// checkNamedColumns refuses an option that names a column which no table has.
func (g *guesser) checkNamedColumns(tables []*table) {
	var headers []string
	for _, t := range tables {
		for _, col := range t.columns {
			headers = append(headers, col.header)
		}
	}

	o := g.options
	ids := []string{o.GetDoctorColumn(), o.GetHospitalColumn()}
	names := slices.Concat(ids, o.GetTagColumns(), o.GetChoiceColumns(), []string{o.GetCapacityColumn()})
	if !g.wantsNoScore() {
		names = append(names, o.GetScoreColumn())
	}
	for i, name := range names {
		hasIt := func(t *table) bool {
			return g.columnNamed(t, name) != noColumn || i < len(ids) && g.columnsNamed(t, name) != nil
		}
		if name != "" && !slices.ContainsFunc(tables, hasIt) {
			g.fail(inTheOptions, problem.NoSuchColumn.Says(`no table has the column "{column}"`, name).Suggesting(name, slices.Values(headers)))
		}
	}
}
