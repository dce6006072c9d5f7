package tables

import (
	"iter"

	"github.com/matchd/matchd/internal/problem"
)

// cellAt is a cell that is not blank, in a row that counts.
type cellAt struct {
	table  *table
	row    row
	column int
	owner  int
	text   string
}

func (cell cellAt) place() problem.Place { return cell.table.cellPlace(cell.row, cell.column) }

// cells yields each cellAt in the columns that have a use, in the tables with some subject.
func (b *builder) cells(s subject, u use) iter.Seq[cellAt] {
	return func(yield func(cellAt) bool) {
		for _, t := range b.tablesAbout(s) {
			for _, c := range t.columnsFor(u) {
				for cell := range t.cellsIn(c) {
					if !yield(cell) {
						return
					}
				}
			}
		}
	}
}

// cellsIn yields each cellAt in one column.
func (t *table) cellsIn(c int) iter.Seq[cellAt] {
	return func(yield func(cellAt) bool) {
		for i, owner := range t.owners {
			text := t.cell(t.rows[i], c)
			if owner != nobody && !isBlank(text) && !yield(cellAt{t, t.rows[i], c, owner, text}) {
				return
			}
		}
	}
}
