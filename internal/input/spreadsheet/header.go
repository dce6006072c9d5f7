package spreadsheet

import (
	"slices"
	"strings"
	"unicode"

	"github.com/matchd/matchd/internal/input/invalid"
)

// findHeaders parts each table into its titles, its header, its body and the remarks in it.
func (r *reader) findHeaders(tables []*table) {
	titles := make([][]row, len(tables))
	for i, t := range tables {
		t.mentions = (idSet{})
		if !slices.ContainsFunc(t.rows, func(r row) bool { return r.filledCells() > 1 }) {
			continue
		}
		t.dropQuestionCodes()
		for isTitle(t.rows) {
			titles[i] = append(titles[i], t.rows[0])
			t.rows = t.rows[1:]
		}
		t.gatherMentions(t.rows[1:])
	}
	for i, t := range tables {
		if len(t.rows) == 0 {
			continue
		}
		above := titles[i]
		if r.startsWithData(t) {
			t.noteParts = append(t.noteParts, "no header")
			// With no header between them, the last "titles" may be short rows of data.
			for len(above) > 0 && r.isLikeNextID(t, above[len(above)-1].firstText()) {
				above = above[:len(above)-1]
			}
			t.gatherMentions(append(slices.Clone(titles[i][len(above):]), t.rows[0]))
			t.rows = slices.Concat(titles[i][len(above):], t.rows)
		} else {
			t.header = t.rows[0]
			t.rows = t.rows[1:]
		}
		for _, title := range above {
			r.warn(t.rowPlace(title), "is taken as a title, and skipped: "+invalid.Quote(title.firstText()))
		}
		r.dropRemarks(t)
		r.describeColumns(t)
		r.dropIndex(t)
	}
}

// isLikeNextID reports whether a text could be an id, just above a table's first row.
func (r *reader) isLikeNextID(t *table, text string) bool {
	return r.isMentionedElsewhere(t, text) || sameSeries(text, t.rows[0].firstText())
}

// dropQuestionCodes leaves the second of a Qualtrics export's three headers, which has the questions' text.
func (t *table) dropQuestionCodes() {
	if len(t.rows) >= 3 && strings.HasPrefix(t.rows[2].firstText(), `{"ImportId"`) {
		t.rows[2] = t.rows[1]
		t.noteParts = append(t.noteParts, "the second of three header rows")
		t.rows = t.rows[2:]
	}
}

func (r row) has(test func(words) bool) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return test(wordsOf(cell)) })
}

// isTitle reports whether the first row stands above the header: it is alone in its row, or
// narrower than a row just below that reads like a header.
func isTitle(rows []row) bool {
	top := rows[0]
	if top.filledCells() == 1 || strings.HasPrefix(top.firstText(), "# ") && len(rows) > 1 && rows[1].filledCells() > 1 {
		return true
	}
	return slices.ContainsFunc(rows[1:min(len(rows), 4)], func(below row) bool {
		if below.filledCells() <= top.filledCells() || !below.has(words.isHeader) || slices.ContainsFunc(below.cells, isNumber) {
			return false
		}
		allHeaders := !below.has(func(w words) bool { return len(w) > 0 && !w.isHeader() })
		return !top.has(words.isHeader) && (below.number > top.number+1 || below.has(words.isQuestion)) ||
			allHeaders && (below.has(words.isQuestion) || !top.has(words.isQuestion))
	})
}

// startsWithData reports whether a table has no header, so that its first row must not be lost as one.
func (r *reader) startsWithData(t *table) bool {
	first := t.rows[0]
	below := t.rows[1:min(len(t.rows), 20)]
	corner := trim(first.cells[0])
	switch {
	case isNumber(corner) || isDate(corner) || len(below) > 0 && sameSeries(corner, trim(below[0].cells[0])):
		return true
	case corner == "" || wordsOf(corner).isHeader() && first.has(words.isQuestion): // a sheet of notes may name these too
		return false
	case r.isMentionedElsewhere(t, corner):
		return true
	}
	// Ids along the top are a matrix's header if numbers stand under them, and otherwise choices.
	isID := func(in row, i int) bool {
		return i < len(in.cells) && !isNumber(in.cells[i]) && r.isMentionedElsewhere(t, in.cells[i])
	}
	for i := range first.cells {
		if isID(first, i) && slices.ContainsFunc(below, func(row row) bool { return isID(row, i) }) {
			return true
		}
	}
	return len(below) > 0 && len(first.cells) == 2 && isNumber(first.cells[1]) && !wordsOf(corner).isHeader()
}

// dropRemarks drops each row that is one cell unlike the ids, such as "Exported on 1 March": it has more
// words than any, or a mark that none has. Such a row ranks nobody, and nobody ranks it.
func (r *reader) dropRemarks(t *table) {
	isMark := func(r rune) bool { return unicode.IsPunct(r) || unicode.IsSymbol(r) }
	longest := 0
	marks := map[rune]bool{}
	for _, row := range t.rows {
		if row.filledCells() > 1 {
			longest = max(longest, len(strings.Fields(row.firstText())))
			for _, r := range row.firstText() {
				marks[r] = true
			}
		}
	}
	t.rows = slices.DeleteFunc(t.rows, func(row row) bool {
		text := row.firstText()
		unlike := len(strings.Fields(text)) > longest || strings.ContainsFunc(text, func(r rune) bool { return isMark(r) && !marks[r] })
		if longest == 0 || row.filledCells() > 1 || !unlike || r.isMentionedElsewhere(t, text) {
			return false
		}
		r.warn(t.rowPlace(row), "is taken as a remark, and skipped: "+invalid.Quote(text))
		return true
	})
}

// dropIndex drops the row numbers that pandas and R write before a column of ids.
func (r *reader) dropIndex(t *table) {
	if t.header.number == 0 || len(t.columns) < 2 {
		return
	}
	index := &t.columns[0]
	next := &t.columns[1]
	if index.whole && (index.header == "" || strings.HasPrefix(index.header, "Unnamed: ")) && next.header != "" && next.ordinal == 0 &&
		!r.isMentionedElsewhere(t, next.option) && (next.words.side() != 0 || next.words.has(idWords) || !next.isMostlyNumbers() && !next.words.isQuestion()) {
		t.columns, t.noteParts = t.columns[1:], append(t.noteParts, "row numbers in "+t.columnName(0))
	}
}
