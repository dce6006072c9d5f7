package infer

import (
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
)

// dropResults sets aside the results that matchd wrote beside its input, unless the match cannot do without them.
func (g *guesser) dropResults() {
	tablesNeeded := 2 // A match needs one of doctors and one of hospitals.
	if g.defaultCapacity() != nil {
		tablesNeeded = 1
	}
	tables := g.TablesIn(layout.RoleUnknown)
	results := pick.Filter(tables, func(t *layout.Table) bool { return t.IsResult() })
	if len(tables)-len(results) < tablesNeeded {
		return
	}

	for _, t := range results {
		t.Role = layout.RoleIgnored
		g.Notes = append(g.Notes, t.Name+": a result of matchd, and not part of the match")
	}
}
