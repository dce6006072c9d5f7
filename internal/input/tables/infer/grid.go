package infer

import (
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// inferGrid finds a matrix or a form's grid, and reports whether the table is either.
func (g *guesser) inferGrid(t *layout.Table, others *layout.IDList) bool {
	if g.hasChoices(t, others) {
		return false
	}
	columns, questions := knownOptionColumns(t, others)
	if len(columns) == 0 {
		return false
	}
	question := questions[0]
	hasQuestion := question != ""
	statedMatrix := g.options.GetMatrix() != pb.TableOptions_MATRIX_UNSPECIFIED
	if !hasQuestion && !statedMatrix && areNumberedChoices(t, columns, others) {
		return false
	}

	columns = g.withUnknownOptions(t, columns, questions, others)
	g.checkOneGrid(t, columns, others)
	mayGuess := hasQuestion // A form's grid usually holds ranks, but a bare matrix could hold either.
	t.Order = g.findDirection(t, columns, vocab.WordsOf(question), mayGuess)
	t.Assign(layout.UseGrid, columns...)
	return true
}

// hasChoices reports whether a table has columns of choices, so that one headed by an id is something else, such as a grade.
func (g *guesser) hasChoices(t *layout.Table, others *layout.IDList) bool {
	if len(g.namedChoiceColumns(t, others)) > 0 {
		return true
	}
	return slices.ContainsFunc(t.Columns, func(col layout.Column) bool {
		headedFirstChoice := col.Ordinal == 1 && col.Words.Has(vocab.Choice)
		return headedFirstChoice && !col.IsMostlyNumbers() && pick.AtLeastHalfPass(col.Sample, others.Knows)
	})
}

// areNumberedChoices reports whether headers 1, 2, 3, which are also the others' ids, are more likely to be the first,
// second and third choices: they are too few to be all the others, and nothing but ids stands under them.
func areNumberedChoices(t *layout.Table, columns []int, others *layout.IDList) bool {
	if len(columns) >= len(others.IDs) {
		return false
	}
	return pick.AllPass(columns, func(c int) bool {
		col := &t.Columns[c]
		place := c - columns[0] + 1
		return col.Header == strconv.Itoa(place) && (len(col.Sample) == 0 || pick.AllPass(col.Sample, others.Knows))
	})
}

// knownOptionColumns returns the columns of numbers that are headed by one of the others, and their questions.
func knownOptionColumns(t *layout.Table, others *layout.IDList) (columns []int, questions []string) {
	candidates := t.UnusedWhere(func(col *layout.Column) bool {
		return col.IsMostlyNumbers() || col.Labelled || len(col.Sample) == 0 || pick.AtLeastHalfPass(col.Sample, spell.IsPlaceholder)
	})
	for _, c := range candidates {
		question, option := layout.SplitOptionUnlessKnown(t.Columns[c].Header, others)
		if others.Knows(option) {
			columns = append(columns, c)
			questions = append(questions, question)
		}
	}
	return columns, slices.Compact(questions)
}

// checkOneGrid refuses the columns of several questions, unless each row answers just one, as where a form branches.
func (g *guesser) checkOneGrid(t *layout.Table, columns []int, others *layout.IDList) {
	questions := map[int]string{}
	for _, c := range columns {
		questions[c], _ = layout.SplitOptionUnlessKnown(t.Columns[c].Header, others)
	}
	if pick.AllPass(columns, func(c int) bool { return questions[c] == questions[columns[0]] }) {
		return
	}
	for _, row := range t.Rows {
		filled := pick.Filter(columns, func(c int) bool { return !spell.IsBlank(t.Cell(row, c)) })
		if second := pick.Filter(filled, func(c int) bool { return questions[c] != questions[filled[0]] }); len(second) > 0 {
			g.Fail(t.HeaderPlace(second[0]), problem.SecondRanking.Says("starts a second grid, beside {first}, and row {row} answers both",
				t.Label(filled[0]), strconv.Itoa(row.Number)).
				Advise("; list the columns that make the ranking under `grid` "+layout.InLayout, layout.UseIgnore.Remedy("")))
			return
		}
	}
}

// withUnknownOptions returns all the columns that belong to a grid. They include those whose options are not known,
// so that a misspelt header is reported and not ignored.
func (g *guesser) withUnknownOptions(t *layout.Table, known []int, questions []string, others *layout.IDList) []int {
	var columns []int
	searches := 0
	for _, c := range t.UnusedWhere(func(col *layout.Column) bool { return col.Header != "" }) {
		col := &t.Columns[c]
		question, option := layout.SplitOptionUnlessKnown(col.Header, others)
		amongKnown := known[0] < c && c < known[len(known)-1]

		switch {
		case questions[0] != "" || question != "" && slices.Contains(questions, question):
			// A form's grid is exactly the columns that ask its question. Another that asks for places belongs with it.
			isOtherGrid := question != "" && pick.MostPass(col.Sample, vocab.IsPlace)
			if slices.Contains(questions, question) && (question != "" || others.Knows(option)) || isOtherGrid {
				columns = append(columns, c)
			}
		case question == "" && others.Knows(option):
			columns = append(columns, c)
		case !col.IsMostlyNumbers(), col.Words.IsQuestion(), col.Words.Has(vocab.Total), col.Words.Has(vocab.Attribute):
			// This is something else, such as a name, a score or a total.
		case amongKnown:
			columns = append(columns, c)
		case len(known) < len(others.IDs):
			// One of the others has no column, and this may be theirs.
			searches++
			if searches <= layout.MaxSuggestions && problem.Nearest(col.Header, slices.Values(others.IDs)) != "" {
				columns = append(columns, c)
			} else {
				g.refuseColumn(t, c, problem.NoUse.Says("holds numbers, but is no known "+others.Noun+", though one has no column"), layout.UseGrid)
			}
		}
	}
	return columns
}
