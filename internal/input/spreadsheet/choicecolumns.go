package spreadsheet

import (
	"slices"
	"strings"
)

// findChoices returns the surest columns of choices and those that continue them, left to right. Any other
// that holds such ids, such as last year's placement, gets a warning.
func (r *reader) findChoices(t *table, others *idList) (columns []int) {
	numbered := fractionOf(others.ids, isNumber) > 0.5
	names := make([]bool, len(t.columns))
	for c, column := range t.columns {
		names[c] = !column.used && fractionOf(column.sample[:min(len(column.sample), 50)], func(cell string) bool {
			tiers, _ := splitList(cell, others)
			return slices.ContainsFunc(slices.Concat(tiers...), others.knows)
		}) >= 0.5
	}
	chosen := make([]bool, len(t.columns)+1)
	shapes := map[string]bool{}
	for _, c := range r.surestChoices(t, names, numbered) {
		chosen[c] = true
		shapes[maskNumbers(t.columns[c].header)] = true
	}
	for _, c := range t.unusedWhere(func(*column) bool { return true }) {
		column := &t.columns[c]
		follows := c > 0 && chosen[c-1]
		switch {
		case chosen[c]:
		case column.header == "":
			chosen[c] = follows && (numbered || !column.numeric || t.header.number > 0)
		case shapes[maskNumbers(column.header)]:
			chosen[c] = true
		case names[c]:
			chosen[c] = follows && (chosen[c+1] || t.headedAlike(c-1, c)) || chosen[c+1] && t.headedAlike(c, c+1) || t.isPlaced(c) && !column.numeric && len(shapes) > 0
		case follows && t.headedAlike(c-1, c): // its few names may all be misspelt
			before := &t.columns[c-1]
			chosen[c] = maskNumbers(before.header) == before.header && !column.words.has(nameWords) && (column.ordinal == 0 || column.ordinal != before.ordinal)
		}
		if chosen[c] {
			columns = append(columns, c)
		} else if names[c] && !column.numeric {
			r.warn(t.cellPlace(t.header, c), t.label(c)+" holds ids but is not headed like the choices, and is skipped; to use it, name the columns (--choice-columns)")
		}
	}
	return columns
}

// surestChoices narrows the columns by each kind of evidence in turn, passing over a kind that none has.
func (r *reader) surestChoices(t *table, names []bool, numbered bool) (columns []int) {
	filled := map[int]bool{} // the places that have a column of ids
	for c, column := range t.columns {
		filled[column.ordinal] = filled[column.ordinal] || names[c] && column.words.has(choiceWords)
	}
	// A header alone is enough, so that a column of misspelt names is reported. "Why is it your first choice?" is not.
	headed := func(c int) bool {
		column := &t.columns[c]
		return column.words.has(choiceWords) && !column.dateLike && (numbered || !column.numeric) &&
			(names[c] || !filled[column.ordinal] && (column.ordinal > 0 || len(column.words) == 1))
	}
	columns = slices.DeleteFunc(t.unusedWhere(func(*column) bool { return true }), func(c int) bool {
		return !headed(c) && (!names[c] || t.columns[c].words.has(scoreWords))
	})
	narrow := func(test func(c int) bool) bool {
		passed := slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return !test(c) })
		if len(passed) > 0 {
			columns = passed
		}
		return len(passed) > 0
	}
	inRun := func(c int) bool {
		return c > 0 && names[c-1] && t.headedAlike(c-1, c) || c+1 < len(names) && names[c+1] && t.headedAlike(c, c+1)
	}
	isHeaded := narrow(headed)
	if len(columns) == 0 || narrow(t.isPlaced) || narrow(inRun) {
		return columns
	}
	if first := &t.columns[columns[0]]; len(columns) > 1 {
		r.warn(t.cellPlace(t.header, columns[0]), "starts columns of ids whose headers give no order, so they are taken as choices from left to right; name them (--choice-columns) to confirm")
	} else if !isHeaded && first.header != "" && (first.words.side() == 0 || len(first.words) > 2) {
		r.warn(t.cellPlace(t.header, columns[0]), t.label(columns[0])+" is taken as the ranking, being the only column of ids; name it (--choice-columns) to confirm")
	}
	return columns
}

// isPlaced reports whether a header has a number that could be a place in a ranking, as a year could not.
func (t *table) isPlaced(c int) bool {
	return 0 < t.columns[c].ordinal && t.columns[c].ordinal <= len(t.columns)
}

// headedAlike reports whether two headers differ in one word at most. Where words run together, they must end alike.
func (t *table) headedAlike(left, right int) bool {
	a := t.columns[left].words
	b := t.columns[right].words
	if len(a) != len(b) {
		return false
	}
	if len(a) == 1 {
		const ending = 6 // bytes: "wunsch", or two Chinese characters
		return a[0] == b[0] || len(a[0]) > ending && strings.HasSuffix(b[0], a[0][len(a[0])-ending:])
	}
	different := 0
	for i := range a {
		if a[i] != b[i] {
			different++
		}
	}
	return different <= 1
}
