package spreadsheet

import (
	"fmt"
	"slices"

	"github.com/xuri/excelize/v2"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// table is a CSV file or a sheet.
type table struct {
	name, nameHint string // for messages, and as a hint of its role
	role           pb.TableFile_Role
	noteParts      []string // what its note will say

	rows       []row // the non-empty ones; once the header is found, those below it
	columns    []column
	header     row
	transposed bool // its rows are the file's columns

	guessedEncoding bool
	decimalCommas   bool // some cell shows that a comma is the decimal mark
	mentions        idSet

	idColumn   int   // the column of its own side's ids
	pairColumn int   // the column of the other side's, if it has a row for each pair; else -1
	owners     []int // beside rows: whose each is, or -1 if it does not count
}

type row struct {
	number int
	cells  []string
}

// cell returns a row's cell in a column, as it was saved.
func (t *table) cell(r row, c int) string {
	column := &t.columns[c]
	switch {
	case 0 < column.joinedIndex && column.joinedIndex < len(r.cells):
		return trim(trim(r.cells[column.index]) + " " + trim(r.cells[column.joinedIndex]))
	case column.index < len(r.cells):
		return r.cells[column.index]
	default:
		return ""
	}
}

func columnLetters(index int) string {
	name, err := excelize.ColumnNumberToName(index + 1)
	if err != nil {
		return fmt.Sprint(index + 1)
	}
	return name
}

func (t *table) columnName(c int) string { return "column " + columnLetters(t.columns[c].index) }

// label names a column for a note.
func (t *table) label(c int) string {
	if t.columns[c].header == "" {
		return t.columnName(c)
	}
	return invalid.Quote(t.columns[c].header)
}

// cellPlace names a cell.
func (t *table) cellPlace(r row, c int) string {
	number := r.number
	index := t.columns[c].index
	if number == 0 { // the header of a table that has none
		return t.name + " " + t.columnName(c)
	}
	if t.transposed {
		number, index = index+1, number-1
	}
	return fmt.Sprintf("%s row %d column %s", t.name, number, columnLetters(index))
}

func (t *table) rowPlace(r row) string { return fmt.Sprintf("%s row %d", t.name, r.number) }

// columnHeaded returns the column with a header, or -1.
func (t *table) columnHeaded(header string) int {
	header = foldID(header)
	if header == "" {
		return -1
	}
	return slices.IndexFunc(t.columns, func(c column) bool { return foldID(c.header) == header })
}

// unusedWhere returns the columns that nothing has claimed and that pass a test.
func (t *table) unusedWhere(test func(c *column) bool) (found []int) {
	for i := range t.columns {
		if c := &t.columns[i]; !c.used && test(c) {
			found = append(found, i)
		}
	}
	return found
}

func (t *table) use(c int, as string) {
	t.columns[c].used, t.noteParts = true, append(t.noteParts, as+" "+t.label(c))
}

func (r row) filledCells() (n int) {
	for _, cell := range r.cells {
		if trim(cell) != "" {
			n++
		}
	}
	return n
}

func (r row) firstText() string {
	return trim(r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return trim(cell) != "" })])
}
