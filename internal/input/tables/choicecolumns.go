package tables

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// choiceSearch is the state of a search for a table's columns of choices.
type choiceSearch struct {
	table      *table
	numericIDs bool // most of the others' ids are numbers, so a column of numbers may be choices

	// These are sets of columns.
	holdsIDs map[int]bool // the unused ones that name the others
	chosen   map[int]bool // those taken as choices so far

	// surestHeaders holds the headers of the surest columns, with their numbers masked.
	surestHeaders map[string]bool
}

// inferChoices finds a table's columns of choices, if it has any.
func (g *guesser) inferChoices(t *table, others *idList) {
	columns := g.namedChoiceColumns(t, others)
	if len(columns) == 0 {
		columns = t.orderChoices(g.findChoices(t, others))
		g.checkChoicesRunAcross(t, columns)
	}
	if len(columns) > 0 && t.columns[columns[0]].words.has(tierWords) {
		t.assign(useTiers, columns...)
	} else {
		t.assign(useChoices, columns...)
	}
}

// namedChoiceColumns returns those of the columns of choices named in the options that a table has. Letters are in
// every table, so they count in the hospitals' only where it has doctors there.
func (g *guesser) namedChoiceColumns(t *table, others *idList) (columns []int) {
	for _, name := range g.options.GetChoiceColumns() {
		if c := g.columnNamed(t, name); c != noColumn && !slices.Contains(columns, c) && c != t.idColumn {
			columns = append(columns, c)
		}
	}
	byLetters := !slices.ContainsFunc(g.options.GetChoiceColumns(), t.hasColumn)
	if byLetters && len(columns) > 0 && t.role != roleDoctors {
		if first := &t.columns[columns[0]]; first.use != unused || !others.fills(first) {
			return nil
		}
	}
	return columns
}

// checkChoicesRunAcross refuses columns in which nobody comes twice, while most rows name someone twice.
func (g *guesser) checkChoicesRunAcross(t *table, columns []int) {
	hasRepeat := func(cells []string) bool {
		seen := idSet{}
		for _, cell := range filter(cells, func(cell string) bool { return !isBlank(cell) && !isPlaceholder(cell) }) {
			if seen.holds(cell) {
				return true
			}
			seen.add(cell)
		}
		return false
	}
	headedLikeChoices := func(c int) bool { return t.columns[c].words.has(choiceWords) || hasRepeat(t.columns[c].sample) }
	if len(t.rows) < 2 || slices.ContainsFunc(columns, headedLikeChoices) {
		return
	}
	repeating := filter(firstN(t.rows, sampleSize), func(row row) bool {
		var cells []string
		for _, c := range columns {
			cells = append(cells, t.cell(row, c))
		}
		return hasRepeat(cells)
	})
	if 2*len(repeating) >= min(len(t.rows), sampleSize) {
		g.fail(t.place(), problem.RankingsRunDown.Says("seems to have its rankings down the columns, since its rows repeat names and its "+
			"columns do not").
			Advise("; if so, say `byColumn: true` and `choices: \"*\"` "+inLayout, problem.Set("byColumn", "true")))
	}
}

// findChoices returns the surest columns of choices and those that continue them, left to right.
func (g *guesser) findChoices(t *table, others *idList) []int {
	search := newChoiceSearch(t, others)
	for _, c := range g.surestChoices(search) {
		search.chosen[c] = true
		search.surestHeaders[maskNumbers(t.columns[c].header)] = true
	}

	var columns []int
	for _, c := range t.unusedColumns() {
		if search.chosen[c] || search.continuesChoices(c) {
			search.chosen[c] = true
			columns = append(columns, c)
		}
	}
	return g.withoutRivals(t, columns)
}

// withoutRivals drops a column that names the same place as one of a family of numbered choices, such as "Round 1".
// Two such families are two rankings, and are refused.
func (g *guesser) withoutRivals(t *table, columns []int) []int {
	family := func(c int) string { return maskNumbers(t.columns[c].header) }
	sizes := map[string]int{}
	for _, c := range columns {
		sizes[family(c)]++
	}
	holders := map[int]int{} // of each place, the first column that names it and has a family
	for _, c := range filter(columns, func(c int) bool { return sizes[family(c)] > 1 && t.columns[c].ordinal > 0 }) {
		holder, isHeld := holders[t.columns[c].ordinal]
		if isHeld && family(holder) != family(c) {
			g.fail(t.headerPlace(c), problem.SecondRanking.Says("{column} starts a second ranking, beside {first}, and {a doctor} takes one place",
				t.label(c), t.label(holder)).
				Advise("; name the columns of the one to use (--choice-columns)", useChoices.remedy("")))
			return columns
		}
		holders[t.columns[c].ordinal] = c
	}
	return filter(columns, func(c int) bool {
		_, isHeld := holders[t.columns[c].ordinal]
		return sizes[family(c)] > 1 || !isHeld
	})
}

func newChoiceSearch(t *table, others *idList) *choiceSearch {
	holdsIDs := map[int]bool{}
	for _, c := range t.unusedColumns() {
		col := &t.columns[c]
		isOutcome := col.words.has(outcomeWords) && !col.words.has(choiceWords)
		holdsIDs[c] = !isOutcome && atLeastHalfPass(col.smallSample(), others.namesAny)
	}

	return &choiceSearch{
		table:         t,
		numericIDs:    mostPass(others.ids, isNumber),
		holdsIDs:      holdsIDs,
		chosen:        map[int]bool{},
		surestHeaders: map[string]bool{},
	}
}

// surestChoices narrows the columns by each kind of evidence in turn, passing over a kind that none has. It warns
// if it is left with a guess.
func (g *guesser) surestChoices(search *choiceSearch) []int {
	t := search.table
	columns := search.headedChoices()
	headed := len(columns) > 0
	if !headed {
		columns = filter(t.unusedColumns(), func(c int) bool { return search.holdsIDs[c] && !t.columns[c].words.has(scoreWords) })
	}
	if len(columns) == 0 {
		return nil
	}

	if placed := filter(columns, t.headerNamesPlace); len(placed) > 0 {
		return placed
	}
	if inRun := filter(columns, search.isInRun); len(inRun) > 0 {
		return inRun
	}

	c := columns[0]
	first := &t.columns[c]
	headedBySide := first.words.side() != noSide && first.hasShortHeader()
	switch {
	case len(columns) > 1:
		g.guess(t.headerPlace(c),
			problem.OrderGuessed.Says("starts columns of ids whose headers give no order, so they are taken as choices from left to right").
				Advise("; name them (--choice-columns) to confirm", problem.Confirm()))
	case !headed && !headedBySide && first.header != "":
		g.guess(t.headerPlace(c), problem.UseGuessed.Says("{column} is taken as the ranking, being the only column of ids", t.label(c)).
			Advise("; name it (--choice-columns) to confirm", problem.Confirm()))
	}
	return columns
}

// headedChoices returns the unused columns whose headers say that they are choices.
func (s *choiceSearch) headedChoices() []int {
	t := s.table
	placeHasIDs := map[int]bool{}
	for c, col := range t.columns {
		if s.holdsIDs[c] && col.words.has(choiceWords) {
			placeHasIDs[col.ordinal] = true
		}
	}

	return filter(t.unusedColumns(), func(c int) bool {
		col := &t.columns[c]
		numbersButNotIDs := col.numeric && !s.numericIDs
		if !col.words.has(choiceWords) || col.dateLike || numbersButNotIDs {
			return false
		}

		// A header alone is enough, so that a column of misspelt names is reported. "Why is it your first choice?"
		// is not, because another column has the ids for that place.
		plainHeader := col.ordinal > 0 || len(col.words) == 1
		return s.holdsIDs[c] || (plainHeader && !placeHasIDs[col.ordinal])
	})
}

// isInRun reports whether a column stands beside one that holds ids and is headed like it.
func (s *choiceSearch) isInRun(c int) bool {
	withPrevious := s.holdsIDs[c-1] && s.table.headedAlike(c-1, c)
	withNext := s.holdsIDs[c+1] && s.table.headedAlike(c, c+1)
	return withPrevious || withNext
}

// continuesChoices reports whether a column that is not among the surest belongs with those chosen so far.
func (s *choiceSearch) continuesChoices(c int) bool {
	t := s.table
	col := &t.columns[c]
	afterChoice := s.chosen[c-1]
	beforeChoice := s.chosen[c+1]
	likePrevious := afterChoice && t.headedAlike(c-1, c)

	switch {
	case col.header == "":
		// Choices may run on past the last header. Where there are no headers at all, numbers may be a score instead.
		mayBeScore := col.numeric && !s.numericIDs && !t.hasHeader()
		return afterChoice && !mayBeScore

	case s.surestHeaders[maskNumbers(col.header)]:
		return true

	case s.holdsIDs[c]:
		between := afterChoice && beforeChoice
		likeNext := beforeChoice && t.headedAlike(c, c+1)
		anotherPlace := t.headerNamesPlace(c) && !col.numeric && len(s.surestHeaders) > 0
		return between || likePrevious || likeNext || anotherPlace

	case likePrevious:
		// A late choice has few names, which may all be misspelt. But if the headers were numbered, this one would have
		// matched above, and one that repeats the previous place only asks about that choice.
		previous := &t.columns[c-1]
		numbered := maskNumbers(previous.header) != previous.header
		samePlace := col.ordinal != 0 && col.ordinal == previous.ordinal
		return !numbered && !samePlace && !col.words.has(nameWords)

	default:
		return false
	}
}

// headerNamesPlace reports whether a header has a number that could be a place in a ranking, as a year could not.
func (t *table) headerNamesPlace(c int) bool {
	place := t.columns[c].ordinal
	return 0 < place && place <= len(t.columns)
}

// headedAlike reports whether two headers differ in one word at most. Where words run together, they must end alike.
func (t *table) headedAlike(left, right int) bool {
	leftWords := t.columns[left].words
	rightWords := t.columns[right].words
	if len(leftWords) != len(rightWords) {
		return false
	}
	if len(leftWords) == 1 {
		return endAlike(leftWords[0], rightWords[0])
	}

	different := 0
	for i := range leftWords {
		if leftWords[i] != rightWords[i] {
			different++
		}
	}
	return different <= 1
}

// endAlike reports whether two words are the same or have the same ending, as "Erstwunsch" and "Zweitwunsch" do.
func endAlike(a, b string) bool {
	const endingBytes = 6 // That is "wunsch", or two Chinese characters.
	if len(a) <= endingBytes {
		return a == b
	}
	return strings.HasSuffix(b, a[len(a)-endingBytes:])
}

// orderChoices puts columns of choices best first: by the numbers in their headers, or else from left to right.
func (t *table) orderChoices(columns []int) []int {
	if t.headersGiveOrder(columns) {
		slices.SortStableFunc(columns, func(a, b int) int { return t.columns[a].ordinal - t.columns[b].ordinal })
	}
	return columns
}

// headersGiveOrder reports whether every header names a place. Only tiers may name the same place twice.
func (t *table) headersGiveOrder(columns []int) bool {
	seen := map[int]bool{}
	for _, c := range columns {
		place := t.columns[c].ordinal
		if place == 0 {
			return false
		}
		if seen[place] && !t.columns[columns[0]].words.has(tierWords) {
			return false
		}
		seen[place] = true
	}
	return true
}
