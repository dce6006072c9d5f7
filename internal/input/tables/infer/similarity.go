package infer

import (
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// mostlySame is the similarity above which two sets of ids are taken to be the same side's.
const mostlySame = 0.5

// similarity is the fraction of two sets' union that is in both: 1 for equal sets, and 0 for sets with nothing in common.
func similarity(a, b spell.IDSet) float64 {
	inBoth := countInBoth(a, b)
	inEither := len(a) + len(b) - inBoth
	return float64(inBoth) / float64(max(1, inEither))
}

func countInBoth(a, b spell.IDSet) (count int) {
	for id := range a {
		if b[id] {
			count++
		}
	}
	return count
}

// idsIn returns all that a column holds.
func idsIn(t *layout.Table, c int) spell.IDSet {
	ids := spell.IDSet{}
	for _, row := range t.Rows {
		ids.Add(t.Cell(row, c))
	}
	delete(ids, "")
	return ids
}

// ownIDs returns all that a table's id column holds.
func ownIDs(t *layout.Table) spell.IDSet { return idsIn(t, t.IDColumn) }

// headerIDs returns the ids that would run along the top of a table if it were a matrix.
func headerIDs(t *layout.Table) spell.IDSet {
	ids := spell.IDSet{}
	for _, col := range t.Columns[t.IDColumn+1:] {
		ids.Add(col.Option)
	}
	return ids
}
