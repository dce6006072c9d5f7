package layout

import (
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// This file writes down what has been decided about a table, as a layout that reads it so.

// Entry returns a table's entry in a layout. It leaves out the role and the columns that are undecided.
func (t *Table) Entry() *pb.TableLayout {
	entry := proto.CloneOf(t.Shape)
	entry.File = t.File
	entry.Sheet = t.Sheet
	entry.Encoding = t.Encoding
	entry.Separator = t.Separator
	entry.Role = t.Role
	entry.Hospital = t.Hospital
	entry.AcceptUnlisted = t.AcceptUnlisted
	entry.LaterRowCounts = t.LaterRowCounts
	entry.Order = pb.TableLayout_Order(t.Order)
	entry.ScoreOrder = pb.TableLayout_Order(t.ScoreOrder)
	if !t.Transposed {
		entry.HeaderRow = new(int32(t.Header.Number))
	}
	entry.SkipRows = t.namesOfSkippedRows(int(entry.GetHeaderRow()))

	const mostListed = 8
	usedAllOthers := len(t.UnusedColumns()) > 0 // An undecided column must not be swept up.
	for _, rule := range useRules {
		columns := slices.DeleteFunc(t.ColumnsFor(rule.use), t.IsOnlyInSkippedRows)
		isGrid := rule.use == UseGrid || rule.use == UseEligibilityGrid || rule.use == UseVetoGrid
		switch {
		case rule.use == UseID && t.Transposed:
		case isGrid && len(columns) > mostListed && !usedAllOthers:
			rule.use.AddTo(entry.GetColumns(), allOthers)
			usedAllOthers = true
		default:
			for _, c := range columns {
				rule.use.AddTo(entry.GetColumns(), t.namesFor(c, rule.use)...)
			}
		}
	}
	return entry
}

// namesFor returns how a layout names a column under a use.
func (t *Table) namesFor(c int, u Use) []string {
	refs := t.Columns[c].Refs
	inFile := &Table{Columns: t.fileColumns}
	switch {
	case u == UseIgnore && slices.ContainsFunc(refs, func(name string) bool { return inFile.ColumnNamed(name) != NoColumn }):
		// What a transposed table ignores is looked for among the file's columns first, and one of those is called so too.
		return []string{t.columnName(c)}
	case u == UseID || u == UseName || u == UseIgnore:
		return refs
	default: // The other uses would read the parts of a joined column each alone.
		return []string{strings.Join(refs, joinMark)}
	}
}

// IsOnlyInSkippedRows reports whether a column will not be there once those are left out, as under a lone total.
func (t *Table) IsOnlyInSkippedRows(c int) bool {
	isFilled := func(each load.Row) bool { return !t.Skipped[each.Number] && !spell.IsBlank(t.Cell(each, c)) }
	return t.Columns[c].Header == "" && !slices.ContainsFunc(t.Rows, isFilled)
}

// namesOfSkippedRows names each row by its first text, which outlasts an edit of the file, unless a row that is
// read starts with the same. Then it goes by its number.
func (t *Table) namesOfSkippedRows(headerRow int) (names []string) {
	isSkipped := map[int]bool{}
	isShared := map[string]bool{}
	for _, skipped := range t.skippedInFile {
		isSkipped[skipped.Number] = true
		isShared[skipped.FirstText()] = false
	}
	for _, each := range t.AllRows {
		if _, isOfSkipped := isShared[each.FirstText()]; isOfSkipped && each.Number > headerRow && !isSkipped[each.Number] {
			isShared[each.FirstText()] = true
		}
	}
	for _, skipped := range t.skippedInFile {
		if isShared[skipped.FirstText()] {
			names = append(names, rowName(skipped.Number))
		} else {
			names = append(names, skipped.FirstText())
		}
	}
	return names
}

func rowName(number int) string { return "row " + strconv.Itoa(number) }

// IgnoreWhatIsUndecided lets an entry be followed that has no role yet, or leaves some columns without a use.
func IgnoreWhatIsUndecided(entry *pb.TableLayout) {
	if entry.GetRole() == RoleUnknown {
		entry.Role = RoleIgnored
	}
	namesAll := func(rule useRule) bool { return slices.Contains(rule.use.namesIn(entry.GetColumns()), allOthers) }
	if entry.GetColumns() != nil && !slices.ContainsFunc(useRules, namesAll) {
		UseIgnore.AddTo(entry.GetColumns(), allOthers)
	}
}
