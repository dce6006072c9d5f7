package tables

import (
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// skipTotals has each of some tables leave out its last row, if that is a row of totals.
func (g *guesser) skipTotals(tables []*table) {
	for _, t := range tables {
		if last := len(t.rows) - 1; last >= 0 && !slices.Equal(t.rows[last].cells, t.header.cells) && g.isTotalsRow(t, t.rows[last]) {
			t.skip(t.rows[last])
			g.warn(t.rowPlace(t.rows[last]), problem.Skipped.Says("is taken as a row of totals, and skipped"))
		}
	}
}

// isTotalsRow reports whether a row is only numbers after a label such as "Total", which no other table uses as an id.
func (g *guesser) isTotalsRow(t *table, row row) bool {
	label := row.firstText()
	labelWords := wordsOf(label)
	if len(labelWords) == 0 || !totalWords.holds(labelWords[0]) {
		return false
	}

	isOtherText := func(cell string) bool { return !isBlank(cell) && !isNumber(cell) && trim(cell) != label }
	return !slices.ContainsFunc(row.cells[1:], isOtherText) && !g.isMentionedElsewhere(t, label)
}

// warnOfRowsSkippedAlike warns of the rows that will be left out with others, since a layout knows a row by its first text.
func (g *guesser) warnOfRowsSkippedAlike(t *table) {
	if t.transposed || len(t.shape.GetSkipRows()) == 0 {
		return
	}
	for _, each := range t.rows {
		if !t.skipped[each.number] && slices.Contains(t.shape.GetSkipRows(), each.firstText()) {
			g.warn(t.rowPlace(each), problem.Skipped.Says(`starts with "{text}" too, and is skipped`, each.firstText()))
		}
	}
}
