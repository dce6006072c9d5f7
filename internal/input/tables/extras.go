package tables

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// This file infers the roles of the tables beside those of the doctors, the hospitals and the seats.

// isNamedAsExtra reports whether a table's name says that it holds a rule, an outcome, or one hospital's ranking.
func (g *guesser) isNamedAsExtra(t *table) bool {
	if t.givenRole != pb.TableFile_ROLE_UNSPECIFIED {
		return false
	}
	name := wordsOf(t.stem())
	isOutcome := name.has(outcomeWords) && !name.has(choiceWords) && name.side() == noSide
	hasSeats := slices.ContainsFunc(t.columns, func(col column) bool { return col.isHeadedSeats() })
	isNamedForHospital := !wordsOf(t.ownerInName()).isHeader() && g.isMentionedElsewhere(t, t.ownerInName())
	return (isOutcome || name.namesAnyRule() || isNamedForHospital) && !hasSeats && !t.hasNumberedChoices()
}

func (t *table) hasNumberedChoices() bool {
	return slices.ContainsFunc(t.columns, func(col column) bool { return col.ordinal == 2 && col.words.has(choiceWords) })
}

// inferExtraTable finds whom a further table is about. One that is about nobody is skipped, unless it could matter.
func (g *guesser) inferExtraTable(t *table, roles tableRoles) {
	if len(t.rows) == 0 || len(t.columns) == 0 {
		g.skipTable(t)
		return
	}
	if len(roles.doctors.columns[roles.doctors.idColumn].joined) > 0 {
		g.findIDColumn(t) // which joins names alike
	}

	if owner, mayBeCaps := t.findOwnerColumn(roles); mayBeCaps {
		t.role = roleUnknown
		g.fail(t.place(), problem.NoRole.Says("has numbers for those whom {column} names, and may be their shared caps", owner.String()).Advise(
			fmt.Sprintf(". If it does not matter, say --ignore %q. To use it, give it `role: caps`, and that column the use `cap`, %s",
				t.shortName(), inLayout), problem.GiveRole(roleCaps), problem.GiveRole(roleIgnored)))
		return
	}

	hospitalIDs := roles.hospitalIDs()
	doctorColumn, doctorScore := t.bestColumnOf(roles.doctors.ownIDs(), doctorSide)
	hospitalColumn, hospitalScore := t.bestColumnOf(hospitalIDs, hospitalSide)
	switch {
	case t.hasHeader() && slices.Equal(t.header.cells, roles.doctors.header.cells) && !hospitalIDs.holds(t.stem()) && t.hasNumberedChoices():
		g.refuseTable(t, problem.NoRole.Says("is headed like {table}, and may hold more {doctors}", roles.doctors.name))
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
		g.skipOrRefuseTable(t, roles)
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
