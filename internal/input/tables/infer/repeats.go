package infer

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// checkSameOwner refuses two rows with one id, unless they are plainly about the same doctor or hospital.
func (g *guesser) checkSameOwner(t *layout.Table, upper, lower load.Row, owners *layout.IDList) {
	differing := t.ColumnsDiffering(upper, lower)
	if len(differing) == 0 {
		return
	}
	if doubt := g.doubtAbout(t, upper, lower, differing); doubt != nil {
		g.RefuseRepeat(t, upper, lower, owners, doubt, g.offerOtherIDs(t, differing)...)
	} else {
		t.LaterRowCounts = true
	}
}

// offerOtherIDs looks for ids that tell all of a table's rows apart, in or with a column in which two of them differ.
// It does so for the first such rows only.
func (g *guesser) offerOtherIDs(t *layout.Table, differing []int) []findings.Offer {
	if g.HasProblem(problem.RepeatedID) || t.Role == layout.RoleCaps {
		return nil
	}
	for _, c := range differing {
		switch col := &t.Columns[c]; {
		case col.Words.IsQuestion() || col.Ordinal > 0 || col.DateLike || col.Use != layout.Unused || g.isResponseID(t, c):
		case len(idsIn(t, c)) == len(t.Rows):
			return []findings.Offer{offerIDs(t, ". If "+t.Label(c)+" has the ids, say ", c)}
		case makeDistinctPairs(t, t.IDColumn, c):
			return []findings.Offer{offerIDs(t, ". If "+t.Label(c)+" tells them apart, say ", t.IDColumn, c)}
		}
	}
	return nil
}

// doubtAbout says why two rows that share an id and differ in some columns may be about two people, or returns nothing.
func (g *guesser) doubtAbout(t *layout.Table, upper, lower load.Row, differing []int) *problem.Problem {
	id := t.Cell(lower, t.IDColumn)
	isNumberOrAddress := spell.HasDigit(id) || strings.Contains(id, "@") || t.Columns[t.IDColumn].Words.Has(vocab.ID)
	for _, c := range differing {
		col := &t.Columns[c]
		a := t.Cell(upper, c)
		b := t.Cell(lower, c)
		if spell.IsBlank(a) || spell.IsBlank(b) || col.Words.IsQuestion() || g.isResponseID(t, c) {
			continue
		}

		namesSomeoneElse := col.IsName() &&
			!slices.ContainsFunc(vocab.WordsOf(a), func(word string) bool { return slices.Contains(vocab.WordsOf(b), word) })
		tellsNamesakesApart := col.Words.Has(vocab.Name) || col.Words.Has(vocab.ID) || col.Words.Has(vocab.Class)
		if namesSomeoneElse || !isNumberOrAddress && tellsNamesakesApart {
			return problem.RepeatedID.Says(`under {column} they have "{first}" and "{second}"`, t.Label(c), a, b)
		}
	}

	// With no timestamp, one person's second row can differ only in what it asks for.
	isAnswer := func(c int) bool {
		col := &t.Columns[c]
		return col.Words.IsQuestion() || col.Ordinal > 0 || col.Header == "" || col.Option != col.Header || g.isResponseID(t, c) ||
			g.IsMentionedElsewhere(t, col.Header)
	}
	unexplained := pick.Filter(differing, func(c int) bool { return !isAnswer(c) })
	if t.Has(layout.UseTimestamp) || isNumberOrAddress && t.Role == layout.RoleDoctors && len(unexplained) == 0 {
		return nil
	}
	return problem.RepeatedID.Says("they differ under {column}, with no timestamp to show a second submission",
		t.Label(append(unexplained, differing...)[0]))
}
