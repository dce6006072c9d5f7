package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Each way of giving the tables their roles scores a sum of these points. They are rules of thumb, and only their
// sizes beside each other matter: the ids that tables share count for most, then seats, then the words in names and headers.
const (
	// ranksHospitalsPoints are for a doctors' table that names the hospitals, as it must in any market.
	ranksHospitalsPoints = 20
	// ranksDoctorsPoints are for a hospitals' table that names the doctors. They are fewer, because it need not.
	ranksDoctorsPoints = 4

	// seatsTablePoints are for having a table of seats. They are well above the 7 that hospitals can earn for seats
	// of their own, so that a table which could give the seats is used and not skipped.
	seatsTablePoints = 14
	// A table of seats earns these in proportion to how well its ids agree with those down the left of the
	// hospitals' table, or else with those across its top.
	sameIDsDownPoints   = 4
	sameIDsAcrossPoints = 3
	// headedSeatsPoints are for a column headed like seats. They count against a table as the doctors'.
	headedSeatsPoints = 6
	// possibleSeatsPoints are for a hospitals' table with any column that could be the seats.
	possibleSeatsPoints = 1

	// A table leans towards a side by these, if its name or the header of its ids speaks of that side.
	sideInNamePoints   = 2
	sideInHeaderPoints = 2.5

	// noRankingPenalty is for a doctors' table in which no column could be part of a ranking.
	noRankingPenalty = 3

	// askedPoints are for a doctors' table whose headers speak of both choices and hospitals.
	askedPoints = 2.5

	// The rest mostly break ties.
	doctorSeatsPenalty  = 0.5  // there is no table of seats, and the doctors' table has a column that could be them
	moreDoctorsPoints   = 0.25 // doctors usually outnumber hospitals
	seatsLeaningDivisor = 4    // the leaning of a table of seats counts for this many times less than a side's
	seatsWidthDivisor   = 100  // a table of seats loses a point for this many columns, so that the narrower wins

	// clearLead is how far the best way must be ahead of the next to need no warning.
	clearLead = 1
)

// minSeatsSimilarity is how far the ids in a table of seats must agree with the hospitals'. It is low, so that a
// table with misspelt or missing ids is still read, and its mistakes are reported.
const minSeatsSimilarity = 0.3

func pointsIf(condition bool, points float64) float64 {
	if condition {
		return points
	}
	return 0
}

// roleEvidence is what a table suggests about its role.
type roleEvidence struct {
	table         *table
	ownIDs        idSet
	headerIDs     idSet
	leaning       float64 // positive towards the doctors, and negative towards the hospitals
	possibleSeats bool    // a column could be the seats
	asks          bool    // a header speaks of choices and another, or the same, of hospitals
	couldRank     bool    // a column could be part of a ranking
	headedSeats   bool    // a column's header, or an option, says that it is the seats
}

func (g *guesser) gatherEvidence(t *table) *roleEvidence {
	wholeNumbers := false
	headedSeats := t.hasColumn(g.options.GetCapacityColumn())
	for c := range t.columns {
		if t.columns[c].whole && c != t.idColumn {
			wholeNumbers = true
		}
		if t.columns[c].isHeadedSeats() {
			headedSeats = true
		}
	}

	sideInHeader := t.columns[t.idColumn].words.side()
	return &roleEvidence{
		table:         t,
		ownIDs:        t.ownIDs(),
		headerIDs:     t.headerIDs(),
		leaning:       sideInNamePoints*float64(t.sideInName()) + sideInHeaderPoints*float64(sideInHeader),
		possibleSeats: wholeNumbers || headedSeats,
		headedSeats:   headedSeats,
		asks: t.hasHeaderWith(func(w words) bool { return w.has(choiceWords) }) &&
			t.hasHeaderWith(func(w words) bool { return w.side() == hospitalSide }),
		couldRank: slices.ContainsFunc(t.allColumns(), func(c int) bool { return g.couldRank(t, c) }),
	}
}

// hasHeaderWith reports whether the words of any header but the ids' pass a test.
func (t *table) hasHeaderWith(test func(words) bool) bool {
	return slices.ContainsFunc(t.allColumns(), func(c int) bool { return c != t.idColumn && test(t.columns[c].words) })
}

func (g *guesser) couldRank(t *table, c int) bool {
	col := &t.columns[c]
	isMentioned := func(cell string) bool { return g.isMentionedElsewhere(t, cell) }
	isAttribute := col.words.has(attributeWords) || col.words.has(scoreWords) && col.hasShortHeader()
	if c == t.idColumn || isAttribute {
		return false
	}
	if col.isMostlyNumbers() || col.labelled || col.words.has(choiceWords) {
		return true
	}
	return slices.ContainsFunc(col.smallSample(), isMentioned) || slices.ContainsFunc(col.smallSample(), hasListMark)
}

// mentionsAny reports whether a table names any of the given ids, in its cells or its header.
func (e *roleEvidence) mentionsAny(ids idSet) bool {
	for id := range ids {
		if e.headerIDs[id] || e.table.mentions.holdsWholeOrInPieces(id) {
			return true
		}
	}
	return false
}

// scoredRoles is one way of giving the tables their roles.
type scoredRoles struct {
	roles tableRoles
	score float64
}

// possibleRoles returns each way of giving the tables their roles that could be right.
func possibleRoles(evidence []*roleEvidence) []scoredRoles {
	var possible []scoredRoles
	for _, hospitals := range candidatesFor(pb.TableFile_ROLE_HOSPITALS, evidence) {
		possible = append(possible, possibleRolesWith(hospitals, evidence)...)
	}
	return possible
}

// possibleRolesWith returns the ways in which the given table is the hospitals'.
func possibleRolesWith(hospitals *roleEvidence, evidence []*roleEvidence) []scoredRoles {
	// These scores are costly and do not depend on the table of seats, so they are worked out once.
	doctorCandidates := candidatesFor(pb.TableFile_ROLE_DOCTORS, evidence)
	sideScores := make([]float64, len(doctorCandidates))
	isSameSide := make([]bool, len(doctorCandidates))
	for i, doctors := range doctorCandidates {
		sideScores[i] = scoreSides(doctors, hospitals)
		isSameSide[i] = haveSameNames(doctors, hospitals)
	}

	var possible []scoredRoles
	for _, capacities := range candidatesFor(pb.TableFile_ROLE_CAPACITIES, evidence) {
		seatsScore, ok := scoreSeats(hospitals, capacities)
		if !ok || capacities == hospitals {
			continue
		}

		for i, doctors := range doctorCandidates {
			if doctors == hospitals || doctors == capacities || isSameSide[i] {
				continue
			}
			roles := tableRoles{doctors: doctors.table, hospitals: hospitals.table}
			score := sideScores[i] + seatsScore
			if capacities != nil {
				roles.capacities = capacities.table
			} else if doctors.possibleSeats {
				score -= doctorSeatsPenalty
			}
			possible = append(possible, scoredRoles{roles: roles, score: score})
		}
	}
	return possible
}

// haveSameNames reports whether two tables list the same people, as a roster and a form do. Numbers may be the same
// by chance, and a matrix or a table of pairs may list either side first.
func haveSameNames(a, b *roleEvidence) bool {
	listsNames := func(e *roleEvidence) bool {
		ids := &e.table.columns[e.table.idColumn]
		return !ids.numeric && ids.mostlyDistinct && e.table.givenRole == pb.TableFile_ROLE_UNSPECIFIED
	}
	areBothMatrices := similarity(a.headerIDs, b.headerIDs) > mostlySame
	onlyOneHasChoices := a.table.hasNumberedChoices() != b.table.hasNumberedChoices()
	if areBothMatrices || !onlyOneHasChoices || a.headedSeats || b.headedSeats {
		return false
	}
	return listsNames(a) && listsNames(b) && similarity(a.ownIDs, b.ownIDs) > mostlySame
}

// candidatesFor returns the tables that the user gave a role, or else all that were given none. In that case the
// candidates for the seats start with nil, which stands for having no such table.
func candidatesFor(role pb.TableFile_Role, evidence []*roleEvidence) []*roleEvidence {
	stated := filter(evidence, func(e *roleEvidence) bool { return e.table.givenRole == role })
	if len(stated) > 0 {
		return stated
	}

	free := filter(evidence, func(e *roleEvidence) bool { return e.table.givenRole == pb.TableFile_ROLE_UNSPECIFIED })
	if role == pb.TableFile_ROLE_CAPACITIES {
		return slices.Insert(free, 0, nil)
	}
	return free
}

// scoreSides scores two tables as the doctors' and the hospitals'.
func scoreSides(doctors, hospitals *roleEvidence) float64 {
	// Two matrices may be the same way round, so that neither names the other's own ids as its options.
	sameEdges := similarity(doctors.ownIDs, hospitals.ownIDs) > mostlySame && similarity(doctors.headerIDs, hospitals.headerIDs) > mostlySame

	score := doctors.leaning - hospitals.leaning
	score -= pointsIf(doctors.headedSeats, headedSeatsPoints)
	score -= pointsIf(!doctors.couldRank, noRankingPenalty)
	score += pointsIf(doctors.asks, askedPoints)
	score += pointsIf(sameEdges || doctors.mentionsAny(hospitals.ownIDs), ranksHospitalsPoints)
	score += pointsIf(hospitals.mentionsAny(doctors.ownIDs), ranksDoctorsPoints)
	score += pointsIf(len(doctors.ownIDs) > len(hospitals.ownIDs), moreDoctorsPoints)
	return score
}

// scoreSeats scores a table as the hospitals' seats, or nil as their having no such table. It reports whether that could be right.
func scoreSeats(hospitals, capacities *roleEvidence) (score float64, ok bool) {
	if capacities == nil {
		return pointsIf(hospitals.headedSeats, headedSeatsPoints) + pointsIf(hospitals.possibleSeats, possibleSeatsPoints), true
	}

	t := capacities.table
	down := similarity(capacities.ownIDs, hospitals.ownIDs)
	across := similarity(capacities.ownIDs, hospitals.headerIDs)
	score = seatsTablePoints + max(sameIDsDownPoints*down, sameIDsAcrossPoints*across)
	score += pointsIf(capacities.headedSeats, headedSeatsPoints)
	score -= capacities.leaning / seatsLeaningDivisor
	score -= float64(len(t.columns)) / seatsWidthDivisor
	if t.givenRole == pb.TableFile_ROLE_CAPACITIES {
		return score, true
	}

	// Numbers with no telling header pass for seats only if each hospital has one, and nothing better is on offer.
	// A roster of doctors 1, 2, 3 has the same ids as hospitals 1, 2, 3 only by chance.
	isRoster := hospitals.table.columns[hospitals.table.idColumn].words.side() == doctorSide && capacities.leaning < 0
	listsHospitals := across > minSeatsSimilarity || down > minSeatsSimilarity && !isRoster
	seatsByShape := capacities.possibleSeats && t.columns[t.idColumn].mostlyDistinct && !hospitals.headedSeats
	return score, listsHospitals && (capacities.headedSeats || seatsByShape)
}
