package layout

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

const (
	// NoColumn stands in place of an index into a table's columns.
	NoColumn = -1
	// Nobody stands in place of the index of a doctor or a hospital.
	Nobody = -1
)

// Table is a source with its header, its columns and their uses. Throughout, c is an index into its columns.
type Table struct {
	*load.Source

	Header     load.Row   // the zero row if it has none
	Rows       []load.Row // once the header is found, only those below it
	Columns    []Column   // those that are not empty
	Transposed bool       // its rows are the file's columns

	noteParts     []string // what its note will say of its form
	DecimalCommas bool     // some cell shows that a comma is the decimal mark
	// Mentions is everything in its rows that could be an id. While it is nil, it is gathered when it is first needed.
	Mentions spell.IDSet

	// These and its columns' uses say how it is read.
	Role              pb.TableLayout_Role
	Order, ScoreOrder Direction
	Hospital          string // whose own ranking it is, if anyone's
	Category          string // of that hospital, if the ranking is just one's
	Rounding          pb.TableLayout_Rounding
	Levels            map[string]int // the rank that each folded word stands for, with 0 for unacceptable
	AcceptUnlisted    bool
	LaterRowCounts    bool
	IDColumn          int // the column of its own ids
	PairColumn        int // the column of the others' ids if it has a row for each pair, or else NoColumn
	assigned          int // how many columns have been given a use

	// Shape records how its rows and columns were found in the file, for the layout that reads it again.
	Shape *pb.TableLayout
	// Skipped holds the numbers of the rows that are to be left out, though they may still be among its rows.
	Skipped map[int]bool
	// skippedInFile holds those that are rows of the file, and fileColumns the columns that it had before it was transposed.
	skippedInFile []load.Row
	fileColumns   []Column

	Owners []int // the owner of each row, or nobody if the row does not count
}

// NewTable returns a table that has all the rows of a source, and no header, columns or role.
func NewTable(from *load.Source) *Table {
	return &Table{
		Source: from, Rows: slices.Clone(from.AllRows), noteParts: slices.Clone(from.EncodingNotes), PairColumn: NoColumn,
		Shape: &pb.TableLayout{Columns: &pb.TableColumns{}}, Skipped: map[int]bool{},
	}
}

// Twin returns the same rows and columns with no uses, for a table that is read a second time in another role.
func (t *Table) Twin() *Table {
	twin := NewTable(t.Source)
	twin.Header = t.Header
	twin.Rows = slices.Clone(t.Rows)
	twin.Columns = slices.Clone(t.Columns)
	twin.Mentions = spell.IDSet{}
	twin.Shape = proto.CloneOf(t.Shape)
	twin.Skipped = maps.Clone(t.Skipped)
	twin.skippedInFile = slices.Clone(t.skippedInFile)
	twin.Assign(Unused, twin.AllColumns()...)
	return twin
}

// HasHeader reports whether a row names a table's columns.
func (t *Table) HasHeader() bool { return t.Header.Number > 0 }

// HasPairs reports whether a table has a row for each pair of a doctor and a hospital.
func (t *Table) HasPairs() bool { return t.PairColumn != NoColumn }

// Cell returns a row's cell in a column as it was saved, or all its parts if the column joins several.
func (t *Table) Cell(row load.Row, c int) string {
	col := &t.Columns[c]
	text := row.At(col.Index)
	for _, index := range col.Joined {
		text = spell.Trim(spell.Trim(text) + " " + spell.Trim(row.At(index)))
	}
	return text
}

// Join makes one column of several, and returns it. That changes the numbers of the columns to their right.
func (t *Table) Join(columns []int) int {
	first := &t.Columns[columns[0]]
	index := first.Index
	var others []int
	for _, c := range columns[1:] {
		part := &t.Columns[c]
		if first.Header != "" || part.Header != "" {
			first.Header = cmp.Or(first.Header, t.Label(columns[0])) + " + " + cmp.Or(part.Header, t.Label(c))
		}
		first.Joined = append(first.Joined, part.Index)
		first.Refs = append(first.Refs, part.Refs...)
		first.MostlyDistinct = true
		others = append(others, part.Index)
	}
	t.Columns = slices.DeleteFunc(t.Columns, func(col Column) bool { return slices.Contains(others, col.Index) })
	return t.ColumnWithIndex(index)
}

// Drop takes a column out of a table, as one to ignore.
func (t *Table) Drop(c int) {
	UseIgnore.AddTo(t.Shape.GetColumns(), t.Columns[c].Refs...)
	t.Columns = slices.Delete(t.Columns, c, c+1)
}

// Skip has a table's layout leave out a row. That of a transposed table is a column of the file.
func (t *Table) Skip(r load.Row) {
	t.Skipped[r.Number] = true
	if t.Transposed {
		UseIgnore.AddTo(t.Shape.GetColumns(), cmp.Or(spell.Trim(t.Cell(r, t.IDColumn)), "column "+columnLetters(r.Number-1)))
	} else {
		t.skippedInFile = append(t.skippedInFile, r)
	}
}

// ColumnHeaded returns the first column with a header, in any letter case, or NoColumn.
func (t *Table) ColumnHeaded(header string) int {
	wanted := spell.Fold(header)
	if wanted == "" {
		return NoColumn
	}
	return slices.IndexFunc(t.Columns, func(col Column) bool { return col.FoldedHeader == wanted })
}

// ColumnWithIndex returns the column at a position in a row's cells, or NoColumn.
func (t *Table) ColumnWithIndex(index int) int {
	return slices.IndexFunc(t.Columns, func(col Column) bool { return col.Index == index })
}

// HasColumn reports whether a column has a header, in any letter case.
func (t *Table) HasColumn(header string) bool { return t.ColumnHeaded(header) != NoColumn }

// ColumnAt returns the column that a text such as "B" or "column B" names, or NoColumn.
func (t *Table) ColumnAt(letters string) int {
	for c := range t.Columns {
		if name := t.columnName(c); strings.EqualFold(name, letters) || name == "column "+letters {
			return c
		}
	}
	return NoColumn
}

// ColumnNamed returns the column with a header, or else with some letters, or else NoColumn.
func (t *Table) ColumnNamed(name string) int {
	if c := t.ColumnHeaded(name); c != NoColumn {
		return c
	}
	return t.ColumnAt(name)
}

// UnusedColumns returns the columns that have no use yet.
func (t *Table) UnusedColumns() []int {
	return t.UnusedWhere(func(*Column) bool { return true })
}

// UnusedWhere returns the columns that have no use yet and that pass a test.
func (t *Table) UnusedWhere(test func(*Column) bool) []int {
	var found []int
	for c := range t.Columns {
		if col := &t.Columns[c]; col.Use == Unused && test(col) {
			found = append(found, c)
		}
	}
	return found
}

// Label names a column for a message: by its header, or by its letters if it has none.
func (t *Table) Label(c int) string {
	col := &t.Columns[c]
	if col.Header != "" {
		return problem.Quote(col.Header)
	}
	label := t.columnName(c)
	for _, index := range col.Joined {
		label += " + " + columnLetters(index)
	}
	return label
}

// columnName names a column by its place in the file.
func (t *Table) columnName(c int) string {
	if t.Transposed {
		return rowName(t.Columns[c].Index + 1)
	}
	return "column " + columnLetters(t.Columns[c].Index)
}

// columnLetters returns "A" for the index 0, and so on. Beyond a workbook's last column it returns a number.
func columnLetters(index int) string {
	name, err := excelize.ColumnNumberToName(index + 1)
	if err != nil {
		return strconv.Itoa(index + 1)
	}
	return name
}

// CellPlace says where a cell is in the user's file.
func (t *Table) CellPlace(row load.Row, c int) problem.Place {
	place := t.Place()
	place.Row = row.Number
	place.Column = t.Columns[c].Index + 1
	if t.Transposed {
		place.Row, place.Column = place.Column, place.Row
	}
	if row.Number == 0 { // This is the header of a table that has none.
		place.Field += " " + t.columnName(c)
	} else {
		place.Field += fmt.Sprintf(" row %d column %s", place.Row, columnLetters(place.Column-1))
	}
	return place
}

// HeaderPlace says where a column's header is in the user's file.
func (t *Table) HeaderPlace(c int) problem.Place { return t.CellPlace(t.Header, c) }

// AllColumns returns the index of each column.
func (t *Table) AllColumns() []int {
	columns := make([]int, len(t.Columns))
	for c := range columns {
		columns[c] = c
	}
	return columns
}
