package tables

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/invalid"
)

// This file reads the layouts in which a preference is a number: a row for each pair, and a column for each option.

// findPairs decides whether a table has a row for each pair, which a table with second submissions
// must not be taken for: its own ids repeat, and one other column holds the other side's.
func (r *reader) findPairs(t *table, others keySet) {
	owners := len(t.ids(t.subject))
	if owners == len(t.rows) {
		return
	}
	naming := slices.DeleteFunc(t.unused(func(c *column) bool { return share(c.sample, others.holds) >= 0.5 }), func(c int) bool { return c == t.subject })
	if texts := slices.DeleteFunc(slices.Clone(naming), func(c int) bool { return t.columns[c].numeric }); len(texts) > 0 {
		naming = texts
	}
	if len(naming) == 0 {
		return
	}
	first := &t.columns[naming[0]]
	numbered := slices.ContainsFunc(t.columns, func(c column) bool { return c.numeric && c.words.has(rankWords) && c.words.ordinal() == 0 })
	many := 4*owners <= 3*len(t.rows) && clockOf(t) == nil
	if first.words.ordinal() == 0 && (len(naming) == 1 && clockOf(t) == nil || numbered || many && len(t.columns) == 3) {
		t.object = naming[slices.IndexFunc(naming, func(c int) bool { return c == naming[len(naming)-1] || !t.columns[c].words.has(rankWords) })]
	}
}

func (r *reader) pairs(t *table, others *roster) rowReader {
	if t.object < 0 {
		return nil
	}
	t.use(t.object, "a row for each pair, with the "+others.noun+" in")
	numbers := t.unused(func(c *column) bool { return c.isNumbers() && (c.words.has(rankWords) || c.words.has(scoreWords)) })
	if len(numbers) == 0 {
		numbers = t.unused((*column).isNumbers)
	}
	if len(numbers) > 1 {
		r.fail(t.name, "has a row for each pair, but both "+t.label(numbers[0])+" and "+t.label(numbers[1])+" could order them; delete one")
	}
	key := func(i int) (float64, bool) { return float64(i), true }
	if len(numbers) == 0 {
		r.repair(t.name, "has no column of ranks or scores, so the order of its rows is taken as best first")
	} else {
		c, sign := numbers[0], r.direction(t, numbers[:1], t.columns[numbers[0]].words, true)
		t.use(c, directions[sign]+" in")
		key = func(i int) (float64, bool) { return r.key(t, t.rows[i], c, sign) }
	}
	return func(i int) preferences {
		name := t.cell(t.rows[i], t.object)
		if trim(name) == "" {
			return nil // the way to list someone who ranks nobody
		}
		other := r.resolve(t, t.rows[i], t.object, name, others)
		k, acceptable := key(i)
		if len(numbers) > 0 && trim(t.cell(t.rows[i], numbers[0])) == "" {
			r.repair(t.at(t.rows[i], numbers[0]), "is blank, so "+invalid.Quote(name)+" is taken as unacceptable")
		}
		if other < 0 || !acceptable {
			return nil
		}
		return preferences{{other, k, i, t.object}}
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
func optionIn(header string, others *roster) (question, option string) {
	if others.knows(header) {
		return "", header
	}
	return splitOption(header)
}

// isNumbers reports whether most of a column's cells are numbers, or places such as "2nd choice".
func (c *column) isNumbers() bool {
	return !c.dateLike && share(c.sample, func(cell string) bool { return isNumber(cell) || placeIn(cell) > 0 }) > 0.5
}

var placeInText = regexp.MustCompile(`^(\d+)\s*\pL|^\pL+\s+#?(\d+)$|^#(\d+)$|^(\d+)[.°º)]`)

// placeIn returns 2 for "2nd choice", "second" or "choice 2", and 0 for a plain number or any other text.
func placeIn(cell string) int {
	if isNumber(cell) {
		return 0
	}
	if parts := placeInText.FindStringSubmatch(trim(cell)); parts != nil {
		place, _ := strconv.Atoi(strings.Join(parts[1:], ""))
		return place
	}
	return slices.DeleteFunc(wordsOf(cell), isNumber).ordinal()
}

// gridColumns returns the columns that each stand for one of the others, and their common question.
func (r *reader) gridColumns(t *table, others *roster) (columns []int, question string) {
	byQuestion := map[string][]int{}
	for _, c := range t.unused(func(c *column) bool { return c.isNumbers() || len(c.sample) == 0 }) {
		if q, option := optionIn(t.columns[c].header, others); others.knows(option) {
			if byQuestion[q] = append(byQuestion[q], c); len(byQuestion[q]) > len(byQuestion[question]) {
				question = q
			}
		}
	}
	if len(byQuestion[question]) == 0 || slices.ContainsFunc(r.options.GetChoiceColumns(), func(name string) bool { return t.named(name) >= 0 }) {
		return nil, ""
	}
	for q, skipped := range byQuestion {
		if q != question {
			r.fail(t.at(t.header, skipped[0]), "starts a second grid, beside "+invalid.Quote(question)+"; delete the one that is not the ranking")
			break
		}
	}
	// Where one of the others has no column, a stray column of numbers may be theirs, misspelt.
	incomplete := len(byQuestion[question]) < len(others.ids)
	return t.unused(func(c *column) bool {
		q, option := optionIn(c.header, others)
		return q == question && (others.knows(option) || question != "" ||
			incomplete && c.isNumbers() && !c.words.isHeader() && invalid.Suggest(option, slices.Values(others.ids)) != "")
	}), question
}

// grid reads a matrix, or a form's grid.
func (r *reader) grid(t *table, others *roster) rowReader {
	columns, question := r.gridColumns(t, others)
	if len(columns) == 0 {
		return nil
	}
	// Headers 1, 2, 3 over ids that are numbers too may be the first, second and third choices.
	if question == "" && r.options.GetMatrix() == pb.TableOptions_MATRIX_UNSPECIFIED && len(columns) < len(others.ids) &&
		!slices.ContainsFunc(columns, func(c int) bool {
			return t.columns[c].header != strconv.Itoa(c-columns[0]+1) || share(t.columns[c].sample, others.knows) < 1 && len(t.columns[c].sample) > 0
		}) {
		return nil
	}
	sign, options := r.direction(t, columns, wordsOf(question), question != ""), make([]int, len(columns))
	for i, c := range columns {
		_, option := optionIn(t.columns[c].header, others)
		options[i], t.columns[c].used = r.resolve(t, t.header, c, option, others), true
	}
	t.how = append(t.how, directions[sign]+" for each "+others.noun+" from "+t.label(columns[0])+" to "+t.label(columns[len(columns)-1]))
	return func(i int) (list preferences) {
		for place, c := range columns {
			if key, acceptable := r.key(t, t.rows[i], c, sign); acceptable && options[place] >= 0 {
				list = append(list, preference{options[place], key, i, c})
			}
		}
		return list
	}
}

// A key is a number times one of these.
const ranks, scores = 1.0, -1.0

var directions = map[float64]string{ranks: "ranks (lower is better)", scores: "scores (higher is better)"}

// direction decides which way some columns' numbers run. Where nothing says, it takes them as ranks
// with a warning if mayGuess, and otherwise refuses.
func (r *reader) direction(t *table, columns []int, header words, mayGuess bool) float64 {
	var cells []string
	for _, c := range columns {
		cells = append(cells, t.columns[c].sample[:min(len(t.columns[c].sample), 50)]...)
	}
	stated, headed := r.options.GetMatrix(), header.has(rankWords) != header.has(scoreWords)
	switch {
	case share(cells, func(cell string) bool { return placeIn(cell) > 0 }) > 0.5:
		return ranks
	case stated != pb.TableOptions_MATRIX_UNSPECIFIED && (t.object < 0 || !headed):
		return map[bool]float64{true: scores, false: ranks}[stated == pb.TableOptions_MATRIX_SCORES]
	case headed:
		return map[bool]float64{true: scores, false: ranks}[header.has(scoreWords)]
	case slices.ContainsFunc(cells, func(cell string) bool { value, _ := parseNumber(cell, true); return 0 < value && value < 1 }):
		return scores // no rank is below 1
	case mayGuess && slices.ContainsFunc(cells, func(cell string) bool { return fold(cell) == "1" }):
		r.repair(t.at(t.header, columns[0]), "its numbers are taken as ranks, with 1 the best; if they are scores, say so (--matrix scores)")
	default:
		r.fail(t.at(t.header, columns[0]), "cannot tell whether a higher or a lower number is better; say which with --matrix scores or --matrix ranks")
	}
	return ranks
}

// key reads a rank or a score, and reports whether it makes the pair acceptable.
func (r *reader) key(t *table, row row, c int, sign float64) (float64, bool) {
	cell := t.cell(row, c)
	if trim(cell) == "" {
		return 0, false
	}
	if place := placeIn(cell); place > 0 && sign == ranks {
		return float64(place), true
	}
	if isPlaceholder(cell) {
		r.repairOften(t, "blank", t.at(row, c), invalid.Quote(cell)+" is taken as a blank")
		return 0, false
	}
	value, _ := r.number(t, row, c)
	if value < 0 {
		r.fail(t.at(row, c), invalid.Quote(cell)+" is negative; use 0 or a blank for unacceptable, and positive numbers otherwise")
	}
	return sign * value, value > 0
}
