package tables

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// withoutCapTables gives the tables of shared caps their role, and returns the rest. Such a table has seats for ids
// that fill a column of another, whose own ids are those that a third ranks.
func (g *guesser) withoutCapTables(tables []*table) []*table {
	const tablesWithCaps = 3
	if len(tables) < tablesWithCaps || len(tables) > maxCandidates {
		return tables
	}
	for _, caps := range tables {
		if caps.givenRole != pb.TableFile_ROLE_UNSPECIFIED || caps.has(useCap) || len(caps.unusedWhere((*column).mayBeSeats)) == 0 {
			continue
		}
		g.findIDColumn(caps)
		ids := caps.ownIDs()
		if c := g.findMembersColumn(caps); c != noColumn {
			caps.role = roleCaps
			caps.assign(useMembers, c)
			continue
		}
		for _, t := range tables {
			if c := findCapColumn(t, caps, ids, tables); c != noColumn {
				caps.role = roleCaps
				t.assign(useCap, c)
			}
		}
	}
	return filter(tables, func(t *table) bool { return t.role != roleCaps })
}

// findMembersColumn returns the column, such as "Projects", in which a table of supervisors lists each one's hospitals, or noColumn.
func (g *guesser) findMembersColumn(t *table) int {
	isMentioned := func(cell string) bool { return g.isMentionedElsewhere(t, cell) }
	if !t.columns[0].words.has(capWords) || atLeastHalfPass(t.columns[0].sample, isMentioned) {
		return noColumn
	}
	found := t.unusedWhere(func(col *column) bool {
		namesHospitals := len(col.words) == 1 && col.words.side() == hospitalSide && !col.words.has(capWords)
		isPlural := namesHospitals && strings.HasSuffix(col.words[0], "s")
		return isPlural && slices.ContainsFunc(col.sample, hasListMark) && mostPass(col.sample, isMentioned) && col.mostlyDistinct
	})
	if len(found) != 1 || found[0] == 0 {
		return noColumn
	}
	t.idColumn = 0
	return found[0]
}

// findCapColumn returns the column of a table that names the cap of each row, or noColumn. The ids are those of the caps.
//
// Such a column is headed like the caps and holds their ids. So does the first column of another table about the caps, and what
// tells the two apart is a further column with the ids of hospitals, which some third table ranks.
func findCapColumn(t, caps *table, ids idSet, tables []*table) int {
	isAboutDoctors := t.sideInName() == doctorSide || t.columns[0].words.side() == doctorSide
	if t == caps || t.role == roleCaps || t.has(useCap) || isAboutDoctors {
		return noColumn
	}
	const columnsSearched = 16
	columns := firstN(t.unusedColumns(), columnsSearched)
	// ranked returns the greatest share of a column's cells that a third table names.
	ranked := func(c int) (share float64) {
		for _, third := range tables {
			if third != t && third != caps {
				share = max(share, fractionOf(t.columns[c].smallSample(), third.mentions.holdsWholeOrInPieces))
				share = max(share, fractionOf(t.columns[c].smallSample(), third.hasOption))
			}
		}
		return share
	}

	for _, c := range columns {
		col := &t.columns[c]
		headedAlike := col.header != "" && col.foldedHeader == caps.columns[caps.idColumn].foldedHeader
		isHeadedCap := (headedAlike || col.words.has(capWords)) && !col.words.isQuestion() && !col.words.has(limitWords)
		if !isHeadedCap || !mostPass(col.sample, ids.holds) {
			continue
		}
		// Where all ids are small numbers, every column seems to be ranked, and only a repeat or a header tells.
		isOwnID := func(other int) bool {
			own := &t.columns[other]
			hasRepeat := len(t.idsIn(c)) < len(col.sample)
			headedAsOwn := own.words.side() == hospitalSide && !own.words.has(capWords) && col.words.has(capWords)
			isRankedMore := ranked(other) > ranked(c) || ranked(other) > 0 && own.numeric && (hasRepeat || headedAsOwn)
			return other != c && own.mostlyDistinct && !own.mayBeSeats() && !own.words.isQuestion() && isRankedMore
		}
		if slices.ContainsFunc(columns, isOwnID) {
			return c
		}
	}
	return noColumn
}

// hasOption reports whether a table has a column for an id, as a grid does.
func (t *table) hasOption(id string) bool {
	return slices.ContainsFunc(t.columns, func(col column) bool { return strings.EqualFold(col.option, id) })
}

// inferCapColumns finds a column such as "Supervisor" beside one such as "Supervisor capacity".
func (t *table) inferCapColumns() {
	for _, seats := range t.unusedWhere(func(col *column) bool { return col.mayBeSeats() && !col.words.has(minimumWords) }) {
		isOwner := func(c int) bool {
			col := &t.columns[c]
			sharesWord := slices.ContainsFunc(col.words, func(word string) bool {
				return (capWords.holds(word) || len(col.words) == 1) && slices.Contains(t.columns[seats].words, word)
			})
			return c != seats && sharesWord && !col.mayBeSeats() && col.words.side() != doctorSide && !col.words.has(addressWords)
		}
		owners := filter(t.columnsFor(useCap), isOwner)
		if !t.has(useCap) {
			owners = filter(t.unusedColumns(), isOwner)
		}
		// With no other seats, it may as well be each hospital's own, as where every supervisor has one project.
		isShared := len(owners) > 0 && len(t.idsIn(owners[0])) < len(t.rows)
		hasOtherSeats := len(t.unusedWhere((*column).mayBeSeats)) > 1 || t.has(useSeats)
		if len(owners) > 0 && !t.has(useCapSeats) && (hasOtherSeats || isShared) {
			t.assign(useCap, owners[0])
			t.assign(useCapSeats, seats)
		}
	}
}
