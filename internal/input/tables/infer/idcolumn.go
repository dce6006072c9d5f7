package infer

import (
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// A column's score as the id column is a sum of these points. Being referred to by other tables is worth more
// than all the hints together, so the hints decide only among columns that are referred to about equally.
const (
	// plausiblePoints go to the first candidate, and to any later one whose cells are unique.
	plausiblePoints = 1
	// referredPoints go to those same columns, in proportion to how many of their cells other tables refer to.
	referredPoints = 4
	// smallNumbersDivisor scales both down for a later column of small numbers, which every table mentions by chance.
	smallNumbersDivisor = 4
	// hintPoints go to a column for coming first, and for each hint in its header.
	hintPoints = 0.5
	// uniquePoints break a tie in favour of a column whose cells are unique.
	uniquePoints = 0.25
)

// findIDColumn picks the column of a table's own ids: one that other tables refer to, that is headed
// like one, that differs from row to row, and that comes early.
func (g *guesser) findIDColumn(t *layout.Table) {
	const (
		columnsSearched = 64  // A matrix may have thousands, but its ids come early.
		nearlyAll       = 0.9 // A form's ids for its responses count only if other tables refer to this many.
	)

	options := g.optionsElsewhere(t)
	isReferredTo := func(cell string) bool { return options.Holds(cell) || g.IsMentionedElsewhere(t, cell) }

	bestScore := -1.0
	isFirstCandidate := true
	for c := range pick.First(t.Columns, columnsSearched) {
		if !couldHoldIDs(t, c, isFirstCandidate) || !isFirstCandidate && yieldsTo(&t.Columns[c], &t.Columns[t.IDColumn]) {
			continue
		}
		referred := pick.FractionOf(t.Columns[c].Sample, isReferredTo)
		col := &t.Columns[c]
		if (g.isResponseID(t, c) || isAttribute(col) || isJustAScore(col) || g.isDescription(col)) && referred < nearlyAll {
			continue
		}

		if isFirstCandidate && g.groupsPairs(t, c, referred >= nearlyAll) {
			continue
		}

		if score := scoreIDColumn(t, c, isFirstCandidate, referred); score > bestScore {
			bestScore = score
			t.IDColumn = c
		}
		isFirstCandidate = false
	}

	// To join two columns would hide them from an option that names them.
	if len(g.columnsNamed(t, g.options.GetDoctorColumn())) < 2 && len(g.columnsNamed(t, g.options.GetHospitalColumn())) < 2 {
		joinNames(t, isReferredTo)
	}
}

// yieldsTo reports whether a column holds something else than ids, beside an earlier one that is plainly headed as them.
// Other tables may well refer to it, since it names the other side.
func yieldsTo(col, earlier *layout.Column) bool {
	side := earlier.Words.Side()
	isPlain := earlier.MostlyDistinct && earlier.HasShortHeader() && (side != vocab.NoSide || earlier.Words.Has(vocab.ID.And(vocab.Name)))
	namesOtherSide := side != vocab.NoSide && earlier.Words.Has(vocab.ID) && col.Words.Side() == side.Opposite()
	return isPlain && (namesOtherSide || namesAnyRule(col.Words) || col.Words.Has(vocab.Outcome.And(vocab.Score)) || isLink(col) ||
		holdsLists(col))
}

// holdsLists tells "A, B" from "Smith, Ann": what comes first in one cell comes later in another.
func holdsLists(col *layout.Column) bool {
	var firsts []string
	later := spell.IDSet{}
	for _, cell := range col.SmallSample() {
		for i, piece := range strings.FieldsFunc(cell, spell.IsListMark) {
			if i == 0 {
				firsts = append(firsts, piece)
			} else {
				later.Add(piece)
			}
		}
	}
	return pick.MostPass(firsts, later.Holds)
}

// optionsElsewhere returns the ids for which other tables have a column of numbers, as a grid does.
func (g *guesser) optionsElsewhere(t *layout.Table) spell.IDSet {
	options := spell.IDSet{}
	for _, other := range g.Tables {
		if other == t {
			continue
		}
		for _, col := range other.Columns {
			options[spell.Fold(col.Option)] = col.Header != "" && col.IsMostlyNumbers()
		}
	}
	return options
}

// couldHoldIDs rules out a column that is empty, or that holds dates, fractions, seats or choices.
func couldHoldIDs(t *layout.Table, c int, isFirstCandidate bool) bool {
	col := &t.Columns[c]
	empty := len(col.Sample) == 0 && len(t.Rows) > 0
	fractions := col.Numeric && !col.Whole
	seats := col.Numeric && (col.Words.Has(vocab.Capacity) || col.Words.Has(vocab.MaybeCapacity))
	namesRule := !col.MostlyFilled && (namesRule(col) || col.Words.Has(vocab.Eligible))
	if empty || namesRule || col.DateLike || fractions || seats || col.Use != layout.Unused {
		return false
	}

	if col.Words.Has(vocab.Choice) {
		// A matrix's corner may say "preferences", but it stands over ids and not over lists.
		return isFirstCandidate && col.Ordinal == 0 && col.MostlyDistinct && !pick.AtLeastHalfPass(col.Sample, spell.HasListMark)
	}
	return true
}

// scoreIDColumn scores a column, given the fraction of its cells that other tables refer to.
func scoreIDColumn(t *layout.Table, c int, isFirstCandidate bool, referred float64) float64 {
	col := &t.Columns[c]
	unique := col.MostlyDistinct && col.MostlyFilled && !sharesIDsWithNeighbour(t, c)

	score := 0.0
	if isFirstCandidate || unique {
		score = plausiblePoints + referredPoints*referred
	}
	if col.Numeric && !isFirstCandidate && pick.MostPass(col.Sample, spell.IsSmallNumber) {
		score /= smallNumbersDivisor
	}

	// A header such as "id" earns two hints, and so beats one such as "name".
	score += pointsIf(isFirstCandidate, hintPoints)
	score += pointsIf(col.Words.Side() != vocab.NoSide, hintPoints)
	score += pointsIf(col.Words.Has(vocab.ID), hintPoints)
	score += pointsIf(col.Words.Has(vocab.ID) || col.Words.Has(vocab.Name), hintPoints)
	score += pointsIf(unique, uniquePoints)
	return score
}

// isAttribute reports whether a column is headed just "Class", "Year" or the like.
func isAttribute(col *layout.Column) bool {
	return len(col.Words) == 1 && col.Words.Has(vocab.Attribute)
}

// isJustAScore reports whether a column of numbers is headed just "Score", "Points" or the like.
func isJustAScore(col *layout.Column) bool {
	return col.Numeric && len(col.Words) == 1 && col.Words.Has(vocab.Score)
}

// isResponseID reports whether a column is a form's own id for each response, by which a second submission would pass for
// another doctor. Outside a known export that is "Response ID", or a number before a time where someone has sent two.
func (g *guesser) isResponseID(t *layout.Table, c int) bool {
	col := &t.Columns[c]
	if export := g.exports[t]; export != nil && export.ResponseID == col.Index || col.Words.Has(vocab.Response) && col.Words.Has(vocab.ID) {
		return true
	}
	if !col.Whole || c+2 >= len(t.Columns) || !t.Columns[c+1].Timestamps {
		return false
	}
	next := &t.Columns[c+2]
	return next.Timestamps || (next.Words.Has(vocab.Name) || next.Words.Has(vocab.ID)) && len(idsIn(t, c+2)) < len(idsIn(t, c))
}

// sharesIDsWithNeighbour reports whether the next or the previous column holds some of the same ids, as columns of choices do.
func sharesIDsWithNeighbour(t *layout.Table, c int) bool {
	const chanceOverlap = 0.3 // Up to this fraction of the cells may be shared by chance.

	nearby := spell.IDSet{}
	for _, neighbour := range []int{c - 1, c + 1} {
		if neighbour < 0 || neighbour >= len(t.Columns) {
			continue
		}
		nearby.Add(t.Columns[neighbour].Sample...)
	}
	return pick.FractionOf(t.Columns[c].Sample, nearby.Holds) > chanceOverlap
}

// joinNames makes ids of both columns of a name, if the id column is one of them, unless other tables go by that one alone.
func joinNames(t *layout.Table, isReferredTo func(string) bool) {
	left := t.IDColumn
	if !startsFullName(t, left) {
		left--
	}
	if startsFullName(t, left) && !pick.AtLeastHalfPass(t.Columns[t.IDColumn].Sample, isReferredTo) {
		t.IDColumn = t.Join([]int{left, left + 1})
	}
}

// startsFullName reports whether a column and the next hold given and family names, in either order.
func startsFullName(t *layout.Table, c int) bool {
	if c < 0 || c+1 >= len(t.Columns) {
		return false
	}
	left := &t.Columns[c]
	right := &t.Columns[c+1]

	// Beside a given name, a bare "Name" is the family's. It serves as the id alone for as long as nobody shares it.
	isShared := len(ownIDs(t)) < len(t.Rows)
	isFamily := func(col *layout.Column) bool {
		return isNamePart(col, vocab.FamilyName) || isShared && len(col.Words) == 1 && col.Words.Has(vocab.BareName)
	}
	return isNamePart(left, vocab.GivenName) && isFamily(right) || isFamily(left) && isNamePart(right, vocab.GivenName)
}

func isNamePart(col *layout.Column, part vocab.List) bool {
	const maxWords = 3 // "Your first name" is a part, but "Name of your first choice" is not.
	return len(col.Words) <= maxWords && col.Words.Has(part) && col.Words.Has(vocab.Name)
}

// preferIDColumnOf makes a side's column the id column of a table of pairs, if the other side's was picked.
func preferIDColumnOf(t *layout.Table, wanted vocab.Side) {
	if wanted == vocab.NoSide {
		return
	}
	current := &t.Columns[t.IDColumn]
	if current.Words.Side() != wanted.Opposite() || current.MostlyDistinct {
		return
	}

	candidates := t.UnusedWhere(func(col *layout.Column) bool {
		return col.Words.Side() == wanted && col.HasShortHeader() && !col.Words.Has(vocab.Choice)
	})
	if len(candidates) == 1 {
		t.IDColumn = candidates[0]
	}
}
