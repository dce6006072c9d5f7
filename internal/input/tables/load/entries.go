package load

import (
	"path"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/pick"
)

// This file finds what a layout says of a table, some of which is needed before the table is loaded.

// Describes reports whether an entry of a layout is about a table.
func Describes(entry *pb.TableLayout, t *Source) bool {
	file := strings.ReplaceAll(t.File, `\`, "/")
	sameFile := entry.GetFile() == file || entry.GetFile() == path.Base(file)
	return sameFile && (entry.GetSheet() == "" || strings.EqualFold(entry.GetSheet(), t.Sheet))
}

// EntriesFor returns a layout's entries for a table: those for its sheet, or else those for its whole file.
func EntriesFor(stated *pb.Layout, t *Source) []*pb.TableLayout {
	found := pick.Filter(stated.GetTables(), func(entry *pb.TableLayout) bool { return Describes(entry, t) })
	if ofSheet := pick.Filter(found, func(entry *pb.TableLayout) bool { return entry.GetSheet() != "" }); len(ofSheet) > 0 {
		return ofSheet
	}
	return found
}

// EntryFor returns the first of those, which says how the table is loaded, or nil.
func EntryFor(stated *pb.Layout, t *Source) *pb.TableLayout {
	return append(EntriesFor(stated, t), nil)[0]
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
