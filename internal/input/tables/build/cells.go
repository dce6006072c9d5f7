package build

import (
	"iter"

	"github.com/matchd/matchd/internal/input/tables/layout"
)

// cells yields each cellAt in the columns that have a use, in the tables with some subject.
func (b *builder) cells(s layout.Subject, u layout.Use) iter.Seq[layout.Cell] {
	return func(yield func(layout.Cell) bool) {
		for _, t := range b.TablesAbout(s) {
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
