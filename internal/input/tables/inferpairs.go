package tables

import (
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// findPairColumn decides whether a table has a row for each pair, and if so sets its pairColumn. In such a table
// the own ids repeat, and one other column holds the others' ids.
func (g *guesser) findPairColumn(t *table, others idSet) {
	owners := len(t.ownIDs())
	if owners == len(t.rows) {
		return
	}
	candidates := t.columnsHolding(others)
	if len(candidates) == 0 || !t.looksLikePairs(candidates, owners) {
		return
	}

	// Where the ids are numbers, a column of ranks is a candidate too, so it is taken only as a last resort.
	for _, c := range candidates {
		if !t.columns[c].words.has(rankWords) {
			t.pairColumn = c
			return
		}
	}
	t.pairColumn = candidates[len(candidates)-1]
}

// columnsHolding returns the columns, apart from the id column, that hold the others' ids. Columns of numbers may
// do so by chance, and count only if no column of text does.
func (t *table) columnsHolding(others idSet) []int {
	columns := filter(t.unusedColumns(), func(c int) bool {
		return c != t.idColumn && atLeastHalfPass(t.columns[c].sample, others.holds)
	})
	if texts := filter(columns, func(c int) bool { return !t.columns[c].numeric }); len(texts) > 0 {
		return texts
	}
	return columns
}

// looksLikePairs tells a table of pairs from columns of choices in which some owners have a second submission.
func (t *table) looksLikePairs(candidates []int, owners int) bool {
	if t.columns[candidates[0]].ordinal != 0 { // It is headed like "choice 1".
		return false
	}

	isRankColumn := func(col column) bool { return col.numeric && col.words.has(rankWords) && col.ordinal == 0 }
	if slices.ContainsFunc(t.columns, isRankColumn) {
		return true
	}
	if t.findTimeColumn() != noColumn { // A form's responses repeat an id when someone answers again.
		return false
	}

	const (
		pairColumns      = 3  // These are an owner, one of the others and a number.
		maxOwnersPercent = 75 // Second submissions would seldom make up a quarter of the rows.
	)
	manyRepeats := 100*owners <= maxOwnersPercent*len(t.rows)
	return len(candidates) == 1 || (manyRepeats && len(t.columns) == pairColumns)
}

// inferPairOrder finds what orders a table with a row for each pair.
func (g *guesser) inferPairOrder(t *table) {
	keyColumn := g.findKeyColumn(t)
	if keyColumn == noColumn {
		g.warn(t.place(), problem.OrderGuessed.Says("has no column of ranks or scores, so the order of its rows is taken as best first"))
		return
	}
	const mayGuess = true
	t.order = g.findDirection(t, []int{keyColumn}, t.columns[keyColumn].words, mayGuess)
	t.assign(usePairOrder, keyColumn)
}

// findKeyColumn returns the column of ranks or scores that orders a table's pairs, or noColumn.
func (g *guesser) findKeyColumn(t *table) int {
	found := t.unusedWhere(func(col *column) bool {
		return col.isMostlyNumbers() && (col.words.has(rankWords) || col.words.has(scoreWords))
	})
	if len(found) == 0 {
		found = t.unusedWhere((*column).isMostlyNumbers)
	}

	if len(found) == 0 {
		return noColumn
	}
	if len(found) > 1 {
		g.fail(t.place(), problem.PairOrderUnclear.Says("has a row for each pair, but both {first} and {second} could order them",
			t.label(found[0]), t.label(found[1])).
			Advise("; pass over one (--ignore)", useIgnore.remedy("")))
	}
	return found[0]
}

// findTimeColumn returns a table's last column of timestamps, where a form has its time of completion, or noColumn.
func (t *table) findTimeColumn() int {
	found := t.unusedWhere(func(col *column) bool { return col.timestamps && len(col.sample) > 0 })
	if len(found) == 0 {
		return noColumn
	}
	return found[len(found)-1]
}
