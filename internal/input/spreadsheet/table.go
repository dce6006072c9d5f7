package spreadsheet

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

const (
	// noColumn stands in place of an index into a table's columns.
	noColumn = -1
	// nobody stands in place of the index of a doctor or a hospital.
	nobody = -1
)

// table is a CSV file or a sheet, with what has been learnt about it so far. Throughout the package, c is an
// index into its columns.
type table struct {
	name      string            // what messages call it
	nameHint  string            // the name of its file or sheet, which may hint at its role
	role      pb.TableFile_Role // the role that the user stated, if any
	noteParts []string          // what its note will say

	header     row      // the zero row if it has none
	rows       []row    // those that are not empty; once the header is found, only those below it
	columns    []column // those that are not empty
	transposed bool     // its rows are the file's columns

	guessedEncoding bool  // it is not Unicode, and the user named no code page
	decimalCommas   bool  // some cell shows that a comma is the decimal mark
	mentions        idSet // everything in its rows that could be an id

	idColumn   int   // the column of its own ids
	pairColumn int   // the column of the others' ids if it has a row for each pair, or else noColumn
	owners     []int // the owner of each row, or nobody if the row does not count
}

// row is a row of a table.
type row struct {
	number int // as a spreadsheet shows it, counting from 1
	cells  []string
}

// filledCells counts the cells that are not blank.
func (r row) filledCells() int {
	filled := 0
	for _, cell := range r.cells {
		if !isBlank(cell) {
			filled++
		}
	}
	return filled
}

// firstText returns the first cell that is not blank, trimmed. The row must have one.
func (r row) firstText() string {
	first := slices.IndexFunc(r.cells, func(cell string) bool { return !isBlank(cell) })
	return trim(r.cells[first])
}

func (t *table) hasHeader() bool { return t.header.number > 0 }

// hasPairs reports whether a table has a row for each pair of a doctor and a hospital.
func (t *table) hasPairs() bool { return t.pairColumn != noColumn }

// cell returns a row's cell in a column as it was saved, or both parts of a name if the column joins two.
func (t *table) cell(row row, c int) string {
	col := &t.columns[c]
	switch {
	case 0 < col.joinedIndex && col.joinedIndex < len(row.cells):
		return trim(trim(row.cells[col.index]) + " " + trim(row.cells[col.joinedIndex]))
	case col.index < len(row.cells):
		return row.cells[col.index]
	default:
		return ""
	}
}

// columnHeaded returns the first column with a header, in any letter case, or noColumn.
func (t *table) columnHeaded(header string) int {
	wanted := foldID(header)
	if wanted == "" {
		return noColumn
	}

	for c := range t.columns {
		if foldID(t.columns[c].header) == wanted {
			return c
		}
	}
	return noColumn
}

func (t *table) hasColumn(header string) bool { return t.columnHeaded(header) != noColumn }

// unusedColumns returns the columns that no stage has read yet.
func (t *table) unusedColumns() []int {
	return t.unusedWhere(func(*column) bool { return true })
}

// unusedWhere returns the columns that no stage has read yet and that pass a test.
func (t *table) unusedWhere(test func(*column) bool) []int {
	var found []int
	for c := range t.columns {
		if col := &t.columns[c]; !col.used && test(col) {
			found = append(found, c)
		}
	}
	return found
}

// use marks a column as read, and notes its purpose, such as "seats from".
func (t *table) use(c int, purpose string) {
	t.columns[c].used = true
	t.note(purpose + " " + t.label(c))
}

// note adds a part to the note that says how the table was read.
func (t *table) note(part string) {
	t.noteParts = append(t.noteParts, part)
}

// label names a column for a message: by its header, or by its letters if it has none.
func (t *table) label(c int) string {
	if t.columns[c].header == "" {
		return t.columnName(c)
	}
	return invalid.Quote(t.columns[c].header)
}

func (t *table) columnName(c int) string { return "column " + columnLetters(t.columns[c].index) }

// columnLetters returns "A" for the index 0, and so on. Beyond a workbook's last column it returns a number.
func columnLetters(index int) string {
	name, err := excelize.ColumnNumberToName(index + 1)
	if err != nil {
		return strconv.Itoa(index + 1)
	}
	return name
}

// cellPlace says where a cell is in the user's file.
func (t *table) cellPlace(row row, c int) string {
	if row.number == 0 { // This is the header of a table that has none.
		return t.name + " " + t.columnName(c)
	}

	number := row.number
	index := t.columns[c].index
	if t.transposed {
		number = t.columns[c].index + 1
		index = row.number - 1
	}
	return fmt.Sprintf("%s row %d column %s", t.name, number, columnLetters(index))
}

// headerPlace says where a column's header is in the user's file.
func (t *table) headerPlace(c int) string { return t.cellPlace(t.header, c) }

// rowPlace says where a row is in the user's file.
func (t *table) rowPlace(row row) string { return t.rowNumberPlace(row.number) }

func (t *table) rowNumberPlace(number int) string { return fmt.Sprintf("%s row %d", t.name, number) }
