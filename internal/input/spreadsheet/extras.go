package spreadsheet

import (
	"fmt"
	"path"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file infers the roles of the tables beside those of the doctors, the hospitals and the seats.

// stem returns the name of a table's sheet, or of its file without the extension.
func (t *table) stem() string {
	if t.sheet != "" {
		return t.sheet
	}
	return strings.TrimSuffix(t.shortName(), path.Ext(t.shortName()))
}

// ownerInName returns a table's stem without a first or last word such as "ranking".
func (t *table) ownerInName() string {
	const separators = " _-"
	isAboutRanking := func(text string) bool {
		return len(wordsOf(text)) == 1 && wordsOf(text).has(choiceWords.and(scoreWords))
	}
	stem := t.stem()
	if i := strings.LastIndexAny(stem, separators); i > 0 && isAboutRanking(stem[i+1:]) {
		return strings.TrimRight(stem[:i], separators)
	}
	if i := strings.IndexAny(stem, separators); i > 0 && isAboutRanking(stem[:i]) {
		return strings.TrimLeft(stem[i:], separators)
	}
	return stem
}

// isNamedAsExtra reports whether a table's name says that it holds a rule, an outcome, or one hospital's ranking.
func (r *reader) isNamedAsExtra(t *table) bool {
	if t.givenRole != pb.TableFile_ROLE_UNSPECIFIED {
		return false
	}
	name := wordsOf(t.stem())
	isOutcome := name.has(outcomeWords) && !name.has(choiceWords) && name.side() == noSide && !t.hasNumberedChoices()
	hasSeats := slices.ContainsFunc(t.columns, func(col column) bool { return col.isHeadedSeats() })
	isNamedForHospital := !wordsOf(t.ownerInName()).isHeader() && r.isMentionedElsewhere(t, t.ownerInName())
	return (isOutcome || name.namesAnyRule() || isNamedForHospital) && !hasSeats && !t.hasNumberedChoices()
}

func (t *table) hasNumberedChoices() bool {
	return slices.ContainsFunc(t.columns, func(col column) bool { return col.ordinal == 2 && col.words.has(choiceWords) })
}

// withoutCapTables gives the tables of shared caps their role, and returns the rest. Such a table has seats for ids
// that fill a column of another, whose own ids are those that a third ranks.
func (r *reader) withoutCapTables(tables []*table) []*table {
	const tablesWithCaps = 3
	if len(tables) < tablesWithCaps || len(tables) > maxCandidates {
		return tables
	}
	for _, caps := range tables {
		if caps.givenRole != pb.TableFile_ROLE_UNSPECIFIED || caps.has(useCap) || len(caps.unusedWhere((*column).mayBeSeats)) == 0 {
			continue
		}
		r.findIDColumn(caps)
		ids := caps.ownIDs()
		if c := r.findMembersColumn(caps); c != noColumn {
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

func (col *column) mayBeSeats() bool {
	// A slip or two in a short column must be reported in its cell, and not make the column something else.
	hasNumbers := col.isMostlyNumbers() || col.hasShortHeader() && slices.ContainsFunc(col.smallSample(), isNumber)
	return hasNumbers && (col.words.has(capacityWords) || col.words.has(maybeCapacityWords))
}

// findMembersColumn returns the column, such as "Projects", in which a table of supervisors lists each one's hospitals, or noColumn.
func (r *reader) findMembersColumn(t *table) int {
	isMentioned := func(cell string) bool { return r.isMentionedElsewhere(t, cell) }
	if !t.columns[0].words.has(capWords) || atLeastHalfPass(t.columns[0].sample, isMentioned) {
		return noColumn
	}
	found := t.unusedWhere(func(col *column) bool {
		isHeadedSo := len(col.words) == 1 && col.words.side() == hospitalSide && !col.words.has(capWords)
		return isHeadedSo && slices.ContainsFunc(col.sample, hasListMark) && mostPass(col.sample, isMentioned) && col.mostlyDistinct &&
			strings.HasSuffix(col.words[0], "s")
	})
	if len(found) != 1 || found[0] == 0 {
		return noColumn
	}
	t.idColumn = 0
	return found[0]
}

// findCapColumn returns the column of a table that names the cap of each row, or noColumn.
func findCapColumn(t, caps *table, ids idSet, tables []*table) int {
	if t == caps || t.role == roleCaps || t.has(useCap) || t.sideInName() == doctorSide || t.columns[0].words.side() == doctorSide {
		return noColumn
	}
	const columnsSearched = 16
	columns := firstN(t.unusedColumns(), columnsSearched)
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
		if !headedAlike && !col.words.has(capWords) || col.words.isQuestion() || col.words.has(limitWords) || !mostPass(col.sample, ids.holds) {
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

// inferExtraTable finds whom a further table is about. One that is about nobody is skipped, unless it could matter.
func (r *reader) inferExtraTable(t *table, roles tableRoles) {
	if len(t.rows) == 0 || len(t.columns) == 0 {
		r.skipTable(t)
		return
	}
	if len(roles.doctors.columns[roles.doctors.idColumn].joined) > 0 {
		r.findIDColumn(t) // which joins names alike
	}

	if owner, mayBeCaps := t.findOwnerColumn(roles); mayBeCaps {
		t.role = roleUnknown
		r.fail(t.name, fmt.Sprintf("has numbers for those whom %s names, and may be their shared caps. If it does not matter, say --ignore %q. "+
			"To use it, give it `role: caps`, and that column the use `cap`, %s", owner, t.shortName(), inLayout))
		return
	}

	hospitalIDs := roles.hospitalIDs()
	doctorColumn, doctorScore := t.bestColumnOf(roles.doctors.ownIDs(), doctorSide)
	hospitalColumn, hospitalScore := t.bestColumnOf(hospitalIDs, hospitalSide)
	switch {
	case t.hasHeader() && slices.Equal(t.header.cells, roles.doctors.header.cells) && !hospitalIDs.holds(t.stem()) && t.hasNumberedChoices():
		r.refuseTable(t, "is headed like "+roles.doctors.name+", and may hold more doctors")
		return
	case doctorScore > 0 && doctorScore >= hospitalScore:
		t.role = roleDoctorDetails
		t.idColumn = doctorColumn
		if names := filter([]string{t.stem(), t.ownerInName()}, hospitalIDs.holds); len(names) > 0 {
			t.hospital = names[0]
		}
	case hospitalScore > 0 && (hospitalColumn == 0 ||
		t.columns[hospitalColumn].words.side() == hospitalSide && t.columns[0].words.side() != doctorSide):
		t.role = roleHospitalDetails
		t.idColumn = hospitalColumn
	default:
		r.accountForStranger(t, roles)
		return
	}
	t.assign(useID, t.idColumn)
}

// findOwnerColumn returns a column of the hospitals' that names the rows of a table which has something like seats.
func (t *table) findOwnerColumn(roles tableRoles) (owner columnOf, found bool) {
	isCount := func(cell string) bool { return isNumber(cell) && isSmallNumber(cell) }
	hasCounts := slices.ContainsFunc(t.columns[1:], func(col column) bool {
		return atLeastHalfPass(col.sample, isCount) && !col.words.has(attributeWords.and(idWords).and(formMetadataWords))
	})
	ids := t.idsIn(0)
	if !hasCounts || similarity(ids, roles.hospitalIDs()) > mostlySame {
		return owner, false
	}
	for _, hospitals := range roles.hospitalTables() {
		for _, c := range hospitals.unusedWhere(func(col *column) bool { return !col.mayHoldIDsByChance() || col.words.has(capWords) }) {
			if mostPass(hospitals.columns[c].sample, ids.holds) && !mostPass(hospitals.columns[c].sample, roles.doctors.ownIDs().holds) {
				return columnOf{hospitals, c}, true
			}
		}
	}
	return owner, false
}

// bestColumnOf returns the column that is most like one side's ids, with a score that is 0 if none is.
func (t *table) bestColumnOf(ids idSet, wanted side) (best int, bestScore float64) {
	const (
		columnsSearched = 8
		headerPoints    = 0.75
		firstPoints     = 0.5
	)
	for c := range firstN(t.columns, columnsSearched) {
		col := &t.columns[c]
		own := t.idsIn(c)
		share := float64(countInBoth(own, ids)) / float64(max(1, min(len(own), len(ids))))
		mayBeChance := col.numeric && (col.words.isQuestion() || col.words.side() == wanted.opposite() || c > 0 && col.words.side() == noSide)
		if share < 0.5 || mayBeChance || col.ordinal > 0 && col.words.has(choiceWords) {
			continue
		}
		if score := share + pointsIf(col.words.side() == wanted, headerPoints) + pointsIf(c == 0, firstPoints); score > bestScore {
			best = c
			bestScore = score
		}
	}
	return best, bestScore
}
