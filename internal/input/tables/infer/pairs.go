package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// findPairColumn decides whether a table has a row for each pair, and if so sets its PairColumn. In such a table
// the own ids repeat, and one other column holds the others' ids.
func (g *guesser) findPairColumn(t *layout.Table, others spell.IDSet) {
	owners := len(ownIDs(t))
	// A form's responses repeat an id when someone answers again.
	if owners == len(t.Rows) || t.Has(layout.UseCategory, layout.UseGrade) || g.exports[t] != nil {
		return
	}
	candidates := columnsHolding(t, others)
	if len(candidates) == 0 || !looksLikePairs(t, candidates, owners) {
		return
	}

	// Where the ids are numbers, a column of ranks is a candidate too, so it is taken only as a last resort.
	for _, c := range candidates {
		if !t.Columns[c].Words.Has(vocab.Rank) {
			t.PairColumn = c
			return
		}
	}
	t.PairColumn = candidates[len(candidates)-1]
}

// columnsHolding returns the columns, apart from the id column, that hold the others' ids. Columns of numbers may
// do so by chance, and count only if no column of text does.
func columnsHolding(t *layout.Table, others spell.IDSet) []int {
	columns := pick.Filter(t.UnusedColumns(), func(c int) bool {
		return c != t.IDColumn && pick.AtLeastHalfPass(t.Columns[c].Sample, others.Holds)
	})
	if texts := pick.Filter(columns, func(c int) bool { return !t.Columns[c].Numeric }); len(texts) > 0 {
		return texts
	}
	return columns
}

// looksLikePairs tells a table of pairs from columns of choices in which some owners have a second submission.
func looksLikePairs(t *layout.Table, candidates []int, owners int) bool {
	if t.Columns[candidates[0]].Ordinal != 0 { // It is headed like "choice 1".
		return false
	}

	isRankColumn := func(col layout.Column) bool { return col.Numeric && col.Words.Has(vocab.Rank) && col.Ordinal == 0 }
	if slices.ContainsFunc(t.Columns, isRankColumn) {
		return true
	}
	if findTimeColumn(t) != layout.NoColumn { // A form's responses repeat an id when someone answers again.
		return false
	}

	const (
		pairColumns      = 3  // These are an owner, one of the others and a number.
		maxOwnersPercent = 75 // Second submissions would seldom make up a quarter of the rows.
	)
	manyRepeats := 100*owners <= maxOwnersPercent*len(t.Rows)
	return len(candidates) == 1 || (manyRepeats && len(t.Columns) == pairColumns)
}

// inferPairOrder finds what orders a table with a row for each pair.
func (g *guesser) inferPairOrder(t *layout.Table) {
	keyColumn := g.findKeyColumn(t)
	if keyColumn == layout.NoColumn {
		g.Warn(t.Place(), problem.OrderGuessed.Says("has no column of ranks or scores, so the order of its rows is taken as best first"))
		return
	}
	const mayGuess = true
	t.Order = g.findDirection(t, []int{keyColumn}, t.Columns[keyColumn].Words, mayGuess)
	t.Assign(layout.UsePairOrder, keyColumn)
}

// findKeyColumn returns the column of ranks or scores that orders a table's pairs, or NoColumn.
func (g *guesser) findKeyColumn(t *layout.Table) int {
	found := t.UnusedWhere(func(col *layout.Column) bool {
		return col.IsMostlyNumbers() && (col.Words.Has(vocab.Rank) || col.Words.Has(vocab.Score))
	})
	// What is the same in all of a doctor's rows cannot order them. It is rather their score.
	isOwnScore := func(c int) bool {
		return t.Role == layout.RoleDoctors && len(t.Rows) > len(idsIn(t, t.IDColumn)) && determines(t, t.IDColumn, c)
	}
	if others := slices.DeleteFunc(t.UnusedWhere((*layout.Column).IsMostlyNumbers), isOwnScore); len(others) > 0 &&
		len(pick.Filter(found, isOwnScore)) == len(found) {
		found = others
	}
	if len(found) == 0 {
		found = t.UnusedWhere((*layout.Column).IsMostlyNumbers)
	}

	if len(found) == 0 {
		return layout.NoColumn
	}
	// Beside a doctor's ranks, a score is the hospitals' view of them, unless it could be those ranks again.
	ranks := pick.Filter(found, func(c int) bool { return !t.Columns[c].Words.Has(vocab.Score) })
	if len(found) == 2 && len(ranks) == 1 && t.Role == layout.RoleDoctors {
		if scores := found[0] + found[1] - ranks[0]; determines(t, t.IDColumn, scores) || !agreesWithRanks(t, ranks[0], scores) {
			return ranks[0]
		}
	}
	if len(found) > 1 {
		g.Fail(t.Place(), problem.PairOrderUnclear.Says("has a row for each pair, but both {first} and {second} could order them",
			t.Label(found[0]), t.Label(found[1])).
			Advise("; pass over one (--ignore)", layout.UseIgnore.Remedy("")))
	}
	return found[0]
}

// findTimeColumn returns a table's last column of timestamps, where a form has its time of completion, or NoColumn.
func findTimeColumn(t *layout.Table) int {
	found := t.UnusedWhere(func(col *layout.Column) bool { return col.Timestamps && len(col.Sample) > 0 })
	if len(found) == 0 {
		return layout.NoColumn
	}
	return found[len(found)-1]
}
