package spreadsheet

import (
	"slices"
)

// choicesReader reads columns of ids: a choice or a tier in each of several, or a whole ranking in one.
func (r *reader) choicesReader(t *table, others *idList) rowReader {
	columns, keys := r.choiceColumns(t, others)
	if len(columns) == 0 {
		return nil
	}
	tiered := t.columns[columns[0]].words.has(tierWords)
	whole := len(columns) == 1 && !tiered
	for _, c := range columns {
		t.columns[c].used = true
	}
	t.noteParts = append(t.noteParts, "choices from "+t.label(columns[0]))
	if len(columns) > 1 {
		t.noteParts[len(t.noteParts)-1] += " to " + t.label(columns[len(columns)-1])
	}
	return func(i int) (list preferences) {
		row := t.rows[i]
		for place, c := range columns {
			tiers, spelt := splitList(t.cell(row, c), others)
			if len(tiers) > 1 && !whole && !spelt && !tiered {
				r.warnOnce(t, "tie", t.cellPlace(row, c), `names several for one choice, which are taken as tied; write "=" or ">" between them to be sure`)
			}
			for step, tier := range tiers {
				key := float64(keys[place])
				if whole || spelt {
					key += float64(step) / float64(len(tiers))
				}
				for _, name := range tier {
					if other := r.resolve(t, row, c, name, others); other >= 0 {
						list = append(list, preference{other, key, i, c})
					}
				}
			}
		}
		return list
	}
}

// choiceColumns returns the columns of choices, best first, each with a key that tied ones share.
func (r *reader) choiceColumns(t *table, others *idList) (columns, keys []int) {
	for _, name := range r.options.GetChoiceColumns() {
		if c := t.columnHeaded(name); c >= 0 {
			columns = append(columns, c)
			keys = append(keys, len(keys))
		}
	}
	if len(columns) > 0 {
		return columns, keys
	}
	columns = r.findChoices(t, others)
	for _, c := range columns {
		keys = append(keys, t.columns[c].ordinal)
	}
	repeated := len(slices.Compact(slices.Sorted(slices.Values(keys)))) < len(keys)
	if slices.Contains(keys, 0) || repeated && !t.columns[columns[0]].words.has(tierWords) {
		return columns, columns // left to right
	}
	slices.SortStableFunc(columns, func(a, b int) int { return t.columns[a].ordinal - t.columns[b].ordinal })
	slices.Sort(keys)
	return columns, keys
}
