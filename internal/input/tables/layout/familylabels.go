package layout

import (
	"cmp"

	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// HoldsFamilyLabels reports whether a column has labels that doctors share, and not their partners' ids. Under a header that
// speaks of families, an only child may have a label too.
func (t *Table) HoldsFamilyLabels(c int) bool {
	smallest, largest := t.SizesOfFamilies(c)
	col := &t.Columns[c]
	allowsLone := col.Words.Has(vocab.Family.And(vocab.AllTogether)) || col.Use == UseTogether
	return smallest > 1 || allowsLone && largest > 1
}

// SizesOfFamilies returns the fewest and the most ids that stand beside one label, or zeros if a column has no labels.
func (t *Table) SizesOfFamilies(c int) (smallest, largest int) {
	idsByLabel := map[string]spell.IDSet{}
	for _, row := range t.Rows {
		cell := t.Cell(row, c)
		if spell.IsBlank(cell) || spell.IsPlaceholder(cell) {
			continue
		}
		label := spell.Fold(cell)
		if vocab.IsYesOrNoInWords(label) && len(label) > 1 || t.Subject() != AboutDoctors {
			return 0, 0
		}
		if idsByLabel[label] == nil {
			idsByLabel[label] = spell.IDSet{}
		}
		idsByLabel[label].Add(t.Cell(row, t.IDColumn))
	}
	for _, ids := range idsByLabel {
		smallest = min(cmp.Or(smallest, len(ids)), len(ids))
		largest = max(largest, len(ids))
	}
	return smallest, largest
}
