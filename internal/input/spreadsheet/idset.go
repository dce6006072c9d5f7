package spreadsheet

import (
	"slices"
	"strings"
)

// gatherMentions notes everything in some rows that could be an id.
func (t *table) gatherMentions(rows []row) {
	seen := map[string]bool{}
	for _, row := range rows {
		for _, cell := range row.cells {
			if seen[cell] {
				continue
			}
			seen[cell] = true
			t.mentions[foldID(cell)] = true
			for token := range strings.FieldsFuncSeq(cell, isListMark) {
				t.mentions[foldID(token)] = true
				if parts := strings.Fields(token); len(parts) > 1 && fractionOf(parts, hasDigit) == 1 { // a list parted by spaces
					for _, part := range parts {
						t.mentions[foldID(part)] = true
					}
				}
			}
			t.decimalCommas = t.decimalCommas || showsDecimalComma(cell)
		}
	}
	delete(t.mentions, "")
}

// idsIn returns all that a column holds.
func (t *table) idsIn(c int) idSet {
	ids := idSet{}
	for _, row := range t.rows {
		ids[foldID(t.cell(row, c))] = true
	}
	delete(ids, "")
	return ids
}

// headerIDs returns what the headers of all but a table's own column would be, as a matrix's.
func (t *table) headerIDs() idSet {
	ids := idSet{}
	for _, c := range t.columns[t.idColumn+1:] {
		ids[foldID(c.option)] = true
	}
	return ids
}

// similarity is the part of two sets' union that is in both.
func similarity(a, b idSet) float64 {
	both := 0
	for id := range a {
		if b[id] {
			both++
		}
	}
	return float64(both) / float64(max(1, len(a)+len(b)-both))
}

func (r *reader) isMentionedElsewhere(t *table, id string) bool {
	return slices.ContainsFunc(r.tables, func(other *table) bool { return other != t && other.mentions.holdsWholeOrInPieces(id) })
}

// idSet is a set of folded ids.
type idSet map[string]bool

func (s idSet) holds(cell string) bool { return s[foldID(cell)] }

// holdsWholeOrInPieces reports whether some tokens hold an id, whole or in the pieces that a list would cut it into.
func (s idSet) holdsWholeOrInPieces(id string) bool {
	return s.holds(id) || strings.ContainsFunc(id, isListMark) && fractionOf(strings.FieldsFunc(id, isListMark), s.holds) == 1
}
