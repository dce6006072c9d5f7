package tables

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
