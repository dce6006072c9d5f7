package tables

// dropResults sets aside the results that matchd wrote beside its input, unless the match cannot do without them.
func (g *guesser) dropResults() {
	tablesNeeded := 2 // A match needs one of doctors and one of hospitals.
	if g.defaultCapacity() != nil {
		tablesNeeded = 1
	}
	tables := g.tablesIn(roleUnknown)
	results := filter(tables, func(t *table) bool { return t.isResult() })
	if len(tables)-len(results) < tablesNeeded {
		return
	}

	for _, t := range results {
		t.role = roleIgnored
		g.notes = append(g.notes, t.name+": a result of matchd, and not part of the match")
	}
}
