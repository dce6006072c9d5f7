package build

import (
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// pairsReader returns a reader for a table with a row for each pair.
func (b *builder) pairsReader(t *layout.Table, others *layout.IDList) rowReader {
	keyColumn := t.ColumnFor(layout.UsePairOrder)
	origin := fromPlace
	if keyColumn != layout.NoColumn {
		origin = originOfCells(t, t.Order)
	}
	return func(i int) preferences {
		row := t.Rows[i]
		name := t.Cell(row, t.PairColumn)
		if spell.IsBlank(name) { // This is the way to list someone who ranks nobody.
			return nil
		}
		other := b.Resolve(t, row, t.PairColumn, name, others)

		key := float64(i)
		acceptable := true
		if keyColumn != layout.NoColumn {
			key, acceptable = b.readKey(t, row, keyColumn, t.Order)
			if spell.IsBlank(t.Cell(row, keyColumn)) {
				b.Warn(t.CellPlace(row, keyColumn), problem.TakenAsBlank.Says(`is blank, so "{id}" is taken as unacceptable`, name))
			}
		}

		if other == layout.Nobody || !acceptable {
			return nil
		}
		return preferences{{other: other, key: key, contract: b.contractOfPair(t, i, other), row: i, column: t.PairColumn, origin: origin}}
	}
}
