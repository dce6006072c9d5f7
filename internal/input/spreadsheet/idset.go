package spreadsheet

import (
	"slices"
	"strings"
)

// gatherTokens notes everything in some rows that could be an id.
func (t *table) gatherTokens(rows []row) {
	seen := map[string]bool{}
	for _, row := range rows {
		for _, cell := range row.cells {
			if seen[cell] {
				continue
			}
			seen[cell] = true
			t.tokens[fold(cell)] = true
			for token := range strings.FieldsFuncSeq(cell, isListMark) {
				t.tokens[fold(token)] = true
				if parts := strings.Fields(token); len(parts) > 1 && share(parts, hasDigit) == 1 { // a list parted by spaces
					for _, part := range parts {
						t.tokens[fold(part)] = true
					}
				}
			}
			t.decimalCommas = t.decimalCommas || showsDecimalComma(cell)
		}
	}
	delete(t.tokens, "")
}

// ids returns all that a column holds.
func (t *table) ids(c int) keySet {
	ids := keySet{}
	for _, row := range t.rows {
		ids[fold(t.cell(row, c))] = true
	}
	delete(ids, "")
	return ids
}

// headerIDs returns what the headers of all but a table's own column would be, as a matrix's.
func (t *table) headerIDs() keySet {
	ids := keySet{}
	for _, c := range t.columns[t.subject+1:] {
		ids[fold(c.option)] = true
	}
	return ids
}

// likeness is the part of two sets' union that is in both.
func likeness(a, b keySet) float64 {
	both := 0
	for id := range a {
		if b[id] {
			both++
		}
	}
	return float64(both) / float64(max(1, len(a)+len(b)-both))
}

func (r *reader) isNamedElsewhere(t *table, id string) bool {
	return slices.ContainsFunc(r.tables, func(other *table) bool { return other != t && other.tokens.names(id) })
}

// keySet is a set of folded ids.
type keySet map[string]bool

func (s keySet) holds(cell string) bool { return s[fold(cell)] }

// names reports whether some tokens hold an id, whole or in the pieces that a list would cut it into.
func (s keySet) names(id string) bool {
	return s.holds(id) || strings.ContainsFunc(id, isListMark) && share(strings.FieldsFunc(id, isListMark), s.holds) == 1
}
