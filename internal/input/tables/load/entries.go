package load

import (
	"path"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file finds what a layout says of a table, some of which is needed before the table is loaded.

// Describes reports whether an entry of a layout is about a table.
func Describes(entry *pb.TableLayout, t *Source) bool {
	file := strings.ReplaceAll(t.File, `\`, "/")
	sameFile := entry.GetFile() == file || entry.GetFile() == path.Base(file)
	return sameFile && (entry.GetSheet() == "" || strings.EqualFold(entry.GetSheet(), t.Sheet))
}

// EntryFor returns a layout's entry for a table, or nil. One for its sheet comes before one for its whole file.
func EntryFor(stated *pb.Layout, t *Source) (found *pb.TableLayout) {
	for _, entry := range stated.GetTables() {
		if Describes(entry, t) && (found == nil || entry.GetSheet() != "") {
			found = entry
		}
	}
	return found
}

// markIfIgnored reports whether the user said to ignore a table, which is then not loaded.
func (l *Tables) markIfIgnored(t *Source) bool {
	hasOwnEntries := t.Sheet == "" && l.listsSheetOf(t.File)
	isIgnoredByLayout := EntryFor(l.options.GetLayout(), t).GetRole() == pb.TableLayout_ROLE_IGNORED && !hasOwnEntries
	t.IsIgnored = isIgnoredByLayout || slices.ContainsFunc(l.options.GetIgnore(), t.IsCalled)
	return t.IsIgnored
}

// listsSheetOf reports whether the layout has an entry for some sheet of a file.
func (l *Tables) listsSheetOf(file string) bool {
	for _, entry := range l.options.GetLayout().GetTables() {
		if entry.GetSheet() != "" && Describes(entry, NewSource(file, entry.GetSheet())) {
			return true
		}
	}
	return false
}
