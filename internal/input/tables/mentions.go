package tables

import "slices"

// gatherMentions adds everything in some rows that could be an id.
func (t *table) gatherMentions(rows []row) {
	if t.mentions == nil {
		t.mentions = idSet{}
	}
	seen := map[string]bool{}
	for _, row := range rows {
		for _, cell := range row.cells {
			if !seen[cell] {
				seen[cell] = true
				t.mentions.addWithPieces(cell)
			}
		}
	}
	delete(t.mentions, "")
}

// isMentionedElsewhere reports whether any table but the given one mentions an id.
func (r *reader) isMentionedElsewhere(t *table, id string) bool {
	folded := foldID(id)
	mayBeInPieces := hasListMark(id)
	return slices.ContainsFunc(r.tables, func(other *table) bool {
		if other == t {
			return false
		}
		if other.mentions == nil {
			other.gatherMentions(other.rows)
		}
		return other.mentions[folded] || mayBeInPieces && other.mentions.holdsWholeOrInPieces(id)
	})
}
