package spreadsheet

import "slices"

// choiceColumn is a column of choices.
type choiceColumn struct {
	column int
	place  int // a lower place is better, and columns with the same place are tied
}

// choiceLayout is how a table's columns of choices are read.
type choiceLayout struct {
	columns []choiceColumn // best first
	tiers   bool           // they are headed like tiers, so several names in a cell are meant as a tie
}

// isWholeRanking reports whether one cell holds a whole ranking, so that the names in it are in order.
func (layout choiceLayout) isWholeRanking() bool { return len(layout.columns) == 1 && !layout.tiers }

// choicesReader returns a reader for columns of ids, or nil if the table has none. There may be a choice or a tier
// in each of several columns, or a whole ranking in one.
func (r *reader) choicesReader(t *table, others *idList) rowReader {
	columns := r.namedChoiceColumns(t)
	if len(columns) == 0 {
		columns = t.orderChoices(r.findChoices(t, others))
	}
	if len(columns) == 0 {
		return nil
	}

	for _, choice := range columns {
		t.columns[choice.column].used = true
	}
	first := columns[0].column
	note := "choices from " + t.label(first)
	if len(columns) > 1 {
		note += " to " + t.label(columns[len(columns)-1].column)
	}
	t.note(note)

	layout := choiceLayout{columns: columns, tiers: t.columns[first].words.has(tierWords)}
	return func(i int) preferences { return r.readChoices(t, i, layout, others) }
}

// readChoices returns the preferences in one row.
func (r *reader) readChoices(t *table, i int, layout choiceLayout, others *idList) preferences {
	var list preferences
	row := t.rows[i]
	for _, choice := range layout.columns {
		c := choice.column
		tiers, explicitOrder := splitList(t.cell(row, c), others)
		ordered := explicitOrder || layout.isWholeRanking()
		if len(tiers) > 1 && !ordered && !layout.tiers {
			r.warnOnce(t, "tie", t.cellPlace(row, c),
				`names several for one choice, which are taken as tied; write "=" or ">" between them to be sure`)
		}

		for step, tier := range tiers {
			// An order within the cell adds less than 1 to the key, so it never reaches the next column's place.
			key := float64(choice.place)
			if ordered {
				key += float64(step) / float64(len(tiers))
			}
			for _, name := range tier {
				other := r.resolve(t, row, c, name, others)
				if other != nobody {
					list = append(list, preference{other: other, key: key, row: i, column: c})
				}
			}
		}
	}
	return list
}

// namedChoiceColumns returns those of the columns of choices named in the options that a table has.
func (r *reader) namedChoiceColumns(t *table) []choiceColumn {
	var columns []choiceColumn
	for _, header := range r.options.GetChoiceColumns() {
		if c := t.columnHeaded(header); c != noColumn {
			columns = append(columns, choiceColumn{column: c, place: len(columns)})
		}
	}
	return columns
}

// orderChoices puts columns of choices best first: by the numbers in their headers, or else from left to right.
func (t *table) orderChoices(columns []int) []choiceColumn {
	byHeader := t.headersGiveOrder(columns)
	choices := make([]choiceColumn, len(columns))
	for i, c := range columns {
		choices[i] = choiceColumn{column: c, place: c}
		if byHeader {
			choices[i].place = t.columns[c].ordinal
		}
	}

	slices.SortStableFunc(choices, func(a, b choiceColumn) int { return a.place - b.place })
	return choices
}

// headersGiveOrder reports whether every header names a place. Only tiers may name the same place twice.
func (t *table) headersGiveOrder(columns []int) bool {
	seen := map[int]bool{}
	for _, c := range columns {
		place := t.columns[c].ordinal
		if place == 0 {
			return false
		}
		if seen[place] && !t.columns[columns[0]].words.has(tierWords) {
			return false
		}
		seen[place] = true
	}
	return true
}
