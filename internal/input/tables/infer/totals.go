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
		} else if last > 1 && g.isFooter(t, last) {
			t.Skip(t.Rows[last])
			g.Warn(t.RowPlace(t.Rows[last]), problem.Skipped.Says(`is taken as a remark, and skipped: "{text}"`, t.Rows[last].FirstText()))
		}
	}
}

// isTotalsRow reports whether a row is only numbers after a label such as "Total", which no other table uses as an id.
func (g *guesser) isTotalsRow(t *layout.Table, row load.Row) bool {
	label := row.FirstText()
	labelWords := vocab.WordsOf(label)
	if len(labelWords) == 0 || !vocab.Total.Holds(labelWords[0]) && !vocab.Capacity.Holds(labelWords[0]) {
		return false
	}

	isOtherText := func(cell string) bool {
		return !spell.IsBlank(cell) && !spell.IsNumber(cell) && spell.Trim(cell) != label
	}
	return !slices.ContainsFunc(row.Cells[1:], isOtherText) && !g.IsMentionedElsewhere(t, label)
}

// isFooter reports whether a row such as "Checked by, the office" stands below ids that are all of one series. Its own has no
// number, and no other table knows of it or of anything in it.
func (g *guesser) isFooter(t *layout.Table, last int) bool {
	idOf := func(row load.Row) string { return spell.Trim(t.Cell(row, t.IDColumn)) }
	isKnown := func(cell string) bool {
		return spell.HasDigit(cell) || !spell.IsBlank(cell) && g.IsMentionedElsewhere(t, cell)
	}
	ranksNothing := t.Role == layout.RoleDoctors && len(g.TablesIn(layout.RoleHospitals)) > 0 &&
		!slices.ContainsFunc(t.Rows[last].Cells, isKnown)
	return ranksNothing && idOf(t.Rows[last]) != "" && !t.Transposed && !slices.Equal(t.Rows[last].Cells, t.Header.Cells) &&
		pick.AllPass(t.Rows[:last], func(row load.Row) bool { return spell.SameSeries(idOf(row), idOf(t.Rows[0])) })
}
