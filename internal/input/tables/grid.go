package tables

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// inferGrid finds a matrix or a form's grid, and reports whether the table is either.
func (r *reader) inferGrid(t *table, others *idList) bool {
	if r.hasChoices(t, others) {
		return false
	}
	columns, question := r.knownOptionColumns(t, others)
	if len(columns) == 0 {
		return false
	}
	hasQuestion := question != ""
	statedMatrix := r.options.GetMatrix() != pb.TableOptions_MATRIX_UNSPECIFIED
	if !hasQuestion && !statedMatrix && t.areNumberedChoices(columns, others) {
		return false
	}

	columns = r.withUnknownOptions(t, columns, question, others)
	mayGuess := hasQuestion // A form's grid usually holds ranks, but a bare matrix could hold either.
	t.order = r.findDirection(t, columns, wordsOf(question), mayGuess)
	t.assign(useGrid, columns...)
	return true
}

// optionsOf returns whom each of some columns' headers names. With no header, they go in the others' order.
func (r *reader) optionsOf(t *table, columns []int, others *idList) []int {
	options := make([]int, len(columns))
	if !t.hasHeader() && len(columns) != len(others.ids) && len(columns) > 0 {
		r.fail(t.place(), problem.WrongLength.Says("has no header, so its grid needs a column for each of the {wanted} "+others.plural+
			", in their order, and not {count}",
			fmt.Sprint(len(others.ids)), fmt.Sprint(len(columns))))
		return slices.Repeat([]int{nobody}, len(columns))
	}
	for i, c := range columns {
		options[i] = i
		if t.hasHeader() {
			_, option := splitOptionUnlessKnown(t.columns[c].header, others)
			options[i] = r.resolve(t, t.header, c, option, others)
		}
	}
	return options
}

// gridReader returns a reader for a matrix or a form's grid.
func (r *reader) gridReader(t *table, others *idList) rowReader {
	columns := t.columnsFor(useGrid)
	options := r.optionsOf(t, columns, others)
	origin := t.originOfCells(t.order)

	return func(i int) preferences {
		var list preferences
		for position, c := range columns {
			key, acceptable := r.readKey(t, t.rows[i], c, t.order)
			if acceptable && options[position] != nobody {
				list = append(list, preference{other: options[position], key: key, row: i, column: c, origin: origin})
			}
		}
		return list
	}
}

// hasChoices reports whether a table has columns of choices, so that one headed by an id is something else, such as a grade.
func (r *reader) hasChoices(t *table, others *idList) bool {
	if len(r.namedChoiceColumns(t, others)) > 0 {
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

// optionHeader matches "question [option]" in its first two groups, and "question - option" in its last two.
var optionHeader = regexp.MustCompile(`^(.*?)\s*\[(.+)\]$|^(.+?) - (.+)$`)

// splitOption parts the header of a form's grid into its question and its option. Any other header is all option.
func splitOption(header string) (question, option string) {
	match := optionHeader.FindStringSubmatch(header)
	if match == nil {
		return "", header
	}
	return match[1] + match[3], match[2] + match[4] // The groups of the form that did not match are empty.
}

// splitOptionUnlessKnown is like splitOption, but leaves whole an id that only looks like a question with an option.
func splitOptionUnlessKnown(header string, others *idList) (question, option string) {
	if others.knows(header) {
		return "", header
	}
	return splitOption(header)
}

// knownOptionColumns returns the columns of numbers that are headed by one of the others, and their common question.
func (r *reader) knownOptionColumns(t *table, others *idList) (columns []int, gridQuestion string) {
	candidates := t.unusedWhere(func(col *column) bool {
		return col.isMostlyNumbers() || col.labelled || len(col.sample) == 0 || atLeastHalfPass(col.sample, isPlaceholder)
	})
	for _, c := range candidates {
		question, option := splitOptionUnlessKnown(t.columns[c].header, others)
		if !others.knows(option) {
			continue
		}
		if len(columns) > 0 && question != gridQuestion {
			r.fail(t.headerPlace(c), problem.SecondRanking.Says("starts a second grid, beside {first}", t.label(columns[0])).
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
func (r *reader) withUnknownOptions(t *table, known []int, gridQuestion string, others *idList) []int {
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
				r.refuseColumn(t, c, problem.NoUse.Says("holds numbers, but is no known "+others.noun+", though one has no column"), useGrid)
			}
		}
	}
	return columns
}
