package tables

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// This file gives the columns their uses as a layout says.

// statedColumns returns the columns that a layout names for a use, and reports those that it cannot find.
func (r *reader) statedColumns(t *table, u use, names []string) (columns []int) {
	if len(names) == 0 {
		return nil
	}
	byHeader := map[string][]int{}
	byLetters := map[string]int{} // A table with no header may have thousands of columns, each named so.
	for c := range t.columns {
		byLetters[t.columnName(c)] = c
		byHeader[t.columns[c].foldedHeader] = append(byHeader[t.columns[c].foldedHeader], c)
	}
	delete(byHeader, "")

	for _, name := range names {
		found := byHeader[foldID(name)]
		if c, isLetters := byLetters[name]; len(found) == 0 && isLetters {
			found = []int{c}
		} else if len(found) == 0 && t.columnAt(name) != noColumn {
			found = []int{t.columnAt(name)}
		}
		switch {
		case len(found) == 0 && u != useIgnore:
			r.fail(t.place(), problem.NoSuchColumn.Says(`has no column "{column}", which the layout names under `+"`{use}`", name, u.key()).
				Suggesting(name, slices.Values(t.headers())))
		case len(found) > 1 && u != useIgnore:
			r.fail(t.place(), problem.BadLayout.Says(`has several columns headed "{column}"; name one as "{letters}"`, name, t.columnName(found[0])))
		case len(found) == 1 && (t.columns[found[0]].use != unused || slices.Contains(columns, found[0])):
			r.fail(t.headerPlace(found[0]), problem.Duplicate.Says("{column} is named twice in the layout", t.label(found[0])))
		default:
			if len(found) == 1 {
				t.columns[found[0]].refs[0] = name // so that a preview calls it what the layout does
			}
			columns = append(columns, found...)
		}
	}
	return columns
}

func (t *table) headers() (headers []string) {
	for _, col := range t.columns {
		headers = append(headers, col.header)
	}
	return headers
}

func (r *reader) assignStatedUses(t *table, columns *pb.TableColumns) {
	var forAllOthers []use
	for _, rule := range useRules[1:] { // which leaves out the id
		names := rule.use.namesIn(columns)
		if len(names) > 0 && rule.subjects&t.subject() == 0 {
			r.fail(t.place(), problem.BadLayout.Says("cannot have `{use}` in its role", rule.use.key()))
		}
		if slices.Contains(names, allOthers) {
			forAllOthers = append(forAllOthers, rule.use)
		}
		named := filter(names, func(name string) bool { return name != allOthers })
		if t.transposed && rule.use == useIgnore {
			named = withoutOneOfEach(named, t.shape.GetColumns().GetIgnore())
		}
		t.assign(rule.use, r.statedColumns(t, rule.use, named)...)
	}

	if len(forAllOthers) > 1 {
		r.fail(t.place(), problem.BadLayout.Says("has \"*\" under both `{use}` and `{otherUse}`", forAllOthers[0].key(), forAllOthers[1].key()))
	}
	if len(forAllOthers) > 0 {
		t.assign(forAllOthers[0], t.unusedColumns()...)
	}
	t.pairColumn = t.columnFor(usePair)
}

// withoutOneOfEach serves a transposed table, where a name given twice is of a column of the file and of a row, such as "Total".
func withoutOneOfEach(names, dropped []string) []string {
	for _, name := range dropped {
		if i := slices.Index(names, name); i >= 0 {
			names = slices.Delete(names, i, i+1)
		}
	}
	return names
}

// joinMark stands between the names of columns that are read as one, such as the two parts of a name that others go by.
const joinMark = " + "

// joinAsStated makes one column of those that a layout names together.
func (t *table) joinAsStated(columns *pb.TableColumns) {
	for _, rule := range useRules {
		for _, name := range filter(rule.use.namesIn(columns), func(name string) bool { return strings.Contains(name, joinMark) }) {
			var parts []int
			for part := range strings.SplitSeq(name, joinMark) {
				parts = append(parts, t.columnNamed(part))
			}
			areDistinct := len(slices.Compact(slices.Sorted(slices.Values(parts)))) == len(parts)
			if !t.hasColumn(name) && !slices.Contains(parts, noColumn) && areDistinct {
				joined := t.join(parts)
				t.columns[joined].foldedHeader = foldID(name)
				t.columns[joined].refs = slices.Repeat([]string{name}, len(parts)) // so that a preview calls each part so
			}
		}
	}
}

// checkStatedUses refuses a column with no use, and uses that do not go together.
func (r *reader) checkStatedUses(t *table) {
	for _, c := range t.unusedWhere(func(col *column) bool { return len(col.sample) > 0 }) {
		r.fail(t.headerPlace(c), problem.NoUse.Says("{column} is not in the layout", t.label(c)).Advise(
			fmt.Sprintf("; in matchd.yaml, give it a use under this table's columns, or add it to `ignore: [%q]`", t.columns[c].refs[0]),
			unused.remedy(t.columns[c].refs[0])))
	}
	for _, rule := range useRules {
		if rule.single && len(t.columnsFor(rule.use)) > 1 {
			r.fail(t.place(), problem.BadLayout.Says("can have only one column under `{use}`", rule.use.key()))
		}
	}

	refuseIf := func(isWrong bool, p *problem.Problem) {
		if isWrong {
			r.fail(t.place(), p)
		}
	}
	refuseIf(len(filter(rankingUses, func(u use) bool { return t.has(u) })) > 1,
		problem.BadLayout.Says("can have only one of `choices`, `tiers`, `grid` and `pair`"))
	refuseIf(t.has(usePairOrder) && !t.has(usePair), problem.BadLayout.Says("has `pairOrder` but no `pair`"))
	refuseIf(t.has(useGrid, usePairOrder) && !t.order.isKnown(),
		problem.NoOrder.Says("needs `order: ranks` or `order: scores`, to say which way its numbers run").Advise("", problem.Set("order", "")))
	refuseIf(t.has(useScore) && !t.scoreOrder.isKnown(),
		problem.NoOrder.Says("needs `scoreOrder: scores` if higher is better, or `scoreOrder: ranks`").Advise("", problem.Set("scoreOrder", "")))
	refuseIf(t.hasLevels() && t.order != lowerIsBetter && t.scoreOrder != lowerIsBetter,
		problem.BadLayout.Says("has `levels`, which are ranks").
			Advise(", so it needs `order: ranks` or `scoreOrder: ranks`", problem.Set("order", "ranks")))
	refuseIf(t.has(useCapSeats) && !t.has(useCap), problem.BadLayout.Says("has `capSeats` but no `cap`"))
	refuseIf(t.hospital != "" && t.role != roleDoctorDetails,
		problem.BadLayout.Says("can be one `hospital`'s ranking only in the role doctor-details"))
	refuseIf(t.acceptUnlisted && t.subject() != aboutHospitals,
		problem.BadLayout.Says("can have `acceptUnlisted` only if its rows are {hospitals}"))
}
