package tables

import (
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// inferGrid finds a matrix or a form's grid, and reports whether the table is either.
func (g *guesser) inferGrid(t *table, others *idList) bool {
	if g.hasChoices(t, others) {
		return false
	}
	columns, question := g.knownOptionColumns(t, others)
	if len(columns) == 0 {
		return false
	}
	hasQuestion := question != ""
	statedMatrix := g.options.GetMatrix() != pb.TableOptions_MATRIX_UNSPECIFIED
	if !hasQuestion && !statedMatrix && t.areNumberedChoices(columns, others) {
		return false
	}

	columns = g.withUnknownOptions(t, columns, question, others)
	mayGuess := hasQuestion // A form's grid usually holds ranks, but a bare matrix could hold either.
	t.order = g.findDirection(t, columns, wordsOf(question), mayGuess)
	t.assign(useGrid, columns...)
	return true
}

// hasChoices reports whether a table has columns of choices, so that one headed by an id is something else, such as a grade.
func (g *guesser) hasChoices(t *table, others *idList) bool {
	if len(g.namedChoiceColumns(t, others)) > 0 {
		return true
	}
	return slices.ContainsFunc(t.columns, func(col column) bool {
		headedFirstChoice := col.ordinal == 1 && col.words.has(choiceWords)
		return headedFirstChoice && !col.isMostlyNumbers() && atLeastHalfPass(col.sample, others.knows)
	})
}

// areNumberedChoices reports whether headers 1, 2, 3, which are also the others' ids, are more likely to be the first,
// second and third choices: they are too few to be all the others, and nothing but ids stands under them.
func (t *table) areNumberedChoices(columns []int, others *idList) bool {
	if len(columns) >= len(others.ids) {
		return false
	}
	return allPass(columns, func(c int) bool {
		col := &t.columns[c]
		place := c - columns[0] + 1
		return col.header == strconv.Itoa(place) && (len(col.sample) == 0 || allPass(col.sample, others.knows))
	})
}

// knownOptionColumns returns the columns of numbers that are headed by one of the others, and their common question.
func (g *guesser) knownOptionColumns(t *table, others *idList) (columns []int, gridQuestion string) {
	candidates := t.unusedWhere(func(col *column) bool {
		return col.isMostlyNumbers() || col.labelled || len(col.sample) == 0 || atLeastHalfPass(col.sample, isPlaceholder)
	})
	for _, c := range candidates {
		question, option := splitOptionUnlessKnown(t.columns[c].header, others)
		if !others.knows(option) {
			continue
		}
		if len(columns) > 0 && question != gridQuestion {
			g.fail(t.headerPlace(c), problem.SecondRanking.Says("starts a second grid, beside {first}", t.label(columns[0])).
				Advise("; say which is the ranking, under `grid` "+inLayout, useIgnore.remedy("")))
			break
		}
		columns = append(columns, c)
		gridQuestion = question
	}
	return columns, gridQuestion
}

// withUnknownOptions returns all the columns that belong to a grid. They include those whose options are not known,
// so that a misspelt header is reported and not ignored.
func (g *guesser) withUnknownOptions(t *table, known []int, gridQuestion string, others *idList) []int {
	var columns []int
	searches := 0
	for _, c := range t.unusedWhere(func(col *column) bool { return col.header != "" }) {
		col := &t.columns[c]
		question, option := splitOptionUnlessKnown(col.header, others)
		amongKnown := known[0] < c && c < known[len(known)-1]

		switch {
		case gridQuestion != "":
			// A form's grid is exactly the columns that ask its question.
			if question == gridQuestion {
				columns = append(columns, c)
			}
		case question == "" && others.knows(option):
			columns = append(columns, c)
		case !col.isMostlyNumbers(), col.words.isQuestion(), col.words.has(totalWords), col.words.has(attributeWords):
			// This is something else, such as a name, a score or a total.
		case amongKnown:
			columns = append(columns, c)
		case len(known) < len(others.ids):
			// One of the others has no column, and this may be theirs.
			searches++
			if searches <= maxSuggestions && problem.Nearest(col.header, slices.Values(others.ids)) != "" {
				columns = append(columns, c)
			} else {
				g.refuseColumn(t, c, problem.NoUse.Says("holds numbers, but is no known "+others.noun+", though one has no column"), useGrid)
			}
		}
	}
	return columns
}
