package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

const (
	// noColumn stands in place of an index into a table's columns.
	noColumn = -1
	// nobody stands in place of the index of a doctor or a hospital.
	nobody = -1
)

// table is a source with its header, its columns and their uses. Throughout, c is an index into its columns.
type table struct {
	*source

	header     row      // the zero row if it has none
	rows       []row    // once the header is found, only those below it
	columns    []column // those that are not empty
	transposed bool     // its rows are the file's columns

	noteParts     []string // what its note will say of its form
	decimalCommas bool     // some cell shows that a comma is the decimal mark
	// mentions is everything in its rows that could be an id. While it is nil, it is gathered when it is first needed.
	mentions idSet

	// These and its columns' uses say how it is read.
	role              pb.TableLayout_Role
	order, scoreOrder direction
	hospital          string         // whose own ranking it is, if anyone's
	levels            map[string]int // the rank that each folded word stands for, with 0 for unacceptable
	acceptUnlisted    bool
	laterRowCounts    bool
	idColumn          int // the column of its own ids
	pairColumn        int // the column of the others' ids if it has a row for each pair, or else noColumn
	assigned          int // how many columns have been given a use

	// shape records how its rows and columns were found in the file, for the layout that reads it again.
	shape *pb.TableLayout
	// skipped holds the numbers of the rows that are to be left out, though they may still be among its rows.
	skipped map[int]bool

	owners []int // the owner of each row, or nobody if the row does not count
}

// newTable returns a table that has all the rows of a source, and no header, columns or role.
func newTable(from *source) *table {
	return &table{
		source: from, rows: slices.Clone(from.allRows), noteParts: slices.Clone(from.encodingNotes), pairColumn: noColumn,
		shape: &pb.TableLayout{Columns: &pb.TableColumns{}}, skipped: map[int]bool{},
	}
}

func (t *table) hasHeader() bool { return t.header.number > 0 }

// hasPairs reports whether a table has a row for each pair of a doctor and a hospital.
func (t *table) hasPairs() bool { return t.pairColumn != noColumn }

// cell returns a row's cell in a column as it was saved, or all its parts if the column joins several.
func (t *table) cell(row row, c int) string {
	col := &t.columns[c]
	text := row.at(col.index)
	for _, index := range col.joined {
		text = trim(trim(text) + " " + trim(row.at(index)))
	}
	return text
}

// join makes one column of several, and returns it. That changes the numbers of the columns to their right.
func (t *table) join(columns []int) int {
	first := &t.columns[columns[0]]
	index := first.index
	var others []int
	for _, c := range columns[1:] {
		part := &t.columns[c]
		if first.header != "" || part.header != "" {
			first.header = cmp.Or(first.header, t.label(columns[0])) + " + " + cmp.Or(part.header, t.label(c))
		}
		first.joined = append(first.joined, part.index)
		first.refs = append(first.refs, part.refs...)
		first.mostlyDistinct = true
		others = append(others, part.index)
	}
	t.columns = slices.DeleteFunc(t.columns, func(col column) bool { return slices.Contains(others, col.index) })
	return slices.IndexFunc(t.columns, func(col column) bool { return col.index == index })
}

// drop takes a column out of a table, as one to ignore.
func (t *table) drop(c int) {
	useIgnore.addTo(t.shape.GetColumns(), t.columns[c].refs...)
	t.columns = slices.Delete(t.columns, c, c+1)
}

// skip has a table's layout leave out a row. That of a transposed table is a column of the file.
func (t *table) skip(r row) {
	t.skipped[r.number] = true
	if t.transposed {
		useIgnore.addTo(t.shape.GetColumns(), cmp.Or(trim(t.cell(r, t.idColumn)), "column "+columnLetters(r.number-1)))
	} else {
		t.shape.SkipRows = append(t.shape.SkipRows, r.firstText())
	}
}

// columnHeaded returns the first column with a header, in any letter case, or noColumn.
func (t *table) columnHeaded(header string) int {
	wanted := foldID(header)
	if wanted == "" {
		return noColumn
	}
	return slices.IndexFunc(t.columns, func(col column) bool { return col.foldedHeader == wanted })
}

func (t *table) hasColumn(header string) bool { return t.columnHeaded(header) != noColumn }

// columnAt returns the column that a text such as "B" or "column B" names, or noColumn.
func (t *table) columnAt(letters string) int {
	for c := range t.columns {
		if name := t.columnName(c); strings.EqualFold(name, letters) || name == "column "+letters {
			return c
		}
	}
	return noColumn
}

// columnNamed returns the column with a header, or else with some letters, or else noColumn.
func (t *table) columnNamed(name string) int {
	if c := t.columnHeaded(name); c != noColumn {
		return c
	}
	return t.columnAt(name)
}

// unusedColumns returns the columns that have no use yet.
func (t *table) unusedColumns() []int {
	return t.unusedWhere(func(*column) bool { return true })
}

// unusedWhere returns the columns that have no use yet and that pass a test.
func (t *table) unusedWhere(test func(*column) bool) []int {
	var found []int
	for c := range t.columns {
		if col := &t.columns[c]; col.use == unused && test(col) {
			found = append(found, c)
		}
	}
	return found
}

// label names a column for a message: by its header, or by its letters if it has none.
func (t *table) label(c int) string {
	col := &t.columns[c]
	if col.header != "" {
		return problem.Quote(col.header)
	}
	label := t.columnName(c)
	for _, index := range col.joined {
		label += " + " + columnLetters(index)
	}
	return label
}

// columnName names a column by its place in the file.
func (t *table) columnName(c int) string {
	if t.transposed {
		return "row " + strconv.Itoa(t.columns[c].index+1)
	}
	return "column " + columnLetters(t.columns[c].index)
}

// columnLetters returns "A" for the index 0, and so on. Beyond a workbook's last column it returns a number.
func columnLetters(index int) string {
	name, err := excelize.ColumnNumberToName(index + 1)
	if err != nil {
		return strconv.Itoa(index + 1)
	}
	return name
}

// cellPlace says where a cell is in the user's file.
func (t *table) cellPlace(row row, c int) problem.Place {
	place := t.place()
	place.Row = row.number
	place.Column = t.columns[c].index + 1
	if t.transposed {
		place.Row, place.Column = place.Column, place.Row
	}
	if row.number == 0 { // This is the header of a table that has none.
		place.Field += " " + t.columnName(c)
	} else {
		place.Field += fmt.Sprintf(" row %d column %s", place.Row, columnLetters(place.Column-1))
	}
	return place
}

// headerPlace says where a column's header is in the user's file.
func (t *table) headerPlace(c int) problem.Place { return t.cellPlace(t.header, c) }

func (t *table) allColumns() []int {
	columns := make([]int, len(t.columns))
	for c := range columns {
		columns[c] = c
	}
	return columns
}
