package infer

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// columnNamed returns the column of a table that an option names, or NoColumn. A name that heads a column anywhere is no letter.
func (g *guesser) columnNamed(t *layout.Table, name string) int {
	if slices.ContainsFunc(g.Tables, func(other *layout.Table) bool { return other.HasColumn(name) }) {
		return t.ColumnHeaded(name)
	}
	return t.ColumnAt(name)
}

// columnsNamed is columnNamed for a name that may be several, with "+" between. It returns all of them or none.
func (g *guesser) columnsNamed(t *layout.Table, name string) (columns []int) {
	if c := g.columnNamed(t, name); c != layout.NoColumn {
		return []int{c}
	}
	for part := range strings.SplitSeq(name, "+") {
		c := g.columnNamed(t, spell.Trim(part))
		if c == layout.NoColumn || slices.Contains(columns, c) {
			return nil
		}
		columns = append(columns, c)
	}
	return columns
}

// isNamedByOptions reports whether the user has given a column a use.
func (g *guesser) isNamedByOptions(t *layout.Table, c int) bool {
	o := g.options
	names := slices.Concat([]string{o.GetDoctorColumn(), o.GetHospitalColumn(), o.GetScoreColumn()}, o.GetTagColumns(), o.GetChoiceColumns())
	return slices.ContainsFunc(names, func(name string) bool { return name != "" && slices.Contains(g.columnsNamed(t, name), c) })
}

// checkNamedColumns refuses an option that names a column which no table has.
func (g *guesser) checkNamedColumns(tables []*layout.Table) {
	var headers []string
	for _, t := range tables {
		headers = append(headers, t.Headers()...)
	}

	o := g.options
	ids := []string{o.GetDoctorColumn(), o.GetHospitalColumn()}
	names := slices.Concat(ids, o.GetTagColumns(), o.GetChoiceColumns(), []string{o.GetCapacityColumn()})
	if !g.wantsNoScore() {
		names = append(names, o.GetScoreColumn())
	}
	for i, name := range names {
		hasIt := func(t *layout.Table) bool {
			return g.columnNamed(t, name) != layout.NoColumn || i < len(ids) && g.columnsNamed(t, name) != nil
		}
		if name != "" && !slices.ContainsFunc(tables, hasIt) {
			g.Fail(findings.InTheOptions, problem.NoSuchColumn.Says(`no table has the column "{column}"`, name).
				Suggesting(name, slices.Values(headers)))
		}
	}
}
