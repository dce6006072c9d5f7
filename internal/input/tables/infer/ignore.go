package infer

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// dropIgnoredColumns takes out the columns that the user said to ignore.
func (g *guesser) dropIgnoredColumns(tables []*layout.Table) {
	for _, name := range g.options.GetIgnore() {
		tableName, columnName, _ := strings.Cut(name, ":")
		isFound := slices.ContainsFunc(g.Tables, func(t *layout.Table) bool { return t.IsIgnored && t.IsCalled(name) })
		var candidates []string
		for _, t := range tables {
			c := t.ColumnHeaded(name)
			if t.IsCalled(tableName) && c == layout.NoColumn {
				c = t.ColumnNamed(spell.Trim(columnName))
			}
			if c != layout.NoColumn {
				t.Drop(c)
				isFound = true
			}

			candidates = append(candidates, t.ShortName())
			candidates = append(candidates, t.Headers()...)
		}
		if !isFound {
			g.Fail(findings.InTheOptions, problem.NoSuchColumn.Says(`there is no table or column "{name}" to ignore`, name).
				Suggesting(name, slices.Values(candidates)))
		}
	}
}

// nameToIgnore returns the shortest way to say that just one column is to be ignored.
func (g *guesser) nameToIgnore(t *layout.Table, c int) string {
	name := t.Columns[c].Refs[0]
	if len(pick.Filter(g.Tables, func(other *layout.Table) bool { return other.HasColumn(name) })) == 1 && t.HasColumn(name) {
		return name
	}
	return t.ShortName() + ":" + name
}
