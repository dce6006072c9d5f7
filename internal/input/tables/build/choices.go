package build

import (
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/problem"
)

// choiceColumn is a column of choices.
type choiceColumn struct {
	column int
	place  int // a lower place is better, and columns with the same place are tied
}

// choiceLayout is how a table's columns of choices are read.
type choiceLayout struct {
	columns []choiceColumn // best first
	tiers   bool           // they are headed like tiers, so several names in a cell are meant as a tie
	// areNumbered says that they are a doctor's, and are headed 1st, 2nd and so on. The third is then the third, whatever is blank.
	areNumbered bool
}

// isWholeRanking reports whether one cell holds a whole ranking, so that the names in it are in order.
func (shape choiceLayout) isWholeRanking() bool { return len(shape.columns) == 1 && !shape.tiers }

// choicesReader returns a reader for columns of ids. There may be a choice or a tier in each of several columns, or a
// whole ranking in one.
func (b *builder) choicesReader(t *layout.Table, others *layout.IDList) rowReader {
	shape := choiceLayout{tiers: t.Has(layout.UseTiers)}
	shape.areNumbered = !shape.tiers && others == b.Hospitals
	place := 0
	previous := 0
	for _, c := range t.ColumnsFor(layout.UseChoices, layout.UseTiers) {
		ordinal := t.Columns[c].Ordinal
		if !shape.tiers || ordinal == 0 || ordinal != previous {
			place++
		}
		previous = ordinal
		shape.areNumbered = shape.areNumbered && ordinal == place
		shape.columns = append(shape.columns, choiceColumn{column: c, place: place})
	}
	return func(i int) preferences { return b.readChoices(t, i, shape, others) }
}

// readChoices returns the preferences in one row.
func (b *builder) readChoices(t *layout.Table, i int, shape choiceLayout, others *layout.IDList) preferences {
	var list preferences
	row := t.Rows[i]
	blanks := int32(0)
	for _, choice := range shape.columns {
		c := choice.column
		tiers, explicitOrder := layout.SplitList(t.Cell(row, c), others)
		before := len(list)
		ordered := explicitOrder || shape.isWholeRanking()
		if len(tiers) > 1 && !ordered && !shape.tiers {
			b.WarnOnce("tie", t.CellPlace(row, c),
				problem.TakenAsTie.Says(`names several for one choice, which are taken as tied; write "=" or ">" between them to be sure`))
		}

		for step, tier := range tiers {
			// An order within the cell adds less than 1 to the key, so it never reaches the next column's place.
			key := float64(choice.place)
			switch {
			case shape.isWholeRanking():
				key += float64(step)
			case ordered:
				key += float64(step) / float64(len(tiers))
			}
			for _, name := range tier {
				other := b.Resolve(t, row, c, name, others)
				if other != layout.Nobody {
					list = append(list, preference{
						other: other, key: key, contract: b.contractNamed(t, name), blanksBefore: blanks, row: i, column: c,
					})
				}
			}
		}
		if shape.areNumbered && len(list) == before {
			blanks++
		}
	}
	return list
}
