package layout

import (
	"iter"

	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// Cell is a cell that is not blank, in a row that counts.
type Cell struct {
	Table  *Table
	Row    load.Row
	Column int
	Owner  int
	Text   string
}

// Place says where a cell is in the user's file.
func (cell Cell) Place() problem.Place { return cell.Table.CellPlace(cell.Row, cell.Column) }

// CellsIn yields each [Cell] in one column.
func (t *Table) CellsIn(c int) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for i, owner := range t.Owners {
			text := t.Cell(t.Rows[i], c)
			if owner != Nobody && !spell.IsBlank(text) && !yield(Cell{t, t.Rows[i], c, owner, text}) {
				return
			}
		}
	}
}

// Cells yields each [Cell] in the columns that have a use, in the tables with some subject.
func (r *Reading) Cells(s Subject, u Use) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for _, t := range r.TablesAbout(s) {
			for _, c := range t.ColumnsFor(u) {
				for cell := range t.CellsIn(c) {
					if !yield(cell) {
						return
					}
				}
			}
		}
	}
}
