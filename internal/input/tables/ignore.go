package tables

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// dropIgnoredColumns takes out the columns that the user said to ignore.
func (g *guesser) dropIgnoredColumns(tables []*table) {
	for _, name := range g.options.GetIgnore() {
		tableName, columnName, _ := strings.Cut(name, ":")
		isFound := slices.ContainsFunc(g.tables, func(t *table) bool { return t.isIgnored && t.isCalled(name) })
		var candidates []string
		for _, t := range tables {
			c := t.columnHeaded(name)
			if t.isCalled(tableName) && c == noColumn {
				c = t.columnNamed(trim(columnName))
			}
			if c != noColumn {
				t.drop(c)
				isFound = true
			}

			candidates = append(candidates, t.shortName())
			for _, col := range t.columns {
				candidates = append(candidates, col.header)
			}
		}
		if !isFound {
			g.fail(inTheOptions, problem.NoSuchColumn.Says(`there is no table or column "{name}" to ignore`, name).
				Suggesting(name, slices.Values(candidates)))
		}
	}
}

// nameToIgnore returns the shortest way to say that just one column is to be ignored.
func (g *guesser) nameToIgnore(t *table, c int) string {
	name := t.columns[c].refs[0]
	if len(filter(g.tables, func(other *table) bool { return other.hasColumn(name) })) == 1 && t.hasColumn(name) {
		return name
	}
	return t.shortName() + ":" + name
}
