package tables

import (
	"maps"
	"slices"
)

// choices reads columns of ids: a choice or a tier in each of several, or a whole ranking in one.
func (r *reader) choices(t *table, others *roster) rowReader {
	columns, keys := r.choiceColumns(t, others)
	if len(columns) == 0 {
		return nil
	}
	whole := len(columns) == 1 && !t.columns[columns[0]].words.has(tierWords)
	for _, c := range columns {
		t.columns[c].used = true
	}
	if t.how = append(t.how, "choices from "+t.label(columns[0])); len(columns) > 1 {
		t.how[len(t.how)-1] += " to " + t.label(columns[len(columns)-1])
	}
	return func(i int) (list preferences) {
		for place, c := range columns {
			for step, tier := range splitList(t.cell(t.rows[i], c), others) {
				for _, name := range tier {
					key := keys[place]
					if whole {
						key = step
					}
					if other := r.resolve(t, t.rows[i], c, name, others); other >= 0 {
						list = append(list, preference{other, float64(key), i, c})
					}
				}
			}
		}
		return list
	}
}

// choiceColumns returns the columns of choices, best first, each with a key that tied ones share.
func (r *reader) choiceColumns(t *table, others *roster) (columns, keys []int) {
	for _, name := range r.options.GetChoiceColumns() {
		if c := t.named(name); c >= 0 {
			columns, keys = append(columns, c), append(keys, len(keys))
		}
	}
	if len(columns) > 0 {
		return columns, keys
	}
	numbered := share(others.ids, isNumber) > 0.5
	names := func(c *column) bool {
		return share(c.sample[:min(len(c.sample), 50)], func(cell string) bool {
			return slices.ContainsFunc(slices.Concat(splitList(cell, others)...), others.knows)
		}) >= 0.5
	}
	// A header alone is enough, so that a column of misspelt names is reported and not passed over.
	columns = t.unused(func(c *column) bool {
		return c.words.has(choiceWords) && !c.dateLike && (numbered || !c.numeric) && (names(c) || c.words.ordinal() > 0 || len(c.words) == 1)
	})
	if len(columns) == 0 {
		columns = t.unused(func(c *column) bool { return names(c) && !c.words.has(scoreWords) })
	}
	if len(columns) == 0 {
		return nil, nil
	}
	columns = r.withNeighbours(t, columns, names)
	byKey := func(key func(place, c int) int) {
		keys = keys[:0]
		for place, c := range columns {
			keys = append(keys, key(place, c))
		}
	}
	byKey(func(_, c int) int { return t.columns[c].words.ordinal() })
	tiers := t.columns[columns[0]].words.has(tierWords)
	if slices.Contains(keys, 0) || !tiers && len(slices.Compact(slices.Sorted(slices.Values(keys)))) < len(keys) {
		byKey(func(place, _ int) int { return place })
		return columns, keys
	}
	slices.SortStableFunc(columns, func(a, b int) int { return t.columns[a].words.ordinal() - t.columns[b].words.ordinal() })
	slices.Sort(keys)
	return columns, keys
}

// withNeighbours adds the columns that continue a run of choices: those headed alike, and those with
// no header that follow one. Any other that holds such ids, such as last year's placement, gets a warning.
func (r *reader) withNeighbours(t *table, columns []int, names func(*column) bool) []int {
	shapes, chosen := map[string]bool{}, map[int]bool{}
	for _, c := range columns {
		shapes[shape(t.columns[c].header)], chosen[c] = true, true
	}
	for _, c := range t.unused(func(*column) bool { return true }) {
		switch column := &t.columns[c]; {
		case chosen[c]:
		case column.header != "" && shapes[shape(column.header)], column.header == "" && chosen[c-1] && (t.header.number > 0 || c+1 < len(t.columns) || names(column)),
			chosen[c-1] && chosen[c+1] && names(column), column.words.ordinal() > 0 && names(column) && !column.numeric:
			chosen[c] = true
		case names(column) && !column.numeric:
			r.repair(t.at(t.header, c), t.label(c)+" holds ids but is not headed like a choice, and is skipped; to use it, name the columns (--choice-columns)")
		}
	}
	return slices.Sorted(maps.Keys(chosen))
}
