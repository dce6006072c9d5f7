package infer

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// choiceSearch is the state of a search for a table's columns of choices.
type choiceSearch struct {
	table      *layout.Table
	numericIDs bool // most of the others' ids are numbers, so a column of numbers may be choices

	// These are sets of columns.
	holdsIDs map[int]bool // the unused ones that name the others
	chosen   map[int]bool // those taken as choices so far

	// surestHeaders holds the headers of the surest columns, with their numbers masked.
	surestHeaders map[string]bool
}

// inferChoices finds a table's columns of choices, if it has any.
func (g *guesser) inferChoices(t *layout.Table, others *layout.IDList) {
	columns := g.namedChoiceColumns(t, others)
	if len(columns) == 0 {
		columns = orderChoices(t, g.findChoices(t, others))
		g.checkChoicesRunAcross(t, columns)
	}
	if len(columns) > 0 && t.Columns[columns[0]].Words.Has(vocab.Tier) {
		t.Assign(layout.UseTiers, columns...)
	} else {
		t.Assign(layout.UseChoices, columns...)
	}
}

// namedChoiceColumns returns those of the columns of choices named in the options that a table has. Letters are in
// every table, so they count in the hospitals' only where it has doctors there.
func (g *guesser) namedChoiceColumns(t *layout.Table, others *layout.IDList) (columns []int) {
	for _, name := range g.options.GetChoiceColumns() {
		if c := g.columnNamed(t, name); c != layout.NoColumn && !slices.Contains(columns, c) && c != t.IDColumn {
			columns = append(columns, c)
		}
	}
	byLetters := !slices.ContainsFunc(g.options.GetChoiceColumns(), t.HasColumn)
	if byLetters && len(columns) > 0 && t.Role != layout.RoleDoctors {
		if first := &t.Columns[columns[0]]; first.Use != layout.Unused || !others.Fills(first) {
			return nil
		}
	}
	return columns
}

// checkChoicesRunAcross refuses columns in which nobody comes twice, while most rows name someone twice.
func (g *guesser) checkChoicesRunAcross(t *layout.Table, columns []int) {
	hasRepeat := func(cells []string) bool {
		seen := spell.IDSet{}
		for _, cell := range pick.Filter(cells, func(cell string) bool { return !spell.IsBlank(cell) && !spell.IsPlaceholder(cell) }) {
			if seen.Holds(cell) {
				return true
			}
			seen.Add(cell)
		}
		return false
	}
	headedLikeChoices := func(c int) bool { return t.Columns[c].Words.Has(vocab.Choice) || hasRepeat(t.Columns[c].Sample) }
	if len(t.Rows) < 2 || slices.ContainsFunc(columns, headedLikeChoices) {
		return
	}
	repeating := pick.Filter(pick.First(t.Rows, layout.SampleSize), func(row load.Row) bool {
		var cells []string
		for _, c := range columns {
			cells = append(cells, t.Cell(row, c))
		}
		return hasRepeat(cells)
	})
	if 2*len(repeating) >= min(len(t.Rows), layout.SampleSize) {
		g.Fail(t.Place(), problem.RankingsRunDown.Says("seems to have its rankings down the columns, since its rows repeat names and its "+
			"columns do not").
			Advise("; if so, say `byColumn: true` and `choices: \"*\"` "+layout.InLayout, problem.Set("byColumn", "true")))
	}
}

// findChoices returns the surest columns of choices and those that continue them, left to right.
func (g *guesser) findChoices(t *layout.Table, others *layout.IDList) []int {
	search := newChoiceSearch(t, others)
	for _, c := range g.surestChoices(search) {
		search.chosen[c] = true
		search.surestHeaders[spell.MaskNumbers(t.Columns[c].Header)] = true
	}

	var columns []int
	for _, c := range t.UnusedColumns() {
		if search.chosen[c] || search.continuesChoices(c) {
			search.chosen[c] = true
			columns = append(columns, c)
		}
	}
	return g.withoutRivals(t, columns)
}

// withoutRivals drops a column that names the same place as one of a family of numbered choices, such as "Round 1".
// Two such families are two rankings, and are refused.
func (g *guesser) withoutRivals(t *layout.Table, columns []int) []int {
	family := func(c int) string { return spell.MaskNumbers(t.Columns[c].Header) }
	sizes := map[string]int{}
	for _, c := range columns {
		sizes[family(c)]++
	}
	holders := map[int]int{} // of each place, the first column that names it and has a family
	for _, c := range pick.Filter(columns, func(c int) bool { return sizes[family(c)] > 1 && t.Columns[c].Ordinal > 0 }) {
		holder, isHeld := holders[t.Columns[c].Ordinal]
		if isHeld && family(holder) != family(c) {
			g.Fail(t.HeaderPlace(c), problem.SecondRanking.Says("{column} starts a second ranking, beside {first}, and {a doctor} takes one place",
				t.Label(c), t.Label(holder)).
				Advise("; name the columns of the one to use (--choice-columns)", layout.UseChoices.Remedy("")))
			return columns
		}
		holders[t.Columns[c].Ordinal] = c
	}
	return pick.Filter(columns, func(c int) bool {
		_, isHeld := holders[t.Columns[c].Ordinal]
		return sizes[family(c)] > 1 || !isHeld
	})
}

func newChoiceSearch(t *layout.Table, others *layout.IDList) *choiceSearch {
	holdsIDs := map[int]bool{}
	for _, c := range t.UnusedColumns() {
		col := &t.Columns[c]
		isOutcome := col.Words.Has(vocab.Outcome) && !col.Words.Has(vocab.Choice)
		holdsIDs[c] = !isOutcome && pick.AtLeastHalfPass(col.SmallSample(), others.NamesAny)
	}

	return &choiceSearch{
		table:         t,
		numericIDs:    pick.MostPass(others.IDs, spell.IsNumber),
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
		columns = pick.Filter(t.UnusedColumns(), func(c int) bool { return search.holdsIDs[c] && !t.Columns[c].Words.Has(vocab.Score) })
	}
	if len(columns) == 0 {
		return nil
	}

	if placed := pick.Filter(columns, func(c int) bool { return headerNamesPlace(t, c) }); len(placed) > 0 {
		return placed
	}
	if inRun := pick.Filter(columns, search.isInRun); len(inRun) > 0 {
		return inRun
	}

	c := columns[0]
	first := &t.Columns[c]
	headedBySide := first.Words.Side() != vocab.NoSide && first.HasShortHeader()
	switch {
	case len(columns) > 1:
		g.Guess(t.HeaderPlace(c),
			problem.OrderGuessed.Says("starts columns of ids whose headers give no order, so they are taken as choices from left to right").
				Advise("; name them (--choice-columns) to confirm", problem.Confirm()))
	case !headed && !headedBySide && first.Header != "":
		g.Guess(t.HeaderPlace(c), problem.UseGuessed.Says("{column} is taken as the ranking, being the only column of ids", t.Label(c)).
			Advise("; name it (--choice-columns) to confirm", problem.Confirm()))
	}
	return columns
}

// headedChoices returns the unused columns whose headers say that they are choices.
func (s *choiceSearch) headedChoices() []int {
	t := s.table
	placeHasIDs := map[int]bool{}
	for c, col := range t.Columns {
		if s.holdsIDs[c] && col.Words.Has(vocab.Choice) {
			placeHasIDs[col.Ordinal] = true
		}
	}

	return pick.Filter(t.UnusedColumns(), func(c int) bool {
		col := &t.Columns[c]
		numbersButNotIDs := col.Numeric && !s.numericIDs
		if !col.Words.Has(vocab.Choice) || col.DateLike || numbersButNotIDs {
			return false
		}

		// A header alone is enough, so that a column of misspelt names is reported. "Why is it your first choice?"
		// is not, because another column has the ids for that place.
		plainHeader := col.Ordinal > 0 || len(col.Words) == 1
		return s.holdsIDs[c] || (plainHeader && !placeHasIDs[col.Ordinal])
	})
}

// isInRun reports whether a column stands beside one that holds ids and is headed like it.
func (s *choiceSearch) isInRun(c int) bool {
	withPrevious := s.holdsIDs[c-1] && headedAlike(s.table, c-1, c)
	withNext := s.holdsIDs[c+1] && headedAlike(s.table, c, c+1)
	return withPrevious || withNext
}

// continuesChoices reports whether a column that is not among the surest belongs with those chosen so far.
func (s *choiceSearch) continuesChoices(c int) bool {
	t := s.table
	col := &t.Columns[c]
	afterChoice := s.chosen[c-1]
	beforeChoice := s.chosen[c+1]
	likePrevious := afterChoice && headedAlike(t, c-1, c)

	switch {
	case col.Header == "":
		// Choices may run on past the last header. Where there are no headers at all, numbers may be a score instead.
		mayBeScore := col.Numeric && !s.numericIDs && !t.HasHeader()
		return afterChoice && !mayBeScore

	case s.surestHeaders[spell.MaskNumbers(col.Header)]:
		return true

	case s.holdsIDs[c]:
		between := afterChoice && beforeChoice
		likeNext := beforeChoice && headedAlike(t, c, c+1)
		anotherPlace := headerNamesPlace(t, c) && !col.Numeric && len(s.surestHeaders) > 0
		return between || likePrevious || likeNext || anotherPlace

	case likePrevious:
		// A late choice has few names, which may all be misspelt. But if the headers were numbered, this one would have
		// matched above, and one that repeats the previous place only asks about that choice.
		previous := &t.Columns[c-1]
		numbered := spell.MaskNumbers(previous.Header) != previous.Header
		samePlace := col.Ordinal != 0 && col.Ordinal == previous.Ordinal
		return !numbered && !samePlace && !col.Words.Has(vocab.Name)

	default:
		return false
	}
}

// headerNamesPlace reports whether a header has a number that could be a place in a ranking, as a year could not.
func headerNamesPlace(t *layout.Table, c int) bool {
	place := t.Columns[c].Ordinal
	return 0 < place && place <= len(t.Columns)
}

// headedAlike reports whether two headers differ in one word at most. Where words run together, they must end alike.
func headedAlike(t *layout.Table, left, right int) bool {
	leftWords := t.Columns[left].Words
	rightWords := t.Columns[right].Words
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
func orderChoices(t *layout.Table, columns []int) []int {
	if headersGiveOrder(t, columns) {
		slices.SortStableFunc(columns, func(a, b int) int { return t.Columns[a].Ordinal - t.Columns[b].Ordinal })
	}
	return columns
}

// headersGiveOrder reports whether every header names a place. Only tiers may name the same place twice.
func headersGiveOrder(t *layout.Table, columns []int) bool {
	seen := map[int]bool{}
	for _, c := range columns {
		place := t.Columns[c].Ordinal
		if place == 0 {
			return false
		}
		if seen[place] && !t.Columns[columns[0]].Words.Has(vocab.Tier) {
			return false
		}
		seen[place] = true
	}
	return true
}
