package spreadsheet

import (
	"slices"
	"strings"
)

// findIDColumn picks the column of a table's own ids: one that other tables refer to, that is headed
// like one, that differs from row to row, and that comes early.
func (r *reader) findIDColumn(t *table) {
	const searched = 64
	options := idSet{} // that other tables have a column for
	for _, other := range slices.DeleteFunc(slices.Clone(r.tables), func(other *table) bool { return other == t }) {
		for _, c := range other.columns {
			options[foldID(c.option)] = c.header != "" && c.isMostlyNumbers()
		}
	}
	elsewhere := func(cell string) bool { return options.holds(cell) || r.isMentionedElsewhere(t, cell) }
	best := -1.0
	leading := true
	for i := range t.columns[:min(len(t.columns), searched)] {
		c := &t.columns[i]
		// A matrix's corner may say "preferences", over ids and not over lists.
		isCorner := leading && c.ordinal == 0 && c.mostlyDistinct && fractionOf(c.sample, func(cell string) bool { return strings.ContainsFunc(cell, isListMark) }) < 0.5
		if c.dateLike || c.numeric && !c.whole || len(c.sample) == 0 && len(t.rows) > 0 || c.numeric && (c.words.has(capacityWords) || c.words.has(maybeCapacityWords)) ||
			c.words.has(choiceWords) && !isCorner {
			continue
		}
		named := fractionOf(c.sample, elsewhere)
		if t.isResponseID(i) && named < 0.9 {
			continue
		}
		score := 0.0
		unique := c.mostlyDistinct && c.mostlyFilled && !t.sharesIDsWithNeighbour(i)
		if leading || unique {
			score = 1 + 4*named
		}
		if c.numeric && !leading && fractionOf(c.sample, func(cell string) bool { return len(cleanID(cell)) < 3 }) > 0.5 {
			score /= 4 // small numbers are in every table
		}
		for _, hint := range []bool{leading, c.words.side() != 0, c.words.has(idWords), c.words.has(nameWords) || c.words.has(idWords)} {
			score += pointsIf(hint, 0.5)
		}
		score = score + pointsIf(unique, 0.25)
		leading = false
		if score > best {
			best = score
			t.idColumn = i
		}
	}
	t.joinNames(elsewhere)
}

// joinNames makes ids of both columns of a name, unless other tables go by the one alone.
func (t *table) joinNames(elsewhere func(string) bool) {
	isPart := func(c int, part vocabulary) bool {
		return c >= 0 && c < len(t.columns) && len(t.columns[c].words) <= 3 && t.columns[c].words.has(part) && t.columns[c].words.has(nameWords)
	}
	for _, first := range []int{t.idColumn, t.idColumn - 1} {
		if isPart(first, givenNameWords) && isPart(first+1, familyNameWords) || isPart(first, familyNameWords) && isPart(first+1, givenNameWords) {
			if fractionOf(t.columns[t.idColumn].sample, elsewhere) < 0.5 {
				c := &t.columns[first]
				rest := t.columns[first+1]
				c.header = c.header + " + " + rest.header
				c.joinedIndex = rest.index
				c.mostlyDistinct = true
				t.idColumn = first
				t.columns = slices.Delete(t.columns, first+1, first+2)
			}
			return
		}
	}
}

// preferIDColumnOf makes a side's column the subject of a table of pairs whose first column is the other side's.
func (t *table) preferIDColumnOf(side side) {
	own := t.unusedWhere(func(c *column) bool { return c.words.side() == side && len(c.words) <= 2 && !c.words.has(choiceWords) })
	if subject := &t.columns[t.idColumn]; side != 0 && len(own) == 1 && subject.words.side() == -side && !subject.mostlyDistinct {
		t.idColumn = own[0]
	}
}

// isResponseID reports whether a column is a form's own id for each response, by which a second
// submission would pass for another doctor: "Response ID", or a number before the times of start and completion.
func (t *table) isResponseID(c int) bool {
	column := &t.columns[c]
	if column.words.has(responseWords) && column.words.has(idWords) {
		return true
	}
	return c+2 < len(t.columns) && t.columns[c+1].timestamps && t.columns[c+2].timestamps && column.whole
}

// sharesIDsWithNeighbour reports whether the next or the previous column holds some of the same ids, as columns of choices do.
func (t *table) sharesIDsWithNeighbour(c int) bool {
	near := idSet{}
	for _, other := range []int{c - 1, c + 1} {
		for i := 0; other >= 0 && other < len(t.columns) && i < len(t.columns[other].sample); i++ {
			near[foldID(t.columns[other].sample[i])] = true
		}
	}
	return fractionOf(t.columns[c].sample, near.holds) > 0.3
}
