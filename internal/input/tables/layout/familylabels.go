package layout

import (
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// HoldsLabelsOfPairs reports whether everything in a column stands beside just two ids, each of which may have several rows.
func (t *Table) HoldsLabelsOfPairs(c int) bool {
	idsByLabel := map[string]spell.IDSet{}
	for _, row := range t.Rows {
		cell := t.Cell(row, c)
		if spell.IsBlank(cell) || spell.IsPlaceholder(cell) {
			continue
		}
		label := spell.Fold(cell)
		if idsByLabel[label] == nil {
			idsByLabel[label] = spell.IDSet{}
		}
		idsByLabel[label].Add(t.Cell(row, t.IDColumn))
	}
	for label, ids := range idsByLabel {
		if len(ids) != 2 || vocab.IsYesOrNoInWords(label) && len(label) > 1 {
			return false
		}
	}
	return len(idsByLabel) > 0 && t.Subject() == AboutDoctors
}
