package build

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/problem"
)

// optionsOf returns whom each of some columns' headers names. With no header, they go in the others' order.
func (b *builder) optionsOf(t *layout.Table, columns []int, others *layout.IDList) []int {
	options := make([]int, len(columns))
	if !t.HasHeader() && len(columns) != len(others.IDs) && len(columns) > 0 {
		b.Fail(t.Place(), problem.WrongLength.Says("has no header, so its grid needs a column for each of the {wanted} "+others.Plural+
			", in their order, and not {count}",
			fmt.Sprint(len(others.IDs)), fmt.Sprint(len(columns))))
		return slices.Repeat([]int{layout.Nobody}, len(columns))
	}
	for i, c := range columns {
		options[i] = i
		if t.HasHeader() {
			_, option := layout.SplitOptionUnlessKnown(t.Columns[c].Header, others)
			options[i] = b.Resolve(t, t.Header, c, option, others)
		}
	}
	return options
}

// gridReader returns a reader for a matrix or a form's grid.
func (b *builder) gridReader(t *layout.Table, others *layout.IDList) rowReader {
	columns := t.ColumnsFor(layout.UseGrid)
	options := b.optionsOf(t, columns, others)
	origin := originOfCells(t, t.Order)
	contracts := make([]string, len(columns))
	for position, c := range columns {
		_, option := layout.SplitOptionUnlessKnown(t.Columns[c].Header, others)
		contracts[position] = b.contractNamed(t, option)
	}

	return func(i int) preferences {
		var list preferences
		for position, c := range columns {
			key, acceptable := b.readKey(t, t.Rows[i], c, t.Order)
			if acceptable && options[position] != layout.Nobody {
				list = append(list, preference{other: options[position], key: key, contract: contracts[position], row: i, column: c, origin: origin})
			}
		}
		return list
	}
}
