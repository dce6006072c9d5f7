package tables

import (
	"github.com/matchd/matchd/internal/problem"
)

// pairsReader returns a reader for a table with a row for each pair.
func (b *builder) pairsReader(t *table, others *idList) rowReader {
	keyColumn := t.columnFor(usePairOrder)
	origin := fromPlace
	if keyColumn != noColumn {
		origin = t.originOfCells(t.order)
	}
	return func(i int) preferences {
		row := t.rows[i]
		name := t.cell(row, t.pairColumn)
		if isBlank(name) { // This is the way to list someone who ranks nobody.
			return nil
		}
		other := b.resolve(t, row, t.pairColumn, name, others)

		key := float64(i)
		acceptable := true
		if keyColumn != noColumn {
			key, acceptable = b.readKey(t, row, keyColumn, t.order)
			if isBlank(t.cell(row, keyColumn)) {
				b.warn(t.cellPlace(row, keyColumn), problem.TakenAsBlank.Says(`is blank, so "{id}" is taken as unacceptable`, name))
			}
		}

		if other == nobody || !acceptable {
			return nil
		}
		return preferences{{other: other, key: key, row: i, column: t.pairColumn, origin: origin}}
	}
}
