package infer

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// groupsPairs reports whether a column is like "Campus" before "Student" in a table with a row for each pair: it only
// gathers the ids of a later column. It does not if it names teams whose members all give the team's one list.
// isReferredTo says that other tables mention its cells.
func (g *guesser) groupsPairs(t *layout.Table, c int, isReferredTo bool) bool {
	const columnsSearched = 8
	col := &t.Columns[c]
	if col.Words.Side() == vocab.HospitalSide { // A supervisor gathers projects, but may rank for them.
		return false
	}
	isHeadedLikeIDs := col.Words.Side() != vocab.NoSide || col.Words.Has(vocab.ID) || col.Words.Has(vocab.Name)
	if isHeadedLikeIDs && isReferredTo {
		return false
	}
	if col.MostlyDistinct {
		return false
	}

	later := pick.Filter(pick.First(t.AllColumns()[c+1:], columnsSearched), func(other int) bool {
		return !g.isResponseID(t, other) && !t.Columns[other].DateLike
	})
	gathered := pick.Filter(later, func(other int) bool {
		return t.Columns[other].MostlyFilled && couldHoldIDs(t, other, false) && isGroupingOf(t, c, other) && !t.Columns[other].MostlyDistinct
	})
	gathered = pick.Filter(gathered, func(ids int) bool { return !membersChooseAlike(t, c, ids, later) })
	if len(gathered) == 0 {
		return false
	}

	namesASide := func(other int) bool {
		ids := &t.Columns[other]
		return ids.HasShortHeader() && ids.Words.Side() != vocab.NoSide && ids.Words.Side().Opposite() != col.Words.Side()
	}
	if slices.ContainsFunc(gathered, namesASide) {
		return true
	}

	// With no header to speak for the later column, this one must show no sign of holding the ids itself.
	pairsWith := func(other int) bool { return makeDistinctPairs(t, c, other) }
	return !isHeadedLikeIDs && !slices.ContainsFunc(later, pairsWith)
}

// membersChooseAlike reports whether all members of each group have the same rows. It compares those of the
// given columns that tell a member's rows apart, such as the choice and its rank.
func membersChooseAlike(t *layout.Table, groups, members int, columns []int) bool {
	compared := pick.Filter(columns, func(c int) bool { return makeDistinctPairs(t, members, c) })

	type groupRow struct{ group, cells string }
	membersOf := map[string]spell.IDSet{}
	timesGiven := map[groupRow]int{}
	for _, row := range t.Rows {
		group := spell.Fold(t.Cell(row, groups))
		if membersOf[group] == nil {
			membersOf[group] = spell.IDSet{}
		}
		membersOf[group].Add(t.Cell(row, members))

		cells := make([]string, len(compared))
		for i, c := range compared {
			cells[i] = spell.Fold(t.Cell(row, c))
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
func makeDistinctPairs(t *layout.Table, a, b int) bool {
	const nearlyAllPercent = 90
	pairs := map[[2]string]bool{}
	for _, row := range t.Rows {
		pairs[[2]string{spell.Fold(t.Cell(row, a)), spell.Fold(t.Cell(row, b))}] = true
	}
	return 100*len(pairs) >= nearlyAllPercent*len(t.Rows)
}

// isGroupingOf reports whether each id in one column always has the same group in another, and groups are far fewer than ids.
func isGroupingOf(t *layout.Table, groups, ids int) bool {
	const fewestIDsPerGroup = 1.5 // Fewer may be second submissions.
	groupOf := map[string]string{}
	for _, row := range t.Rows {
		id := spell.Fold(t.Cell(row, ids))
		group := spell.Fold(t.Cell(row, groups))
		if earlier, isKnown := groupOf[id]; isKnown && earlier != group {
			return false
		}
		groupOf[id] = group
	}
	return float64(len(groupOf)) >= fewestIDsPerGroup*float64(len(idsIn(t, groups)))
}
