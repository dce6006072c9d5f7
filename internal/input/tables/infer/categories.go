package infer

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/build"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// categoryHeaders are the words that head each column of a table whose rows are parts of a hospital's seats. The first that fits counts.
var categoryHeaders = []struct {
	words vocab.List
	use   layout.Use
}{
	{vocab.Spare, layout.UseSpareTo},
	{vocab.List{"round-"}, layout.UseRounding},
	{vocab.Percent, layout.UsePercent},
	{vocab.Needs, layout.UseNeeds},
	{vocab.List{"priorit-"}, layout.UsePriorities},
	{vocab.Contract, layout.UseContracts},
	{vocab.Category.And(vocab.List{"type", "track"}), layout.UseCategory},
	{vocab.Capacity, layout.UseSeats},
	{vocab.Grade, layout.UseGrade},
	{vocab.Remark, layout.UseIgnore},
	{vocab.Hospital, layout.UseID},
}

// usesOfParts returns the column for each use, and those that have none, if a table's rows are categories or grades. It must
// have seats, and name no hospital or else name some twice, since a list of hospitals may have a category for each.
func usesOfParts(t *layout.Table) (columns map[layout.Use]int, others []int) {
	columns = map[layout.Use]int{}
	for c := range t.Columns {
		use := layout.Unused
		for _, header := range slices.Backward(categoryHeaders) {
			if t.Columns[c].Words.Has(header.words) || header.use == layout.UsePercent && strings.Contains(t.Columns[c].Header, "%") {
				use = header.use
			}
		}
		if _, isTaken := columns[use]; isTaken || use == layout.Unused {
			others = append(others, c)
		} else {
			columns[use] = c
		}
	}
	has := func(u layout.Use) bool {
		_, found := columns[u]
		return found
	}
	isForAll := !has(layout.UseID) && has(layout.UseCategory) && !has(layout.UseGrade) && columns[layout.UseCategory] == 0
	isForEach := has(layout.UseID) && (has(layout.UseCategory) || has(layout.UseGrade)) && len(idsIn(t, columns[layout.UseID])) < len(t.Rows)
	namesDoctors := slices.ContainsFunc(others, func(c int) bool { return t.Columns[c].Words.Side() == vocab.DoctorSide })
	if !has(layout.UseSeats) && !has(layout.UsePercent) || !isForAll && !isForEach || namesDoctors {
		return nil, nil
	}
	return columns, others
}

// withoutCategoryTables gives such tables their uses. It returns the tables among which the two sides are still to be found.
func (g *guesser) withoutCategoryTables(tables []*layout.Table) []*layout.Table {
	const withBothSides = 3
	hasOthers := len(tables) >= withBothSides
	return pick.Filter(tables, func(t *layout.Table) bool {
		columns, others := usesOfParts(t)
		id, isForEach := columns[layout.UseID]
		if columns == nil || !isForEach && (!hasOthers || areRanked(t, columns[layout.UseCategory], tables)) {
			return true
		}
		if !isForEach {
			id = columns[layout.UseCategory]
			t.Role = layout.RoleCategories
		} else if hasOthers && slices.ContainsFunc(tables, func(other *layout.Table) bool { return listsOnce(other, idsIn(t, id)) }) {
			t.Role = layout.RoleHospitalDetails
		}
		t.IDColumn = id
		for _, header := range categoryHeaders {
			if c, found := columns[header.use]; found && c != id {
				t.Assign(header.use, c)
			}
		}
		if t.Role != layout.RoleUnknown {
			t.Assign(layout.UseID, id)
		}
		for _, c := range others {
			if t.Columns[c].IsName() || len(t.Columns[c].Sample) == 0 {
				t.Assign(layout.UseIgnore, c)
			} else {
				g.refuseColumn(t, c, problem.NoUse.Says("may say something of each row's seats"))
			}
		}
		return t.Role == layout.RoleUnknown
	})
}

// areRanked reports whether a column's ids stand in another table's first choices, as categories would not.
func areRanked(t *layout.Table, c int, tables []*layout.Table) bool {
	ids := idsIn(t, c)
	return slices.ContainsFunc(tables, func(other *layout.Table) bool {
		return slices.ContainsFunc(other.Columns, func(col layout.Column) bool {
			return other != t && (col.Words.Has(vocab.Choice) && pick.MostPass(col.SmallSample(), ids.Holds) ||
				ids.Holds(col.Option) && !col.Whole &&
					col.Numeric)
		})
	})
}

// listsOnce reports whether a table's first column has some hospitals, each once.
func listsOnce(t *layout.Table, hospitals spell.IDSet) bool {
	ids := idsIn(t, 0)
	return len(ids) == len(t.Rows) && 2*countInBoth(ids, hospitals) > len(hospitals)
}

// inferGrades finds the doctors' grades, if some table has seats for each.
func (g *guesser) inferGrades() {
	found := g.findAboutDoctors(func(col *layout.Column) bool {
		return col.Words.Has(vocab.Grade) && !col.DateLike && len(col.Sample) > 0
	})
	for _, grades := range found {
		named := spell.IDSet{}
		for _, cell := range grades.table.Columns[grades.column].Sample {
			named.Add(build.GradeIn(cell))
		}
		hasSeats := false
		for _, t := range g.TablesAbout(layout.AboutHospitals) {
			isNamed := func(text string) bool { return named.Holds(build.GradeIn(text)) }
			columns := t.UnusedWhere(func(col *layout.Column) bool { return col.Whole && (isNamed(col.Header) || isHeadedGrade(col)) })
			isWide := slices.ContainsFunc(columns, func(c int) bool { return isNamed(t.Columns[c].Header) && isHeadedGrade(&t.Columns[c]) })
			if isWide || len(columns) > 1 && len(columns) >= len(named) && !t.Has(layout.UseSeats) && len(t.UnusedWhere(mayBeSeats)) == 0 {
				t.Assign(layout.UseGradeSeats, columns...)
			}
			hasSeats = hasSeats || t.Has(layout.UseGradeSeats) || t.Has(layout.UseGrade) &&
				slices.ContainsFunc(t.Columns[t.ColumnFor(layout.UseGrade)].Sample, isNamed)
		}
		if hasSeats {
			grades.table.Assign(layout.UseGrade, grades.column)
			return
		}
	}
}

// isHeadedGrade reports whether a header is like "Grade 1" or "K seats".
func isHeadedGrade(col *layout.Column) bool {
	const longestName = len("grade PK3")
	grade := build.GradeIn(col.Header)
	return col.Words.Has(vocab.Grade.And(vocab.Capacity)) && len(grade) > len("grade ") && len(grade) <= longestName &&
		!col.Words.Has(vocab.Limit.And(vocab.Count))
}
