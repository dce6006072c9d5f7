package tables

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/invalid"
)

func (r row) namesColumns() bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return wordsOf(cell).isHeader() })
}

// findHeaders drops each table's title rows, and parts its header from its body.
func (r *reader) findHeaders(tables []*table) {
	for _, t := range tables {
		if t.tokens = (keySet{}); !slices.ContainsFunc(t.rows, func(r row) bool { return r.filled() > 1 }) {
			continue
		}
		for isTitle(t.rows) {
			r.repair(t.rowName(t.rows[0]), "is taken as a title, and skipped: "+invalid.Quote(t.rows[0].first()))
			t.rows = t.rows[1:]
		}
		t.gatherTokens()
	}
	for _, t := range tables {
		if len(t.rows) == 0 {
			continue
		}
		if r.startsWithData(t) {
			t.how = append(t.how, "no header")
		} else {
			t.header, t.rows = t.rows[0], t.rows[1:]
		}
		t.survey()
	}
}

// isTitle reports whether the first row stands above the header: it is alone in its row, or much
// narrower than a row just below that reads like a header.
func isTitle(rows []row) bool {
	filled := rows[0].filled()
	if filled == 1 || strings.HasPrefix(rows[0].first(), "# ") && len(rows) > 1 && rows[1].filled() > 1 {
		return true
	}
	return slices.ContainsFunc(rows[1:min(len(rows), 4)], func(below row) bool {
		return below.filled() > filled && below.namesColumns() &&
			!slices.ContainsFunc(below.cells, isNumber) && (below.number > rows[0].number+1 && !rows[0].namesColumns() || below.allNameColumns())
	})
}

func (r row) allNameColumns() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return trim(cell) != "" && !wordsOf(cell).isHeader() })
}

// gatherTokens notes everything below the first row that could be an id.
func (t *table) gatherTokens() {
	seen := map[string]bool{}
	for _, row := range t.rows[1:] {
		for _, cell := range row.cells {
			if seen[cell] {
				continue
			}
			seen[cell], t.tokens[fold(cell)] = true, true
			for token := range strings.FieldsFuncSeq(cell, isListMark) {
				t.tokens[fold(token)] = true
			}
			t.decimalCommas = t.decimalCommas || showsDecimalComma(cell)
		}
	}
	delete(t.tokens, "")
}

// startsWithData reports whether a table has no header, so that its first row must not be lost as one.
func (r *reader) startsWithData(t *table) bool {
	first := t.rows[0]
	elsewhere := func(cell string) bool { return r.isNamedElsewhere(t, cell) }
	corner := trim(first.cells[0])
	if isNumber(corner) || isDate(corner) || corner != "" && elsewhere(corner) {
		return true
	}
	if corner == "" || len(t.rows) == 1 {
		return false
	}
	if below := trim(t.rows[1].cells[0]); shape(corner) == shape(below) && shape(corner) != corner {
		return true
	}
	// Ids along the top are a matrix's header if numbers stand under them, and otherwise choices.
	for i, cell := range first.cells {
		if i < len(t.rows[1].cells) && !isNumber(cell) && elsewhere(cell) && !isNumber(t.rows[1].cells[i]) && elsewhere(t.rows[1].cells[i]) {
			return true
		}
	}
	return len(first.cells) == 2 && isNumber(first.cells[1]) && !wordsOf(corner).isHeader()
}
