package tables

import (
	"slices"
	"strings"
	"unicode"

	"github.com/matchd/matchd/internal/problem"
)

// findHeaders parts each table into its titles, its header, its body and the remarks in it, and describes its columns.
// It takes two passes, because whether a first row is a header depends on what the other tables mention.
func (g *guesser) findHeaders(tables []*table) {
	titles := make([][]row, len(tables))
	for i, t := range tables {
		t.mentions = idSet{}
		if !slices.ContainsFunc(t.rows, row.hasSeveralCells) { // Every row would pass for a title.
			continue
		}
		g.dropQuestionCodes(t)
		if slices.ContainsFunc(t.rows, row.hasSeveralCells) { // The only such row may have been the one dropped.
			titles[i] = t.cutTitles()
		}
		t.gatherMentions(t.rows[1:])
	}

	for i, t := range tables {
		if len(t.rows) == 0 {
			continue
		}
		g.cutHeader(t, titles[i])
		g.dropRemarks(t)
		g.describeColumns(t)
		g.dropIndex(t)
	}
}

func (r row) hasSeveralCells() bool { return r.filledCells() > 1 }

// hasCellWith reports whether the words of any cell pass a test.
func (r row) hasCellWith(test func(words) bool) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return test(wordsOf(cell)) })
}

// dropQuestionCodes leaves the second of a Qualtrics export's three headers, which has the questions' text.
func (g *guesser) dropQuestionCodes(t *table) {
	if len(t.rows) < 3 || !strings.HasPrefix(t.rows[2].firstText(), `{"ImportId"`) {
		return
	}

	t.skip(t.rows[2])
	t.rows[2] = t.rows[1]
	t.rows = t.rows[2:]
	g.remarks[t] = append(g.remarks[t], "the second of three header rows")
}

// cutTitles removes and returns the rows that stand above the header.
func (t *table) cutTitles() []row {
	var titles []row
	for startsWithTitle(t.rows) {
		titles = append(titles, t.rows[0])
		t.rows = t.rows[1:]
	}
	return titles
}

// startsWithTitle reports whether the first row stands above the header: it is a single cell, or a comment, or
// a row just below it makes a better header.
func startsWithTitle(rows []row) bool {
	top := rows[0]
	if top.filledCells() == 1 {
		return true
	}

	const rowsSearched = 3
	next := firstN(rows[1:], rowsSearched)
	isComment := strings.HasPrefix(top.firstText(), "# ")
	if isComment && len(next) > 0 && next[0].hasSeveralCells() {
		return true
	}
	return slices.ContainsFunc(next, func(below row) bool { return isBetterHeader(below, top) })
}

// isBetterHeader reports whether a lower row is more likely to be the header than the top one.
func isBetterHeader(below, top row) bool {
	wider := below.filledCells() > top.filledCells()
	if !wider || !below.hasCellWith(words.isHeader) || slices.ContainsFunc(below.cells, isNumber) {
		return false
	}

	belowAsks := below.hasCellWith(words.isQuestion)
	setApart := below.number > top.number+1
	if !top.hasCellWith(words.isHeader) && (setApart || belowAsks) {
		return true
	}

	// The top row may be headings over groups of columns, if every cell below reads like a header.
	onlyHeaders := !below.hasCellWith(func(w words) bool { return len(w) > 0 && !w.isHeader() })
	return onlyHeaders && (belowAsks || !top.hasCellWith(words.isQuestion))
}

// cutHeader makes a table's first row its header, unless that row is data, and warns of the titles above it.
func (g *guesser) cutHeader(t *table, titles []row) {
	if g.startsWithData(t) {
		titles = g.restoreShortRows(t, titles)
		for _, title := range titles {
			t.skip(title)
		}
	} else {
		t.header = t.rows[0]
		t.rows = t.rows[1:]
	}

	if len(titles) > 0 && titles[0].filledCells() == 1 {
		g.titles[t] = titles[0].firstText()
	}
	for _, title := range titles {
		g.warn(t.rowPlace(title), problem.Skipped.Says(`is taken as a title, and skipped: "{text}"`, title.firstText()))
	}
}

// restoreShortRows gives back to a table with no header the last of its supposed titles, if they are short rows
// of data. It returns the true titles.
func (g *guesser) restoreShortRows(t *table, titles []row) []row {
	startsWithID := func(title row) bool {
		text := title.firstText()
		return g.isMentionedElsewhere(t, text) || sameSeries(text, t.rows[0].firstText())
	}
	trueTitles := len(titles)
	for trueTitles > 0 && startsWithID(titles[trueTitles-1]) {
		trueTitles--
	}
	shortRows := titles[trueTitles:]

	// The mentions so far leave out these rows and the first, which might have been the header.
	t.gatherMentions(slices.Concat(shortRows, t.rows[:1]))
	t.rows = slices.Concat(shortRows, t.rows)
	return titles[:trueTitles]
}

// startsWithData reports whether a table has no header, so that its first row must not be lost as one.
func (g *guesser) startsWithData(t *table) bool {
	const rowsCompared = 20 // This counts the first row too.
	first := t.rows[0]
	below := firstN(t.rows, rowsCompared)[1:]
	corner := trim(first.cells[0])
	cornerIsHeader := wordsOf(corner).isHeader()
	startsSeries := len(below) > 0 && sameSeries(corner, trim(below[0].cells[0]))

	switch {
	case isNumber(corner), isDate(corner), startsSeries:
		return true
	case corner == "", cornerIsHeader && first.hasCellWith(words.isQuestion):
		// This comes before the test for mentions, because a sheet of notes may mention the headers too.
		return false
	case g.isMentionedElsewhere(t, corner), g.hasIDOverID(t, first, below):
		return true
	default:
		isIDAndNumber := len(first.cells) == 2 && isNumber(first.cells[1]) && !cornerIsHeader
		return isIDAndNumber && len(below) > 0
	}
}

// hasIDOverID reports whether an id in the first row has another somewhere under it. Ids along the top are then
// choices, whereas a matrix's header would have numbers under it.
func (g *guesser) hasIDOverID(t *table, first row, below []row) bool {
	for i := range first.cells {
		hasID := func(row row) bool {
			return i < len(row.cells) && !isNumber(row.cells[i]) && !isPlaceholder(row.cells[i]) && g.isMentionedElsewhere(t, row.cells[i])
		}
		if hasID(first) && slices.ContainsFunc(below, hasID) {
			return true
		}
	}
	return false
}

// dropRemarks drops each row that is one cell unlike the ids, such as "Exported on 1 March": it has more
// words than any id, or punctuation that none has. Such a row ranks nobody, and nobody ranks it.
func (g *guesser) dropRemarks(t *table) {
	mostWords := 0
	inIDs := map[rune]bool{}
	for _, row := range t.rows {
		if !row.hasSeveralCells() {
			continue
		}
		id := row.firstText()
		mostWords = max(mostWords, len(strings.Fields(id)))
		for _, char := range id {
			inIDs[char] = true
		}
	}
	if mostWords == 0 { // There are no ids to compare with.
		return
	}

	isNewPunctuation := func(char rune) bool { return (unicode.IsPunct(char) || unicode.IsSymbol(char)) && !inIDs[char] }
	var kept []row
	for _, row := range t.rows {
		text := row.firstText()
		unlikeIDs := len(strings.Fields(text)) > mostWords || strings.ContainsFunc(text, isNewPunctuation)
		if unlikeIDs && !row.hasSeveralCells() && !g.isMentionedElsewhere(t, text) {
			g.warn(t.rowPlace(row), problem.Skipped.Says(`is taken as a remark, and skipped: "{text}"`, text))
			t.skip(row)
		} else {
			kept = append(kept, row)
		}
	}
	t.rows = kept
}

// dropIndex drops the row numbers that pandas and R write before a column of ids.
func (g *guesser) dropIndex(t *table) {
	if !t.hasHeader() || len(t.columns) < 2 {
		return
	}

	first := &t.columns[0]
	unnamed := first.header == "" || strings.HasPrefix(first.header, "Unnamed: ")
	if !unnamed || !first.whole {
		return
	}

	// If a choice or an option comes next, the numbers are the ids themselves.
	next := &t.columns[1]
	if next.header == "" || next.ordinal != 0 || g.isMentionedElsewhere(t, next.option) {
		return
	}

	headedLikeIDs := next.words.side() != noSide || next.words.has(idWords)
	holdsNames := !next.isMostlyNumbers() && !next.words.isQuestion()
	if headedLikeIDs || holdsNames {
		t.drop(0)
	}
}
