package tables

import (
	"slices"
	"strings"
)

// groupsPairs reports whether a column is like "Campus" before "Student" in a table with a row for each pair: it only
// gathers the ids of a later column. It does not if it names teams whose members all give the team's one list.
// isReferredTo says that other tables mention its cells.
func (t *table) groupsPairs(c int, isReferredTo bool) bool {
	const columnsSearched = 8
	col := &t.columns[c]
	if col.words.side() == hospitalSide { // A supervisor gathers projects, but may rank for them.
		return false
	}
	isHeadedLikeIDs := col.words.side() != noSide || col.words.has(idWords) || col.words.has(nameWords)
	if isHeadedLikeIDs && isReferredTo {
		return false
	}
	if !t.repeatsOften(c) {
		return false
	}

	later := filter(firstN(t.allColumns()[c+1:], columnsSearched), func(other int) bool {
		return !t.isResponseID(other) && !t.columns[other].dateLike
	})
	gathered := filter(later, func(other int) bool {
		return t.columns[other].mostlyFilled && t.couldHoldIDs(other, false) && t.isGroupingOf(c, other) && t.repeatsOften(other)
	})
	gathered = filter(gathered, func(ids int) bool { return !t.membersChooseAlike(c, ids, later) })
	if len(gathered) == 0 {
		return false
	}

	namesASide := func(other int) bool {
		ids := &t.columns[other]
		return ids.hasShortHeader() && ids.words.side() != noSide && ids.words.side().opposite() != col.words.side()
	}
	if slices.ContainsFunc(gathered, namesASide) {
		return true
	}

	// With no header to speak for the later column, this one must show no sign of holding the ids itself.
	pairsWith := func(other int) bool { return t.makeDistinctPairs(c, other) }
	return !isHeadedLikeIDs && !slices.ContainsFunc(later, pairsWith)
}

// repeatsOften reports whether a column is not mostly distinct. It goes past the sample, which repeats nobody in a
// long table that is sorted by choice or by rank.
func (t *table) repeatsOften(c int) bool {
	return !t.columns[c].mostlyDistinct || 100*len(t.idsIn(c)) < distinctPercent*len(t.rows)
}

// membersChooseAlike reports whether all members of each group have the same rows. It compares those of the
// given columns that tell a member's rows apart, such as the choice and its rank.
func (t *table) membersChooseAlike(groups, members int, columns []int) bool {
	compared := filter(columns, func(c int) bool { return t.makeDistinctPairs(members, c) })

	type groupRow struct{ group, cells string }
	membersOf := map[string]idSet{}
	timesGiven := map[groupRow]int{}
	for _, row := range t.rows {
		group := foldID(t.cell(row, groups))
		if membersOf[group] == nil {
			membersOf[group] = idSet{}
		}
		membersOf[group].add(t.cell(row, members))

		cells := make([]string, len(compared))
		for i, c := range compared {
			cells[i] = foldID(t.cell(row, c))
		}
		timesGiven[groupRow{group, strings.Join(cells, "\x00")}]++
	}

	for given, times := range timesGiven {
		if times != len(membersOf[given.group]) {
			return false
		}
	}
	return true
}

// makeDistinctPairs reports whether two columns together tell nearly all rows apart.
func (t *table) makeDistinctPairs(a, b int) bool {
	const nearlyAllPercent = 90
	pairs := map[[2]string]bool{}
	for _, row := range t.rows {
		pairs[[2]string{foldID(t.cell(row, a)), foldID(t.cell(row, b))}] = true
	}
	return 100*len(pairs) >= nearlyAllPercent*len(t.rows)
}

// isGroupingOf reports whether each id in one column always has the same group in another, and groups are far fewer than ids.
func (t *table) isGroupingOf(groups, ids int) bool {
	const fewestIDsPerGroup = 1.5 // Fewer may be second submissions.
	groupOf := map[string]string{}
	for _, row := range t.rows {
		id := foldID(t.cell(row, ids))
		group := foldID(t.cell(row, groups))
		if earlier, isKnown := groupOf[id]; isKnown && earlier != group {
			return false
		}
		groupOf[id] = group
	}
	return float64(len(groupOf)) >= fewestIDsPerGroup*float64(len(t.idsIn(groups)))
}
