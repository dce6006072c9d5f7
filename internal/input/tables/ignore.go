package tables

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// markIfIgnored gives its role to a table that the user said to ignore, and reports whether it is one. It is then not loaded.
func (r *reader) markIfIgnored(t *table) bool {
	hasOwnEntries := t.sheet == "" && r.listsSheetOf(t.file)
	if r.entryFor(t).GetRole() == roleIgnored && !hasOwnEntries {
		t.role = roleIgnored
	}
	for _, name := range r.options.GetIgnore() {
		if t.isCalled(name) {
			t.role = roleIgnored
			r.ignoredSomething[name] = true
		}
	}
	return t.role == roleIgnored
}

// listsSheetOf reports whether the layout has an entry for some sheet of a file.
func (r *reader) listsSheetOf(file string) bool {
	for _, entry := range r.options.GetLayout().GetTables() {
		if entry.GetSheet() != "" && describes(entry, newTable(file, entry.GetSheet())) {
			return true
		}
	}
	return false
}

// dropIgnoredColumns takes out the columns that the user said to ignore.
func (r *reader) dropIgnoredColumns(tables []*table) {
	for _, name := range r.options.GetIgnore() {
		tableName, columnName, _ := strings.Cut(name, ":")
		var candidates []string
		for _, t := range tables {
			c := t.columnHeaded(name)
			if t.isCalled(tableName) && c == noColumn {
				c = t.columnNamed(trim(columnName))
			}
			if c != noColumn {
				t.drop(c)
				r.ignoredSomething[name] = true
			}

			candidates = append(candidates, t.shortName())
			for _, col := range t.columns {
				candidates = append(candidates, col.header)
			}
		}
		if !r.ignoredSomething[name] {
			r.fail(inTheOptions, problem.NoSuchColumn.Says(`there is no table or column "{name}" to ignore`, name).
				Suggesting(name, slices.Values(candidates)))
		}
	}
}

// nameToIgnore returns the shortest way to say that just one column is to be ignored.
func (r *reader) nameToIgnore(t *table, c int) string {
	name := t.columns[c].refs[0]
	if len(filter(r.tables, func(other *table) bool { return other.hasColumn(name) })) == 1 && t.hasColumn(name) {
		return name
	}
	return t.shortName() + ":" + name
}
