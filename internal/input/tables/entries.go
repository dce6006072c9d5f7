package tables

import (
	"path"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file finds what a layout says of a table, some of which is needed before the table is loaded.

// describes reports whether an entry of a layout is about a table.
func describes(entry *pb.TableLayout, t *source) bool {
	file := strings.ReplaceAll(t.file, `\`, "/")
	sameFile := entry.GetFile() == file || entry.GetFile() == path.Base(file)
	return sameFile && (entry.GetSheet() == "" || strings.EqualFold(entry.GetSheet(), t.sheet))
}

// entryFor returns a layout's entry for a table, or nil. One for its sheet comes before one for its whole file.
func entryFor(stated *pb.Layout, t *source) (found *pb.TableLayout) {
	for _, entry := range stated.GetTables() {
		if describes(entry, t) && (found == nil || entry.GetSheet() != "") {
			found = entry
		}
	}
	return found
}

// markIfIgnored reports whether the user said to ignore a table, which is then not loaded.
func (l *loader) markIfIgnored(t *source) bool {
	hasOwnEntries := t.sheet == "" && l.listsSheetOf(t.file)
	isIgnoredByLayout := entryFor(l.options.GetLayout(), t).GetRole() == pb.TableLayout_ROLE_IGNORED && !hasOwnEntries
	t.isIgnored = isIgnoredByLayout || slices.ContainsFunc(l.options.GetIgnore(), t.isCalled)
	return t.isIgnored
}

// listsSheetOf reports whether the layout has an entry for some sheet of a file.
func (l *loader) listsSheetOf(file string) bool {
	for _, entry := range l.options.GetLayout().GetTables() {
		if entry.GetSheet() != "" && describes(entry, newSource(file, entry.GetSheet())) {
			return true
		}
	}
	return false
}
