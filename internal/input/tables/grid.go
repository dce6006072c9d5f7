package tables

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// optionsOf returns whom each of some columns' headers names. With no header, they go in the others' order.
func (b *builder) optionsOf(t *table, columns []int, others *idList) []int {
	options := make([]int, len(columns))
	if !t.hasHeader() && len(columns) != len(others.ids) && len(columns) > 0 {
		b.fail(t.place(), problem.WrongLength.Says("has no header, so its grid needs a column for each of the {wanted} "+others.plural+
			", in their order, and not {count}",
			fmt.Sprint(len(others.ids)), fmt.Sprint(len(columns))))
		return slices.Repeat([]int{nobody}, len(columns))
	}
	for i, c := range columns {
		options[i] = i
		if t.hasHeader() {
			_, option := splitOptionUnlessKnown(t.columns[c].header, others)
			options[i] = b.resolve(t, t.header, c, option, others)
		}
	}
	return options
}

// gridReader returns a reader for a matrix or a form's grid.
func (b *builder) gridReader(t *table, others *idList) rowReader {
	columns := t.columnsFor(useGrid)
	options := b.optionsOf(t, columns, others)
	origin := t.originOfCells(t.order)

	return func(i int) preferences {
		var list preferences
		for position, c := range columns {
			key, acceptable := b.readKey(t, t.rows[i], c, t.order)
			if acceptable && options[position] != nobody {
				list = append(list, preference{other: options[position], key: key, row: i, column: c, origin: origin})
			}
		}
		return list
	}
}
