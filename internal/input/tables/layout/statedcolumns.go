package layout

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// This file gives the columns their uses as a layout says.

// statedColumns returns the columns that a layout names for a use, and reports those that it cannot find.
func (r *Reading) statedColumns(t *Table, u Use, names []string) (columns []int) {
	if len(names) == 0 {
		return nil
	}
	byHeader := map[string][]int{}
	byLetters := map[string]int{} // A table with no header may have thousands of columns, each named so.
	for c := range t.Columns {
		byLetters[t.columnName(c)] = c
		byHeader[t.Columns[c].FoldedHeader] = append(byHeader[t.Columns[c].FoldedHeader], c)
	}
	delete(byHeader, "")

	for _, name := range names {
		found := byHeader[spell.Fold(name)]
		if c, isLetters := byLetters[name]; len(found) == 0 && isLetters {
			found = []int{c}
		} else if len(found) == 0 && t.ColumnAt(name) != NoColumn {
			found = []int{t.ColumnAt(name)}
		}
		switch {
		case len(found) == 0 && u != UseIgnore:
			r.Fail(t.Place(), problem.NoSuchColumn.Says(`has no column "{column}", which the layout names under `+"`{use}`", name, u.Key()).
				Suggesting(name, slices.Values(t.Headers())))
		case len(found) > 1 && u != UseIgnore:
			r.Fail(t.Place(), problem.BadLayout.Says(`has several columns headed "{column}"; name one as "{letters}"`, name, t.columnName(found[0])))
		case len(found) == 1 && (t.Columns[found[0]].Use != Unused || slices.Contains(columns, found[0])):
			r.Fail(t.HeaderPlace(found[0]), problem.Duplicate.Says("{column} is named twice in the layout", t.Label(found[0])))
		default:
			if len(found) == 1 {
				t.Columns[found[0]].Refs[0] = name // so that a preview calls it what the layout does
			}
			columns = append(columns, found...)
		}
	}
	return columns
}

// Headers returns each column's header.
func (t *Table) Headers() (headers []string) {
	for _, col := range t.Columns {
		headers = append(headers, col.Header)
	}
	return headers
}

func (r *Reading) assignStatedUses(t *Table, columns *pb.TableColumns) {
	var forAllOthers []Use
	for _, rule := range useRules[1:] { // which leaves out the id
		names := rule.use.namesIn(columns)
		if len(names) > 0 && rule.subjects&t.Subject() == 0 {
			r.Fail(t.Place(), problem.BadLayout.Says("cannot have `{use}` in its role", rule.use.Key()))
		}
		if slices.Contains(names, allOthers) {
			forAllOthers = append(forAllOthers, rule.use)
		}
		named := pick.Filter(names, func(name string) bool { return name != allOthers })
		if t.Transposed && rule.use == UseIgnore {
			named = withoutOneOfEach(named, t.Shape.GetColumns().GetIgnore())
		}
		t.Assign(rule.use, r.statedColumns(t, rule.use, named)...)
	}

	if len(forAllOthers) > 1 {
		r.Fail(t.Place(), problem.BadLayout.Says("has \"*\" under both `{use}` and `{otherUse}`", forAllOthers[0].Key(), forAllOthers[1].Key()))
	}
	if len(forAllOthers) > 0 {
		t.Assign(forAllOthers[0], t.UnusedColumns()...)
	}
	t.PairColumn = t.ColumnFor(UsePair)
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
func (t *Table) joinAsStated(columns *pb.TableColumns) {
	for _, rule := range useRules[:len(useRules)-1] { // which leaves out what is ignored
		for _, name := range pick.Filter(rule.use.namesIn(columns), func(name string) bool { return strings.Contains(name, joinMark) }) {
			var parts []int
			for part := range strings.SplitSeq(name, joinMark) {
				parts = append(parts, t.ColumnNamed(part))
			}
			areDistinct := len(slices.Compact(slices.Sorted(slices.Values(parts)))) == len(parts)
			if !t.HasColumn(name) && !slices.Contains(parts, NoColumn) && areDistinct {
				joined := t.Join(parts)
				t.Columns[joined].FoldedHeader = spell.Fold(name)
				t.Columns[joined].Refs = slices.Repeat([]string{name}, len(parts)) // so that a preview calls each part so
			}
		}
	}
}

// checkStatedUses refuses a column with no use, and uses that do not go together.
func (r *Reading) checkStatedUses(t *Table) {
	for _, c := range t.UnusedWhere(func(col *Column) bool { return len(col.Sample) > 0 }) {
		r.Fail(t.HeaderPlace(c), problem.NoUse.Says("{column} is not in the layout", t.Label(c)).Advise(
			fmt.Sprintf("; in matchd.yaml, give it a use under this table's columns, or add it to `ignore: [%q]`", t.Columns[c].Refs[0]),
			Unused.Remedy(t.Columns[c].Refs[0])))
	}
	for _, rule := range useRules {
		if rule.single && len(t.ColumnsFor(rule.use)) > 1 {
			r.Fail(t.Place(), problem.BadLayout.Says("can have only one column under `{use}`", rule.use.Key()))
		}
	}

	refuseIf := func(isWrong bool, p *problem.Problem) {
		if isWrong {
			r.Fail(t.Place(), p)
		}
	}
	refuseIf(len(pick.Filter(RankingUses, func(u Use) bool { return t.Has(u) })) > 1,
		problem.BadLayout.Says("can have only one of `choices`, `tiers`, `grid` and `pair`"))
	refuseIf(t.Has(UsePairOrder) && !t.Has(UsePair), problem.BadLayout.Says("has `pairOrder` but no `pair`"))
	refuseIf(t.Has(UseGrid, UsePairOrder) && !t.Order.isKnown(),
		problem.NoOrder.Says("needs `order: ranks` or `order: scores`, to say which way its numbers run").Advise("", problem.Set("order", "")))
	refuseIf(t.Has(UseScore) && !t.ScoreOrder.isKnown(),
		problem.NoOrder.Says("needs `scoreOrder: scores` if higher is better, or `scoreOrder: ranks`").Advise("", problem.Set("scoreOrder", "")))
	refuseIf(t.HasLevels() && t.Order != LowerIsBetter && t.ScoreOrder != LowerIsBetter,
		problem.BadLayout.Says("has `levels`, which are ranks").
			Advise(", so it needs `order: ranks` or `scoreOrder: ranks`", problem.Set("order", "ranks")))
	refuseIf(t.Has(UseCapSeats) && !t.Has(UseCap), problem.BadLayout.Says("has `capSeats` but no `cap`"))
	refuseIf(t.Hospital != "" && t.Role != RoleDoctorDetails,
		problem.BadLayout.Says("can be one `hospital`'s ranking only in the role doctor-details"))
	refuseIf(t.Category != "" && t.Hospital == "", problem.BadLayout.Says("has a `category` but no `hospital`"))
	refuseIf(t.Has(UseContract) && !t.Has(UsePair), problem.BadLayout.Says("has `contract` but no `pair`"))
	refuseIf(t.Has(UsePercent, UseRounding, UseNeeds, UseContracts, UseSpareTo) && t.Role != RoleCategories && !t.Has(UseCategory),
		problem.BadLayout.Says("has columns that are for categories, and no `category`"))
	refuseIf(t.AcceptUnlisted && t.Subject() != AboutHospitals,
		problem.BadLayout.Says("can have `acceptUnlisted` only if its rows are {hospitals}"))
}
