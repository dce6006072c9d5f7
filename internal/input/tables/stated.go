package tables

import (
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// This file gives the tables their roles, their rows and their ids as a layout says. It guesses nothing.

// allOthers stands in a layout for all the columns that it does not name.
const allOthers = "*"

// apply finds the rows and the columns of a plan's tables, and reports whether a market can be built from them.
func (p *plan) apply(found *report) (r *reader, canBuild bool) {
	r = newReader(nil, found)
	r.isStated = !p.isGuessed
	if p.isGuessed && found.failed() {
		// What the guess left open has been reported, in words that help more than the layout's would.
		r.report = &report{}
		defer func() { r.report = found }()
	}

	// Every table has its rows first, since a header is read in the light of what the others mention.
	hasRows := make([]bool, len(p.entries))
	for i, entry := range p.entries {
		r.tables = append(r.tables, entry.newTable())
		hasRows[i] = r.cutStatedRows(r.tables[i], entry.layout)
	}
	for i, t := range r.tables {
		if t.subject() == 0 {
			continue
		}
		r.describeColumns(t)
		if hasRows[i] && r.findStatedColumns(t, p.entries[i].layout) && !p.isGuessed {
			r.checkStatedUses(t)
		}
	}
	if len(r.tablesIn(roleDoctors)) == 0 && !r.failed() {
		r.fail(inTheLayout, problem.NoRole.Says("no table has the role {doctors}").Advise("", problem.GiveRole(roleDoctors)))
	}
	return r, !r.failed() && !p.isUnfinished
}

// newTable returns an entry's table with its settings, but no header or columns yet.
func (e planEntry) newTable() *table {
	t := newTable(e.source)
	t.noteParts = append(t.noteParts, e.notes...)
	t.role = e.layout.GetRole()
	t.order = direction(e.layout.GetOrder())
	t.scoreOrder = direction(e.layout.GetScoreOrder())
	t.hospital = e.layout.GetHospital()
	t.acceptUnlisted = e.layout.GetAcceptUnlisted()
	t.laterRowCounts = e.layout.GetLaterRowCounts()
	t.levels = map[string]int{}
	for _, word := range e.layout.GetUnacceptable() {
		t.levels[foldID(word)] = 0
	}
	for i, word := range e.layout.GetLevels() {
		t.levels[foldID(word)] = i + 1
	}
	if t.subject() == 0 {
		t.mentions = idSet{}
	}
	return t
}

// cutStatedRows parts a table's header from its rows, and reports whether it is where the entry says.
func (r *reader) cutStatedRows(t *table, entry *pb.TableLayout) bool {
	t.shape.SkipRows = entry.GetSkipRows()
	isSkipped := map[string]bool{}
	for _, text := range entry.GetSkipRows() {
		isSkipped[text] = true
	}
	headerRow := int(entry.GetHeaderRow())
	t.rows = slices.DeleteFunc(t.rows, func(each row) bool { return each.number != headerRow && isSkipped[each.firstText()] })

	if entry.HeaderRow == nil || headerRow != 0 {
		place := slices.IndexFunc(t.rows, func(each row) bool { return entry.HeaderRow == nil || each.number == headerRow })
		if place < 0 {
			r.fail(t.place(), problem.NoSuchColumn.Says("has no row of headers where the layout says").
				Advise("; correct its `headerRow`", problem.Set("headerRow", "")))
			return false
		}
		t.header = t.rows[place]
		t.rows = t.rows[place+1:]
	}
	t.decimalCommas = slices.ContainsFunc(t.rows, func(each row) bool { return slices.ContainsFunc(each.cells, showsDecimalComma) })
	return true
}

// findStatedColumns gives a table's columns their uses, and reports whether it found them all.
func (r *reader) findStatedColumns(t *table, entry *pb.TableLayout) bool {
	problems := len(r.problems.Problems)
	isFine := func() bool { return len(r.problems.Problems) == problems && !r.problems.Full() }
	if entry.GetByColumn() {
		r.transposeAsStated(t, entry)
	}
	if isFine() {
		t.joinAsStated(entry.GetColumns())
		r.findStatedID(t, entry)
		r.assignStatedUses(t, entry.GetColumns())
	}
	return isFine()
}

// transposeAsStated transposes a table whose rankings run down.
func (r *reader) transposeAsStated(t *table, entry *pb.TableLayout) {
	for _, name := range entry.GetColumns().GetIgnore() {
		if c := t.columnNamed(name); c != noColumn {
			t.drop(c)
		}
	}
	labels := r.statedColumns(t, useID, entry.GetColumns().GetId())
	switch {
	case !t.hasHeader() && entry.NumberFrom == nil:
		r.fail(t.place(), problem.BadLayout.Says("is read by column and has no header").
			Advise(", so it needs `numberFrom` for its ids", problem.Set("numberFrom", "1")))
	case !t.canTranspose() || len(t.columns) == len(labels):
		r.fail(t.place(), problem.BadLayout.Says("has nothing, or too many empty rows, to be read by column"))
	case len(labels) == 0:
		r.transpose(t, noColumn)
	default:
		r.transpose(t, t.join(labels))
	}
}

func (r *reader) findStatedID(t *table, entry *pb.TableLayout) {
	switch {
	case entry.NumberFrom != nil:
		if hadHeader := t.shape.GetHeaderRow() != 0; t.transposed && hadHeader && len(t.columns) > 0 {
			t.assign(useIgnore, 0)
		}
		t.shape.NumberFrom = entry.NumberFrom
		t.addNumbers(int(entry.GetNumberFrom()))
		r.warnOfUncountedRows(t)
	case t.transposed && len(t.columns) > 0:
		t.idColumn = 0
	case len(entry.GetColumns().GetId()) == 0:
		r.fail(t.place(), problem.NoUse.Says("needs `id`").
			Advise(" under its columns, or `numberFrom`", useID.remedy(""), problem.Set("numberFrom", "1")))
		return
	default:
		columns := r.statedColumns(t, useID, entry.GetColumns().GetId())
		if len(columns) == 0 {
			return
		}
		t.idColumn = t.join(columns)
	}
	t.assign(useID, t.idColumn)
}

// addNumbers gives a table an id column that counts its rows.
func (t *table) addNumbers(first int) {
	width := len(t.header.cells)
	for _, row := range t.rows {
		width = max(width, len(row.cells))
	}
	for i := range t.rows {
		cells := make([]string, width+1)
		copy(cells, t.rows[i].cells)
		cells[width] = strconv.Itoa(first + i)
		t.rows[i].cells = cells
	}
	t.idColumn = len(t.columns)
	t.columns = append(t.columns, column{index: width, header: "its place"})
}

// warnOfUncountedRows warns of an empty row among those that are numbered. If it is someone who ranks nobody, everyone
// after it has the wrong id. Where the layout itself takes rows out, a gap shows nothing.
func (r *reader) warnOfUncountedRows(t *table) {
	takenOut := t.shape.GetSkipRows()
	if t.transposed {
		takenOut = t.shape.GetColumns().GetIgnore()
	}
	if len(takenOut) > 0 {
		return
	}
	for i := 1; i < len(t.rows); i++ {
		if t.rows[i].number > t.rows[i-1].number+1 {
			r.warnOnce("gap", t.cellPlace(t.rows[i], 0), problem.TakenAsBlank.Says("is numbered {id}, since the blanks before it get no "+
				"number; if they are someone who ranks nobody, write N/A there",
				t.cell(t.rows[i], t.idColumn)))
		}
	}
}
