package infer

import (
	"slices"
	"strings"
	"unicode"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// findHeaders parts each table into its titles, its header, its body and the remarks in it, and describes its columns.
// It takes two passes, because whether a first row is a header depends on what the other tables mention.
func (g *guesser) findHeaders(tables []*layout.Table) {
	titles := make([][]load.Row, len(tables))
	for i, t := range tables {
		t.Mentions = spell.IDSet{}
		if !slices.ContainsFunc(t.Rows, hasSeveralCells) { // Every row would pass for a title.
			continue
		}
		if g.cutExport(t) {
			t.GatherMentions(t.Rows)
			continue
		}
		titles[i] = cutTitles(t)
		t.GatherMentions(t.Rows[1:])
	}

	for i, t := range tables {
		switch {
		case t.HasHeader():
		case len(t.Rows) == 0:
			continue
		default:
			g.cutHeader(t, titles[i])
		}
		g.dropRemarks(t)
		g.DescribeColumns(t)
		g.dropIndex(t)
	}
}

func hasSeveralCells(r load.Row) bool { return r.FilledCells() > 1 }

// hasCellWith reports whether the words of any cell pass a test.
func hasCellWith(r load.Row, test func(vocab.Words) bool) bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool { return test(vocab.WordsOf(cell)) })
}

// cutTitles removes and returns the rows that stand above the header.
func cutTitles(t *layout.Table) []load.Row {
	var titles []load.Row
	for startsWithTitle(t.Rows) {
		titles = append(titles, t.Rows[0])
		t.Rows = t.Rows[1:]
	}
	return titles
}

// startsWithTitle reports whether the first row stands above the header: it is a single cell, or a comment, or
// a row just below it makes a better header.
func startsWithTitle(rows []load.Row) bool {
	top := rows[0]
	if top.FilledCells() == 1 {
		return true
	}

	const rowsSearched = 3
	next := pick.First(rows[1:], rowsSearched)
	isComment := strings.HasPrefix(top.FirstText(), "# ")
	if isComment && len(next) > 0 && hasSeveralCells(next[0]) {
		return true
	}
	return slices.ContainsFunc(next, func(below load.Row) bool { return isBetterHeader(below, top) })
}

// isBetterHeader reports whether a lower row is more likely to be the header than the top one.
func isBetterHeader(below, top load.Row) bool {
	if below.FilledCells() < top.FilledCells() || !hasCellWith(below, vocab.Words.IsHeader) ||
		slices.ContainsFunc(below.Cells, spell.IsNumber) {
		return false
	}

	belowAsks := hasCellWith(below, vocab.Words.IsQuestion)
	setApart := below.Number > top.Number+1
	wider := below.FilledCells() > top.FilledCells()
	topAsks := hasCellWith(top, vocab.Words.IsQuestion)
	if wider && !hasCellWith(top, vocab.Words.IsHeader) && (setApart || belowAsks) {
		return true
	}

	// The top row may be headings over groups of columns, if every cell below reads like a header.
	onlyHeaders := !hasCellWith(below, func(w vocab.Words) bool { return len(w) > 0 && !w.IsHeader() })
	if !wider { // It could be data, unless it names the seats as the top row does not.
		return onlyHeaders && hasCellWith(below, func(w vocab.Words) bool { return len(w) == 1 && w.Has(vocab.Capacity) }) && !topAsks
	}
	return onlyHeaders && (belowAsks || !topAsks)
}

// cutHeader makes a table's first row its header, unless that row is data, and warns of the titles above it.
func (g *guesser) cutHeader(t *layout.Table, titles []load.Row) {
	if g.startsWithData(t) {
		titles = g.restoreShortRows(t, titles)
		for _, title := range titles {
			t.Skip(title)
		}
	} else {
		t.Header = t.Rows[0]
		t.Rows = t.Rows[1:]
	}

	if len(titles) > 0 && titles[0].FilledCells() == 1 {
		g.titles[t] = titles[0].FirstText()
	}
	for _, title := range titles {
		if words := vocab.WordsOf(title.FirstText()); len(words) > 2 && words[:1].Has(vocab.Capacity) && pick.AllPass(words[1:], spell.IsNumber) {
			g.Fail(t.RowPlace(title), problem.NoSeats.Says(`has seats in a line of their own, "{text}"; write each in its {hospital}'s row`,
				title.FirstText()))
		}
		g.Warn(t.RowPlace(title), problem.Skipped.Says(`is taken as a title, and skipped: "{text}"`, title.FirstText()))
	}
}

// restoreShortRows gives back to a table with no header the last of its supposed titles, if they are short rows
// of data. It returns the true titles.
func (g *guesser) restoreShortRows(t *layout.Table, titles []load.Row) []load.Row {
	startsWithID := func(title load.Row) bool {
		text := title.FirstText()
		return g.IsMentionedElsewhere(t, text) || spell.SameSeries(text, t.Rows[0].FirstText())
	}
	trueTitles := len(titles)
	for trueTitles > 0 && startsWithID(titles[trueTitles-1]) {
		trueTitles--
	}
	shortRows := titles[trueTitles:]

	// The mentions so far leave out these rows and the first, which might have been the header.
	t.GatherMentions(slices.Concat(shortRows, t.Rows[:1]))
	t.Rows = slices.Concat(shortRows, t.Rows)
	return titles[:trueTitles]
}

// startsWithData reports whether a table has no header, so that its first row must not be lost as one.
func (g *guesser) startsWithData(t *layout.Table) bool {
	const rowsCompared = 20 // This counts the first row too.
	first := t.Rows[0]
	below := pick.First(t.Rows, rowsCompared)[1:]
	corner := spell.Trim(first.Cells[0])
	cornerIsHeader := vocab.WordsOf(corner).IsHeader()
	startsSeries := len(below) > 0 && spell.SameSeries(corner, spell.Trim(below[0].Cells[0]))

	switch {
	case spell.IsNumber(corner), layout.IsDate(corner), startsSeries:
		return true
	case corner == "", cornerIsHeader && hasCellWith(first, vocab.Words.IsQuestion):
		// This comes before the test for mentions, because a sheet of notes may mention the headers too.
		return false
	case g.IsMentionedElsewhere(t, corner), g.hasIDOverID(t, first, below):
		return true
	default:
		isIDAndNumber := len(first.Cells) == 2 && spell.IsNumber(first.Cells[1]) && !cornerIsHeader
		return isIDAndNumber && len(below) > 0
	}
}

// hasIDOverID reports whether an id in the first row has another somewhere under it. Ids along the top are then
// choices, whereas a matrix's header would have numbers under it.
func (g *guesser) hasIDOverID(t *layout.Table, first load.Row, below []load.Row) bool {
	for i := range first.Cells {
		hasID := func(row load.Row) bool {
			return i < len(row.Cells) && !spell.IsNumber(row.Cells[i]) && !spell.IsPlaceholder(row.Cells[i]) &&
				g.IsMentionedElsewhere(t, row.Cells[i])
		}
		if hasID(first) && slices.ContainsFunc(below, hasID) {
			return true
		}
	}
	return false
}

// dropRemarks drops each row that is one cell unlike the ids, such as "Exported on 1 March": it has more
// words than any id, or punctuation that none has. Such a row ranks nobody, and nobody ranks it.
func (g *guesser) dropRemarks(t *layout.Table) {
	mostWords := 0
	inIDs := map[rune]bool{}
	for _, row := range t.Rows {
		if !hasSeveralCells(row) {
			continue
		}
		id := row.FirstText()
		mostWords = max(mostWords, len(strings.Fields(id)))
		for _, char := range id {
			inIDs[char] = true
		}
	}
	if mostWords == 0 { // There are no ids to compare with.
		return
	}

	isNewPunctuation := func(char rune) bool { return (unicode.IsPunct(char) || unicode.IsSymbol(char)) && !inIDs[char] }
	var kept []load.Row
	for _, row := range t.Rows {
		text := row.FirstText()
		unlikeIDs := len(strings.Fields(text)) > mostWords || strings.ContainsFunc(text, isNewPunctuation)
		if unlikeIDs && !hasSeveralCells(row) && !g.IsMentionedElsewhere(t, text) {
			g.Warn(t.RowPlace(row), problem.Skipped.Says(`is taken as a remark, and skipped: "{text}"`, text))
			t.Skip(row)
		} else {
			kept = append(kept, row)
		}
	}
	t.Rows = kept
}

// dropIndex drops the row numbers that pandas and R write before a column of ids.
func (g *guesser) dropIndex(t *layout.Table) {
	if !t.HasHeader() || len(t.Columns) < 2 {
		return
	}

	first := &t.Columns[0]
	unnamed := first.Header == "" || strings.HasPrefix(first.Header, "Unnamed: ")
	if !unnamed || !first.Whole {
		return
	}

	// If a choice or an option comes next, the numbers are the ids themselves.
	next := &t.Columns[1]
	if next.Header == "" || next.Ordinal != 0 || g.IsMentionedElsewhere(t, next.Option) {
		return
	}

	headedLikeIDs := next.Words.Side() != vocab.NoSide || next.Words.Has(vocab.ID)
	holdsNames := !next.IsMostlyNumbers() && !next.Words.IsQuestion()
	if headedLikeIDs || holdsNames {
		t.Drop(0)
	}
}
