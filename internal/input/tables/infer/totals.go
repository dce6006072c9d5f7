package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// skipTotals has each of some tables leave out its last row, if that is a row of totals.
func (g *guesser) skipTotals(tables []*layout.Table) {
	for _, t := range tables {
		if last := len(t.Rows) - 1; last >= 0 && !slices.Equal(t.Rows[last].Cells, t.Header.Cells) && g.isTotalsRow(t, t.Rows[last]) {
			t.Skip(t.Rows[last])
			g.Warn(t.RowPlace(t.Rows[last]), problem.Skipped.Says("is taken as a row of totals, and skipped"))
			t.Assign(layout.UseIgnore, pick.Filter(t.UnusedColumns(), t.IsOnlyInSkippedRows)...)
		}
	}
}

// isTotalsRow reports whether a row is only numbers after a label such as "Total", which no other table uses as an id.
func (g *guesser) isTotalsRow(t *layout.Table, row load.Row) bool {
	label := row.FirstText()
	labelWords := vocab.WordsOf(label)
	if len(labelWords) == 0 || !vocab.Total.Holds(labelWords[0]) {
		return false
	}

	isOtherText := func(cell string) bool {
		return !spell.IsBlank(cell) && !spell.IsNumber(cell) && spell.Trim(cell) != label
	}
	return !slices.ContainsFunc(row.Cells[1:], isOtherText) && !g.IsMentionedElsewhere(t, label)
}
