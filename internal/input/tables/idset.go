package tables

import (
	"slices"
	"strings"
)

// idSet is a set of folded ids. The heuristics use such sets to compare tables before any id is known for certain.
type idSet map[string]bool

func (s idSet) add(cell string) { s[foldID(cell)] = true }

func (s idSet) holds(cell string) bool { return s[foldID(cell)] }

// holdsWholeOrInPieces is like holds, but also finds an id such as "Art, Design" that was cut up as if it were a list.
func (s idSet) holdsWholeOrInPieces(id string) bool {
	if s.holds(id) {
		return true
	}
	return hasListMark(id) && allPass(strings.FieldsFunc(id, isListMark), s.holds)
}

// mostlySame is the similarity above which two sets of ids are taken to be the same side's.
const mostlySame = 0.5

// similarity is the fraction of two sets' union that is in both: 1 for equal sets, and 0 for sets with nothing in common.
func similarity(a, b idSet) float64 {
	inBoth := countInBoth(a, b)
	inEither := len(a) + len(b) - inBoth
	return float64(inBoth) / float64(max(1, inEither))
}

func countInBoth(a, b idSet) (count int) {
	for id := range a {
		if b[id] {
			count++
		}
	}
	return count
}

// idsIn returns all that a column holds.
func (t *table) idsIn(c int) idSet {
	ids := idSet{}
	for _, row := range t.rows {
		ids.add(t.cell(row, c))
	}
	delete(ids, "")
	return ids
}

// ownIDs returns all that a table's id column holds.
func (t *table) ownIDs() idSet { return t.idsIn(t.idColumn) }

// headerIDs returns the ids that would run along the top of a table if it were a matrix.
func (t *table) headerIDs() idSet {
	ids := idSet{}
	for _, col := range t.columns[t.idColumn+1:] {
		ids.add(col.option)
	}
	return ids
}

// gatherMentions records everything in some rows that could be an id. Since it sees every cell, it looks out
// for decimal commas too.
func (t *table) gatherMentions(rows []row) {
	seen := map[string]bool{}
	for _, row := range rows {
		for _, cell := range row.cells {
			if seen[cell] {
				continue
			}
			seen[cell] = true

			t.mentions.addWithPieces(cell)
			if !t.decimalCommas {
				t.decimalCommas = showsDecimalComma(cell)
			}
		}
	}
	delete(t.mentions, "")
}

// addWithPieces adds a cell, and each name that it would hold if it were a list.
func (s idSet) addWithPieces(cell string) {
	s.add(cell)
	for piece := range strings.FieldsFuncSeq(cell, isListMark) {
		s.add(piece)

		// "S1 S2 S3" is a list parted by spaces, but "Lab 3" is one name.
		if parts := strings.Fields(piece); len(parts) > 1 && allPass(parts, hasDigit) {
			for _, part := range parts {
				s.add(part)
			}
		}
	}
}

// isMentionedElsewhere reports whether any table but the given one mentions an id.
func (r *reader) isMentionedElsewhere(t *table, id string) bool {
	folded := foldID(id)
	mayBeInPieces := hasListMark(id)
	return slices.ContainsFunc(r.tables, func(other *table) bool {
		return other != t && (other.mentions[folded] || mayBeInPieces && other.mentions.holdsWholeOrInPieces(id))
	})
}
