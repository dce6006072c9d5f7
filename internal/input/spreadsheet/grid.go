package spreadsheet

import (
	"regexp"
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// gridReader reads a matrix, or a form's grid.
func (r *reader) gridReader(t *table, others *idList) rowReader {
	if r.hasChoices(t, others) {
		return nil
	}
	columns, question := r.knownOptions(t, others)
	if len(columns) == 0 {
		return nil
	}
	// Headers 1, 2, 3 over ids that are numbers too may be the first, second and third choices.
	if question == "" && r.options.GetMatrix() == pb.TableOptions_MATRIX_UNSPECIFIED && len(columns) < len(others.ids) &&
		!slices.ContainsFunc(columns, func(c int) bool {
			return t.columns[c].header != strconv.Itoa(c-columns[0]+1) || fractionOf(t.columns[c].sample, others.knows) < 1 && len(t.columns[c].sample) > 0
		}) {
		return nil
	}
	columns = r.withStrays(t, columns, question, others)
	sign := r.findDirection(t, columns, wordsOf(question), question != "")
	options := make([]int, len(columns))
	for i, c := range columns {
		_, option := optionIn(t.columns[c].header, others)
		options[i] = r.resolve(t, t.header, c, option, others)
		t.columns[c].used = true
	}
	t.noteParts = append(t.noteParts, directions[sign]+" for each "+others.noun+" from "+t.label(columns[0])+" to "+t.label(columns[len(columns)-1]))
	return func(i int) (list preferences) {
		for place, c := range columns {
			if key, acceptable := r.readKey(t, t.rows[i], c, sign); acceptable && options[place] >= 0 {
				list = append(list, preference{options[place], key, i, c})
			}
		}
		return list
	}
}

var optionHeader = regexp.MustCompile(`^(.*?)\s*\[(.+)\]$|^(.+?) - (.+)$`)

// splitOption parts a form's `question [Option]`. Any other header is all option.
func splitOption(header string) (question, option string) {
	if parts := optionHeader.FindStringSubmatch(header); parts != nil {
		return parts[1] + parts[3], parts[2] + parts[4]
	}
	return "", header
}

// optionIn is splitOption for an id that may itself look like a question with an option.
func optionIn(header string, others *idList) (question, option string) {
	if others.knows(header) {
		return "", header
	}
	return splitOption(header)
}

// knownOptions returns the columns of numbers that are headed by one of the others, and their common question.
func (r *reader) knownOptions(t *table, others *idList) (columns []int, question string) {
	for _, c := range t.unusedWhere(func(c *column) bool { return c.isMostlyNumbers() || c.labelled || len(c.sample) == 0 }) {
		switch q, option := optionIn(t.columns[c].header, others); {
		case !others.knows(option):
		case len(columns) == 0 || q == question:
			columns = append(columns, c)
			question = q
		default:
			r.fail(t.cellPlace(t.header, c), "starts a second grid, beside "+t.label(columns[0])+"; delete the one that is not the ranking")
			return columns, question
		}
	}
	return columns, question
}

// withStrays adds the columns that belong to a grid though their headers are not known, so that they are reported.
func (r *reader) withStrays(t *table, known []int, question string, others *idList) (columns []int) {
	const mostSuggestions = 20
	strays := 0
	for _, c := range t.unusedWhere(func(c *column) bool { return c.header != "" }) {
		column := &t.columns[c]
		switch q, option := optionIn(column.header, others); {
		case q == question && (question != "" || others.knows(option)):
			columns = append(columns, c)
		case question != "" || !column.isMostlyNumbers() || column.words.isQuestion() || column.words.has(totalWords):
		case known[0] < c && c < known[len(known)-1]:
			columns = append(columns, c)
		case len(known) < len(others.ids): // one of the others has no column, and this may be theirs
			strays++
			if strays <= mostSuggestions && invalid.Suggest(column.header, slices.Values(others.ids)) != "" {
				columns = append(columns, c)
			} else {
				r.warn(t.cellPlace(t.header, c), t.label(c)+" holds numbers but is no known "+others.noun+", and is left out of the rankings")
			}
		}
	}
	return columns
}

// hasChoices reports whether a table has columns of choices, so that one headed by an id is something else, such as a grade.
func (r *reader) hasChoices(t *table, others *idList) bool {
	return slices.ContainsFunc(r.options.GetChoiceColumns(), func(name string) bool { return t.columnHeaded(name) >= 0 }) ||
		slices.ContainsFunc(t.columns, func(c column) bool {
			return c.ordinal == 1 && c.words.has(choiceWords) && !c.isMostlyNumbers() && fractionOf(c.sample, others.knows) >= 0.5
		})
}
