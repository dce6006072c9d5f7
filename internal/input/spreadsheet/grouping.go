package spreadsheet

import "slices"

// groupsPairs reports whether a column is like "Campus" before "Student" in a table with a row for each pair. Its header
// says nothing of ids, it makes distinct pairs with no other column, and it only gathers the ids of a later one.
func (t *table) groupsPairs(c int) bool {
	const columnsSearched = 8
	col := &t.columns[c]
	if col.mostlyDistinct || col.words.side() != noSide || col.words.has(idWords) || col.words.has(nameWords) {
		return false
	}
	later := filter(firstN(t.allColumns()[c+1:], columnsSearched), func(other int) bool { return !t.isResponseID(other) })
	gathers := func(other int) bool {
		ids := &t.columns[other]
		return ids.mostlyFilled && !ids.mostlyDistinct && t.couldHoldIDs(other, false) && t.isGroupingOf(c, other)
	}
	pairsWith := func(other int) bool { return !t.columns[other].dateLike && t.makeDistinctPairs(c, other) }
	return slices.ContainsFunc(later, gathers) && !slices.ContainsFunc(later, pairsWith)
}

// makeDistinctPairs reports whether two columns together tell nearly all rows apart.
func (t *table) makeDistinctPairs(a, b int) bool {
	const nearlyAllPercent = 90
	pairs := map[[2]string]bool{}
	for _, row := range t.rows {
		pairs[[2]string{foldID(t.cell(row, a)), foldID(t.cell(row, b))}] = true
	}
	return 100*len(pairs) >= nearlyAllPercent*len(t.rows)
}

// isGroupingOf reports whether each id in one column always has the same group in another, and groups are far fewer than ids.
func (t *table) isGroupingOf(groups, ids int) bool {
	const fewestIDsPerGroup = 1.5 // Fewer may be second submissions.
	groupOf := map[string]string{}
	for _, row := range t.rows {
		id := foldID(t.cell(row, ids))
		group := foldID(t.cell(row, groups))
		if earlier, isKnown := groupOf[id]; isKnown && earlier != group {
			return false
		}
		groupOf[id] = group
	}
	return float64(len(groupOf)) >= fewestIDsPerGroup*float64(len(t.idsIn(groups)))
}
