package infer

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// withoutCapTables gives the tables of shared caps their role, and returns the rest. Such a table has seats for ids
// that fill a column of another, whose own ids are those that a third ranks.
func (g *guesser) withoutCapTables(tables []*layout.Table) []*layout.Table {
	const tablesWithCaps = 3
	if len(tables) < tablesWithCaps || len(tables) > maxCandidates {
		return tables
	}
	for _, caps := range tables {
		if caps.GivenRole != pb.TableFile_ROLE_UNSPECIFIED || caps.Has(layout.UseCap) || len(caps.UnusedWhere(mayBeSeats)) == 0 {
			continue
		}
		g.findIDColumn(caps)
		ids := ownIDs(caps)
		if c := g.findMembersColumn(caps); c != layout.NoColumn {
			caps.Role = layout.RoleCaps
			caps.Assign(layout.UseMembers, c)
			continue
		}
		for _, t := range tables {
			if c := findCapColumn(t, caps, ids, tables); c != layout.NoColumn {
				caps.Role = layout.RoleCaps
				t.Assign(layout.UseCap, c)
			}
		}
	}
	return pick.Filter(tables, func(t *layout.Table) bool { return t.Role != layout.RoleCaps })
}

// findMembersColumn returns the column, such as "Projects", in which a table of supervisors lists each one's hospitals, or NoColumn.
func (g *guesser) findMembersColumn(t *layout.Table) int {
	isMentioned := func(cell string) bool { return g.IsMentionedElsewhere(t, cell) }
	if !t.Columns[0].Words.Has(vocab.Cap) || pick.AtLeastHalfPass(t.Columns[0].Sample, isMentioned) {
		return layout.NoColumn
	}
	found := t.UnusedWhere(func(col *layout.Column) bool {
		namesHospitals := len(col.Words) == 1 && col.Words.Side() == vocab.HospitalSide && !col.Words.Has(vocab.Cap)
		isPlural := namesHospitals && strings.HasSuffix(col.Words[0], "s")
		return isPlural && slices.ContainsFunc(col.Sample, spell.HasListMark) && pick.MostPass(col.Sample, isMentioned) && col.MostlyDistinct
	})
	if len(found) != 1 || found[0] == 0 {
		return layout.NoColumn
	}
	t.IDColumn = 0
	return found[0]
}

// findCapColumn returns the column of a table that names the cap of each row, or NoColumn. The ids are those of the caps.
//
// Such a column is headed like the caps and holds their ids. So does the first column of another table about the caps, and what
// tells the two apart is a further column with the ids of hospitals, which some third table ranks.
func findCapColumn(t, caps *layout.Table, ids spell.IDSet, tables []*layout.Table) int {
	isAboutDoctors := sideInName(t) == vocab.DoctorSide || t.Columns[0].Words.Side() == vocab.DoctorSide
	if t == caps || t.Role == layout.RoleCaps || t.Has(layout.UseCap) || isAboutDoctors {
		return layout.NoColumn
	}
	const columnsSearched = 16
	columns := pick.First(t.UnusedColumns(), columnsSearched)
	// ranked returns the greatest share of a column's cells that a third table names.
	ranked := func(c int) (share float64) {
		for _, third := range tables {
			if third != t && third != caps {
				share = max(share, pick.FractionOf(t.Columns[c].SmallSample(), third.Mentions.HoldsWholeOrInPieces))
				share = max(share, pick.FractionOf(t.Columns[c].SmallSample(), func(id string) bool { return hasOption(third, id) }))
			}
		}
		return share
	}

	for _, c := range columns {
		col := &t.Columns[c]
		headedAlike := col.Header != "" && col.FoldedHeader == caps.Columns[caps.IDColumn].FoldedHeader
		isHeadedCap := (headedAlike || col.Words.Has(vocab.Cap)) && !col.Words.IsQuestion() && !col.Words.Has(vocab.Limit)
		if !isHeadedCap || !pick.MostPass(col.Sample, ids.Holds) {
			continue
		}
		// Where all ids are small numbers, every column seems to be ranked, and only a repeat or a header tells.
		isOwnID := func(other int) bool {
			own := &t.Columns[other]
			hasRepeat := len(idsIn(t, c)) < len(col.Sample)
			headedAsOwn := own.Words.Side() == vocab.HospitalSide && !own.Words.Has(vocab.Cap) && col.Words.Has(vocab.Cap)
			isRankedMore := ranked(other) > ranked(c) || ranked(other) > 0 && own.Numeric && (hasRepeat || headedAsOwn)
			return other != c && own.MostlyDistinct && !mayBeSeats(own) && !own.Words.IsQuestion() && isRankedMore
		}
		if slices.ContainsFunc(columns, isOwnID) {
			return c
		}
	}
	return layout.NoColumn
}

// hasOption reports whether a table has a column for an id, as a grid does.
func hasOption(t *layout.Table, id string) bool {
	return slices.ContainsFunc(t.Columns, func(col layout.Column) bool { return strings.EqualFold(col.Option, id) })
}

// inferCapColumns finds a column such as "Supervisor" beside one such as "Supervisor capacity".
func inferCapColumns(t *layout.Table) {
	for _, seats := range t.UnusedWhere(func(col *layout.Column) bool { return mayBeSeats(col) && !col.Words.Has(vocab.Minimum) }) {
		isOwner := func(c int) bool {
			col := &t.Columns[c]
			sharesWord := slices.ContainsFunc(col.Words, func(word string) bool {
				return (vocab.Cap.Holds(word) || len(col.Words) == 1) && slices.Contains(t.Columns[seats].Words, word)
			})
			// "Staff quota" is the supervisor's too, if each has one number.
			isOfSameKind := col.Words.Has(vocab.Cap) && t.Columns[seats].Words.Has(vocab.Cap) && c != t.IDColumn && determines(t, c, seats)
			return c != seats && (sharesWord || isOfSameKind) && !mayBeSeats(col) && col.Words.Side() != vocab.DoctorSide &&
				!col.Words.Has(vocab.Address)
		}
		owners := pick.Filter(t.ColumnsFor(layout.UseCap), isOwner)
		if !t.Has(layout.UseCap) {
			owners = pick.Filter(t.UnusedColumns(), isOwner)
		}
		// With no other seats, it may as well be each hospital's own, as where every supervisor has one project.
		isShared := len(owners) > 0 && len(idsIn(t, owners[0])) < len(t.Rows)
		hasOtherSeats := len(t.UnusedWhere(mayBeSeats)) > 1 || t.Has(layout.UseSeats)
		if len(owners) > 0 && !t.Has(layout.UseCapSeats) && (hasOtherSeats || isShared) {
			t.Assign(layout.UseCap, owners[0])
			t.Assign(layout.UseCapSeats, seats)
		}
	}
}

// determines reports whether rows that agree in one column agree in another too, unless they leave that blank.
func determines(t *layout.Table, c, other int) bool {
	said := map[string]string{}
	for _, row := range t.Rows {
		key := spell.Fold(t.Cell(row, c))
		cell := spell.Fold(t.Cell(row, other))
		if said[key] != "" && cell != "" && cell != said[key] {
			return false
		}
		said[key] = cmp.Or(said[key], cell)
	}
	return true
}
