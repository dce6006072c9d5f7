package infer

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/exports"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// This file follows what is known of a form's export, so that there is less to guess. The user's options come before it.

// cutExport gives a table its header and its rows if it is a known export, and reports whether it is.
func (g *guesser) cutExport(t *layout.Table) bool {
	export := exports.Recognise(t.Rows)
	if export == nil {
		return false
	}
	g.exports[t] = export
	g.remarks[t] = append(g.remarks[t], "from "+export.Name)
	t.Header = export.Header
	t.Shape.Unacceptable = export.Unacceptable
	for _, row := range export.Structure {
		t.Skip(row)
	}
	for _, row := range export.Tests {
		g.WarnOnce("test", t.RowPlace(row), problem.Skipped.Says("is a preview, a test or spam, and is skipped"))
		t.Skip(row)
	}
	t.Rows = pick.Filter(export.Answers, func(row load.Row) bool { return !t.Skipped[row.Number] })
	return true
}

// useExportedColumns drops the columns that a form added, and gives the others the uses that its format fixes.
func (g *guesser) useExportedColumns(t *layout.Table, export *exports.Export) {
	for _, position := range export.Added {
		if c := t.ColumnWithIndex(position); c != layout.NoColumn && !g.isNamedByOptions(t, c) {
			t.Drop(c)
		}
	}
	if c := t.ColumnWithIndex(export.Timestamp); c != layout.NoColumn {
		t.Assign(layout.UseTimestamp, c)
	}
	if len(g.options.GetChoiceColumns()) > 0 {
		return
	}
	for _, position := range export.Ranking {
		if c := t.ColumnWithIndex(position); c != layout.NoColumn {
			t.Assign(export.RankingUse, c)
			t.Order = export.Order
		}
	}
}

// useResponsesAsIDs serves an export in which no answer says who gave it. Each response is then a doctor.
func (g *guesser) useResponsesAsIDs(t *layout.Table, export *exports.Export) {
	ids := &t.Columns[t.IDColumn]
	isHeadedAsIDs := ids.Words.Has(vocab.ID.And(vocab.Name)) || ids.Words.Side() == vocab.DoctorSide
	isTicked := func(cell string) bool { return strings.HasSuffix(cell, ";") }
	isRanked := pick.AllPass(ids.Sample, spell.IsSmallNumber) || ids.Option != ids.Header || holdsLists(ids)
	looksLikeIDs := ids.MostlyDistinct && !isRanked && !pick.AllPass(ids.Sample, isTicked)
	isAnswer := ids.Use != layout.Unused || len(ids.Sample) == 0 || !isHeadedAsIDs && !looksLikeIDs
	if !isAnswer || g.options.GetDoctorColumn() != "" {
		return
	}
	t.IDColumn = t.ColumnWithIndex(export.ResponseID)
	if t.IDColumn == layout.NoColumn {
		t.NumberRows(1)
	}
	g.Guess(t.Place(), problem.UseGuessed.Says("has no column that says who answered, so each response is {a doctor}").
		Advise("; if one does, name it (--doctor-column)", problem.Confirm()))
}

// skipAbandoned leaves out the responses that someone opened, and left before saying who they were.
func (g *guesser) skipAbandoned(t *layout.Table, export *exports.Export) {
	t.Rows = slices.DeleteFunc(t.Rows, func(row load.Row) bool {
		isAbandoned := export.Unfinished[row.Number] && spell.IsBlank(t.Cell(row, t.IDColumn))
		if isAbandoned {
			g.WarnOnce("abandoned", t.RowPlace(row), problem.Skipped.Says("was never finished, has no id, and is skipped"))
			t.Skip(row)
		}
		return isAbandoned
	})
}
