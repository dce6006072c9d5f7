package layout

import (
	"slices"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// This file gives the tables their roles, their rows and their ids as a layout says. It guesses nothing.

// allOthers stands in a layout for all the columns that it does not name.
const allOthers = "*"

// Apply finds the rows and the columns of a plan's tables, and reports whether a market can be built from them.
func (p *Plan) Apply(found *findings.Report) (r *Reading, canBuild bool) {
	r = NewReading(nil, found)
	r.IsStated = !p.IsGuessed
	for name, id := range p.Layout.GetOtherNames() {
		r.Hospitals.AddOtherName(name, id)
	}
	if p.IsGuessed && found.Failed() {
		// What the guess left open has been reported, in words that help more than the layout's would.
		r.Report = &findings.Report{}
		defer func() { r.Report = found }()
	}

	// Every table has its rows first, since a header is read in the light of what the others mention.
	hasRows := make([]bool, len(p.entries))
	for i, entry := range p.entries {
		r.Tables = append(r.Tables, entry.newTable())
		hasRows[i] = r.cutStatedRows(r.Tables[i], entry.Layout)
	}
	for i, t := range r.Tables {
		if t.Subject() == 0 {
			continue
		}
		r.DescribeColumns(t)
		if hasRows[i] && r.findStatedColumns(t, p.entries[i].Layout) && !p.IsGuessed {
			r.checkStatedUses(t)
		}
	}
	if len(r.TablesIn(RoleDoctors)) == 0 && !r.Failed() {
		r.Fail(findings.InTheLayout, problem.NoRole.Says("no table has the role {doctors}").Advise("", problem.GiveRole(RoleDoctors)))
	}
	return r, !r.Failed() && !p.IsUnfinished
}

// newTable returns an entry's table with its settings, but no header or columns yet.
func (e Entry) newTable() *Table {
	t := NewTable(e.Source)
	t.noteParts = append(t.noteParts, e.Notes...)
	t.Role = e.Layout.GetRole()
	t.Order = Direction(e.Layout.GetOrder())
	t.ScoreOrder = Direction(e.Layout.GetScoreOrder())
	t.Hospital = e.Layout.GetHospital()
	t.Category = e.Layout.GetCategory()
	t.Rounding = e.Layout.GetRounding()
	t.AcceptUnlisted = e.Layout.GetAcceptUnlisted()
	t.LaterRowCounts = e.Layout.GetLaterRowCounts()
	t.Levels = map[string]int{}
	for _, word := range e.Layout.GetUnacceptable() {
		t.Levels[spell.Fold(word)] = 0
	}
	for i, word := range e.Layout.GetLevels() {
		t.Levels[spell.Fold(word)] = i + 1
	}
	if t.Subject() == 0 {
		t.Mentions = spell.IDSet{}
	}
	return t
}

// cutStatedRows parts a table's header from its rows, and reports whether it is where the entry says.
func (r *Reading) cutStatedRows(t *Table, entry *pb.TableLayout) bool {
	t.Shape.SkipRows = entry.GetSkipRows()
	headerRow := int(entry.GetHeaderRow())
	r.skipStatedRows(t, entry.GetSkipRows(), headerRow)

	if entry.HeaderRow == nil || headerRow != 0 {
		place := slices.IndexFunc(t.Rows, func(each load.Row) bool { return entry.HeaderRow == nil || each.Number == headerRow })
		if place < 0 {
			r.Fail(t.Place(), problem.NoSuchColumn.Says("has no row of headers where the layout says").
				Advise("; correct its `headerRow`", problem.Set("headerRow", "")))
			return false
		}
		t.Header = t.Rows[place]
		t.Rows = t.Rows[place+1:]
	}
	evidence := t.Rows
	if !r.IsStated { // A row of totals may be all that shows the mark.
		evidence = t.AllRows
	}
	t.DecimalCommas = slices.ContainsFunc(evidence, func(each load.Row) bool {
		return each.Number > headerRow && slices.ContainsFunc(each.Cells, spell.ShowsDecimalComma)
	})
	return true
}

// skipStatedRows warns of a name that fits no row, since the row that it was meant for would be read.
func (r *Reading) skipStatedRows(t *Table, names []string, headerRow int) {
	if len(names) == 0 {
		return
	}
	hasFitted := map[string]bool{}
	for _, name := range names {
		hasFitted[name] = false
	}
	t.Rows = slices.DeleteFunc(t.Rows, func(each load.Row) (isSkipped bool) {
		for _, name := range []string{each.FirstText(), rowName(each.Number)} {
			if _, isListed := hasFitted[name]; isListed && each.Number != headerRow {
				hasFitted[name] = true
				isSkipped = true
			}
		}
		return isSkipped
	})
	for _, name := range pick.Filter(names, func(name string) bool { return !hasFitted[name] }) {
		warning := problem.NoSuchColumn.Says("has no row whose first text is just \"{text}\", which `skipRows` names", name)
		if i := slices.IndexFunc(t.Rows, func(each load.Row) bool { return strings.HasPrefix(each.FirstText(), name) }); i >= 0 {
			warning.Meaning(t.Rows[i].FirstText())
		}
		r.Warn(t.Place(), warning)
	}
}

// findStatedColumns gives a table's columns their uses, and reports whether it found them all.
func (r *Reading) findStatedColumns(t *Table, entry *pb.TableLayout) bool {
	problems := len(r.Problems.Problems)
	isFine := func() bool { return len(r.Problems.Problems) == problems && !r.Problems.Full() }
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
func (r *Reading) transposeAsStated(t *Table, entry *pb.TableLayout) {
	for _, name := range entry.GetColumns().GetIgnore() {
		if c := t.ColumnNamed(name); c != NoColumn {
			t.Drop(c)
		}
	}
	labels := r.statedColumns(t, UseID, entry.GetColumns().GetId())
	switch {
	case !t.HasHeader() && entry.NumberFrom == nil:
		r.Fail(t.Place(), problem.BadLayout.Says("is read by column and has no header").
			Advise(", so it needs `numberFrom` for its ids", problem.Set("numberFrom", "1")))
	case !t.CanTranspose() || len(t.Columns) == len(labels):
		r.Fail(t.Place(), problem.BadLayout.Says("has nothing, or too many empty rows, to be read by column"))
	case len(labels) == 0:
		r.Transpose(t, NoColumn)
	default:
		r.Transpose(t, t.Join(labels))
	}
}

func (r *Reading) findStatedID(t *Table, entry *pb.TableLayout) {
	switch {
	case entry.NumberFrom != nil:
		if hadHeader := t.Shape.GetHeaderRow() != 0; t.Transposed && hadHeader && len(t.Columns) > 0 {
			t.Assign(UseIgnore, 0)
		}
		t.NumberRows(entry.GetNumberFrom())
		r.warnOfUncountedRows(t)
	case t.Transposed && len(t.Columns) > 0:
		t.IDColumn = 0
	case len(entry.GetColumns().GetId()) == 0:
		r.Fail(t.Place(), problem.NoUse.Says("needs `id`").
			Advise(" under its columns, or `numberFrom`", UseID.Remedy(""), problem.Set("numberFrom", "1")))
		return
	default:
		columns := r.statedColumns(t, UseID, entry.GetColumns().GetId())
		if len(columns) == 0 {
			return
		}
		t.IDColumn = t.Join(columns)
	}
	t.Assign(UseID, t.IDColumn)
}

// NumberRows gives a table an id column that counts its rows.
func (t *Table) NumberRows(first int32) {
	t.Shape.NumberFrom = &first
	width := t.width()
	for i := range t.Rows {
		cells := make([]string, width+1)
		copy(cells, t.Rows[i].Cells)
		cells[width] = strconv.Itoa(int(first) + i)
		t.Rows[i].Cells = cells
	}
	t.IDColumn = len(t.Columns)
	t.Columns = append(t.Columns, Column{Index: width, Header: "its place"})
}

// warnOfUncountedRows warns of an empty row among those that are numbered. If it is someone who ranks nobody, everyone
// after it has the wrong id. Where the layout itself takes rows out, a gap shows nothing.
func (r *Reading) warnOfUncountedRows(t *Table) {
	takenOut := t.Shape.GetSkipRows()
	if t.Transposed {
		takenOut = t.Shape.GetColumns().GetIgnore()
	}
	if len(takenOut) > 0 {
		return
	}
	for i := 1; i < len(t.Rows); i++ {
		if t.Rows[i].Number > t.Rows[i-1].Number+1 {
			r.WarnOnce("gap", t.CellPlace(t.Rows[i], 0), problem.TakenAsBlank.Says("is numbered {id}, since the blanks before it get no "+
				"number; if they are someone who ranks nobody, write N/A there",
				t.Cell(t.Rows[i], t.IDColumn)))
		}
	}
}
