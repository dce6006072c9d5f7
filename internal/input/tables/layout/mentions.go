package layout

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// GatherMentions adds everything in some rows that could be an id.
func (t *Table) GatherMentions(rows []load.Row) {
	if t.Mentions == nil {
		t.Mentions = spell.IDSet{}
	}
	seen := map[string]bool{}
	for _, row := range rows {
		for _, cell := range row.Cells {
			if !seen[cell] {
				seen[cell] = true
				t.Mentions.AddWithPieces(cell)
			}
		}
	}
	delete(t.Mentions, "")
}

// IsMentionedElsewhere reports whether any table but the given one mentions an id.
func (r *Reading) IsMentionedElsewhere(t *Table, id string) bool {
	folded := spell.Fold(id)
	mayBeInPieces := spell.HasListMark(id)
	return slices.ContainsFunc(r.Tables, func(other *Table) bool {
		if other == t {
			return false
		}
		if other.Mentions == nil {
			other.GatherMentions(other.Rows)
		}
		return other.Mentions[folded] || mayBeInPieces && other.Mentions.HoldsWholeOrInPieces(id)
	})
}
