package layout

import (
	"github.com/matchd/matchd/internal/input/tables/load"
)

// CanTranspose reports whether a table has rows, and is dense enough.
func (t *Table) CanTranspose() bool {
	if len(t.Rows) == 0 {
		return false
	}
	// Transposing makes cells for the empty rows too, so they may multiply a large table's cells by no more than this.
	const maxGrowth = 4
	cells := len(t.Rows) * len(t.Columns)
	transposedCells := t.Rows[len(t.Rows)-1].Number * len(t.Columns)
	return transposedCells < load.SparseCells+maxGrowth*cells
}

// Transpose makes a table's columns its rows, and the one that labels its rows, if any, its header. Each cell keeps its
// position in the file, so that messages can name it.
func (r *Reading) Transpose(t *Table, labels int) {
	oldRows := t.Rows
	if t.HasHeader() {
		oldRows = append([]load.Row{t.Header}, t.Rows...)
	}
	width := oldRows[len(oldRows)-1].Number

	var header load.Row
	var rows []load.Row
	for c, col := range t.Columns {
		turned := load.Row{Number: col.Index + 1, Cells: make([]string, width)}
		for _, old := range oldRows {
			turned.Cells[old.Number-1] = t.Cell(old, c)
		}
		if c == labels {
			header = turned
			UseID.AddTo(t.Shape.GetColumns(), col.Refs...)
		} else {
			rows = append(rows, turned)
		}
	}
	if labels != NoColumn && t.HasHeader() {
		header.Cells[t.Header.Number-1] = "id" // The corner may name either side, so a neutral word takes its place.
	}

	t.fileColumns = t.Columns
	t.Skipped = map[int]bool{}
	t.Shape.ByColumn = true
	t.Shape.HeaderRow = new(int32(t.Header.Number))
	t.Header = header
	t.Rows = rows
	t.IDColumn = 0
	t.Transposed = true
	t.noteParts = append(t.noteParts, "read by column")
	r.DescribeColumns(t)
}
