package spreadsheet

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// This file gives the columns their uses as a layout says.

// statedColumns returns the columns that a layout names for a use, and reports those that it cannot find.
func (r *reader) statedColumns(t *table, u use, names []string) (columns []int) {
	byHeader := map[string][]int{}
	for c := range t.columns {
		byHeader[t.columns[c].foldedHeader] = append(byHeader[t.columns[c].foldedHeader], c)
	}
	delete(byHeader, "")

	for _, name := range names {
		found := byHeader[foldID(name)]
		if len(found) == 0 && t.columnAt(name) != noColumn {
			found = []int{t.columnAt(name)}
		}
		switch {
		case len(found) == 0 && u != useIgnore:
			r.fail(t.name, fmt.Sprintf("has no column %s, which the layout names under `%s`%s", problem.Quote(name), u.key(), t.suggestHeader(name)))
		case len(found) > 1 && u != useIgnore:
			r.fail(t.name, fmt.Sprintf("has several columns headed %s; name one as %q", problem.Quote(name), t.columnName(found[0])))
		case len(found) == 1 && (t.columns[found[0]].use != unused || slices.Contains(columns, found[0])):
			r.fail(t.headerPlace(found[0]), t.label(found[0])+" is named twice in the layout")
		default:
			if len(found) == 1 {
				t.columns[found[0]].refs[0] = name // so that a preview calls it what the layout does
			}
			columns = append(columns, found...)
		}
	}
	return columns
}

func (t *table) suggestHeader(name string) string {
	var headers []string
	for _, col := range t.columns {
		headers = append(headers, col.header)
	}
	return problem.Suggest(name, slices.Values(headers))
}

func (r *reader) assignStatedUses(t *table, columns *pb.TableColumns) {
	var forAllOthers []use
	for _, rule := range useRules[1:] { // which leaves out the id
		names := rule.use.namesIn(columns)
		if len(names) > 0 && rule.subjects&t.subject() == 0 {
			r.fail(t.name, fmt.Sprintf("cannot have `%s` in its role", rule.use.key()))
		}
		if slices.Contains(names, allOthers) {
			forAllOthers = append(forAllOthers, rule.use)
		}
		named := filter(names, func(name string) bool { return name != allOthers })
		if t.transposed && rule.use == useIgnore {
			named = filter(named, func(name string) bool { return !slices.Contains(t.shape.GetColumns().GetIgnore(), name) })
		}
		t.assign(rule.use, r.statedColumns(t, rule.use, named)...)
	}

	if len(forAllOthers) > 1 {
		r.fail(t.name, fmt.Sprintf("has %q under both `%s` and `%s`", allOthers, forAllOthers[0].key(), forAllOthers[1].key()))
	}
	if len(forAllOthers) > 0 {
		t.assign(forAllOthers[0], t.unusedColumns()...)
	}
	t.pairColumn = t.columnFor(usePair)
}

// checkStatedUses refuses a column with no use, and uses that do not go together.
func (r *reader) checkStatedUses(t *table) {
	for _, c := range t.unusedWhere(func(col *column) bool { return len(col.sample) > 0 }) {
		r.fail(t.headerPlace(c), fmt.Sprintf("%s is not in the layout; in matchd.yaml, give it a use under this table's columns, "+
			"or add it to `ignore: [%q]`", t.label(c), t.columns[c].refs[0]))
	}
	for _, rule := range useRules {
		if rule.single && len(t.columnsFor(rule.use)) > 1 {
			r.fail(t.name, fmt.Sprintf("can have only one column under `%s`", rule.use.key()))
		}
	}

	for _, check := range []struct {
		wrong   bool
		message string
	}{
		{len(filter(rankingUses, func(u use) bool { return t.has(u) })) > 1, "can have only one of `choices`, `tiers`, `grid` and `pair`"},
		{t.has(usePairOrder) && !t.has(usePair), "has `pairOrder` but no `pair`"},
		{t.has(useGrid, usePairOrder) && !t.order.isKnown(), "needs `order: ranks` or `order: scores`, to say which way its numbers run"},
		{t.has(useScore) && !t.scoreOrder.isKnown(), "needs `scoreOrder: scores` if higher is better, or `scoreOrder: ranks`"},
		{t.hasLevels() && t.order != lowerIsBetter && t.scoreOrder != lowerIsBetter,
			"has `levels`, which are ranks, so it needs `order: ranks` or `scoreOrder: ranks`"},
		{t.has(useCapSeats) && !t.has(useCap), "has `capSeats` but no `cap`"},
		{t.hospital != "" && t.role != roleDoctorDetails, "can be one `hospital`'s ranking only in the role doctor-details"},
		{t.acceptUnlisted && t.subject() != aboutHospitals, "can have `acceptUnlisted` only if its rows are hospitals"},
	} {
		if check.wrong {
			r.fail(t.name, check.message)
		}
	}
}
