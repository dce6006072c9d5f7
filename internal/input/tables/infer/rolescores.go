package infer

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// Each way of giving the tables their roles scores a sum of these points. They are rules of thumb, and only their
// sizes beside each other matter: the ids that tables share count for most, then seats, then the words in names and headers.
const (
	// ranksHospitalsPoints are for a doctors' table that names the hospitals, as it must in any market.
	ranksHospitalsPoints = 20
	// ranksDoctorsPoints are for a hospitals' table that names the doctors. They are fewer, because it need not.
	ranksDoctorsPoints = 4

	// gridPoints are for a matrix with the same edges as the hospitals'. Numbered doctors name numbered hospitals by chance.
	gridPoints = 2
	// notChosenPenalty is for one that has a column such as "Choice 1", and names them only elsewhere.
	notChosenPenalty = 10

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
	table         *layout.Table
	ownIDs        spell.IDSet
	headerIDs     spell.IDSet
	leaning       float64 // positive towards the doctors, and negative towards the hospitals
	possibleSeats bool    // a column could be the seats
	asks          bool    // a header speaks of choices and another, or the same, of hospitals
	couldRank     bool    // a column could be part of a ranking
	headedSeats   bool    // a column's header, or an option, says that it is the seats
}

func (g *guesser) gatherEvidence(t *layout.Table) *roleEvidence {
	wholeNumbers := false
	headedSeats := t.HasColumn(g.options.GetCapacityColumn())
	for c := range t.Columns {
		if t.Columns[c].Whole && c != t.IDColumn {
			wholeNumbers = true
		}
		if t.Columns[c].IsHeadedSeats() && !t.Columns[c].Words.Has(vocab.Wanted) {
			headedSeats = true
		}
	}

	sideInHeader := t.Columns[t.IDColumn].Words.Side()
	return &roleEvidence{
		table:         t,
		ownIDs:        ownIDs(t),
		headerIDs:     headerIDs(t),
		leaning:       sideInNamePoints*float64(sideInName(t)) + sideInHeaderPoints*float64(sideInHeader),
		possibleSeats: wholeNumbers || headedSeats,
		headedSeats:   headedSeats,
		asks: hasHeaderWith(t, func(w vocab.Words) bool { return w.Has(vocab.Choice) }) &&
			hasHeaderWith(t, func(w vocab.Words) bool { return w.Side() == vocab.HospitalSide }),
		couldRank: slices.ContainsFunc(t.AllColumns(), func(c int) bool { return g.couldRank(t, c) }),
	}
}

// hasHeaderWith reports whether the words of any header but the ids' pass a test.
func hasHeaderWith(t *layout.Table, test func(vocab.Words) bool) bool {
	return slices.ContainsFunc(t.AllColumns(), func(c int) bool { return c != t.IDColumn && test(t.Columns[c].Words) })
}

func (g *guesser) couldRank(t *layout.Table, c int) bool {
	col := &t.Columns[c]
	isMentioned := func(cell string) bool { return g.IsMentionedElsewhere(t, cell) }
	isAttribute := col.Words.Has(vocab.Attribute) || col.Words.Has(vocab.Score) && col.HasShortHeader()
	if c == t.IDColumn || isAttribute {
		return false
	}
	if col.IsMostlyNumbers() || col.Labelled || col.Words.Has(vocab.Choice) {
		return true
	}
	return slices.ContainsFunc(col.SmallSample(), isMentioned) || slices.ContainsFunc(col.SmallSample(), spell.HasListMark)
}

// mentionsAny reports whether a table names any of the given ids, in its cells or its header.
func (e *roleEvidence) mentionsAny(ids spell.IDSet) bool {
	for id := range ids {
		if e.headerIDs[id] || e.table.Mentions.HoldsWholeOrInPieces(id) {
			return true
		}
	}
	return false
}

// choosesOtherThan reports whether a table has a column of first choices, and none of some ids stands in it.
func (e *roleEvidence) choosesOtherThan(ids spell.IDSet) bool {
	return slices.ContainsFunc(e.table.Columns, func(col layout.Column) bool {
		isOther := func(cell string) bool { return !ids.Holds(cell) && !spell.HasListMark(cell) && !spell.IsNumber(cell) }
		return col.Ordinal == 1 && col.Words.Has(vocab.Choice) && col.HasShortHeader() && pick.AllPass(col.SmallSample(), isOther)
	})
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
		ids := &e.table.Columns[e.table.IDColumn]
		return !ids.Numeric && ids.MostlyDistinct && e.table.GivenRole == pb.TableFile_ROLE_UNSPECIFIED
	}
	areBothMatrices := similarity(a.headerIDs, b.headerIDs) > mostlySame
	onlyOneHasChoices := hasNumberedChoices(a.table) != hasNumberedChoices(b.table)
	if areBothMatrices || !onlyOneHasChoices || a.headedSeats || b.headedSeats {
		return false
	}
	return listsNames(a) && listsNames(b) && similarity(a.ownIDs, b.ownIDs) > mostlySame
}

// candidatesFor returns the tables that the user gave a role, or else all that were given none. In that case the
// candidates for the seats start with nil, which stands for having no such table.
func candidatesFor(role pb.TableFile_Role, evidence []*roleEvidence) []*roleEvidence {
	stated := pick.Filter(evidence, func(e *roleEvidence) bool { return e.table.GivenRole == role })
	if len(stated) > 0 {
		return stated
	}

	free := pick.Filter(evidence, func(e *roleEvidence) bool { return e.table.GivenRole == pb.TableFile_ROLE_UNSPECIFIED })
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
	score += pointsIf(sameEdges, gridPoints)
	score -= pointsIf(doctors.choosesOtherThan(hospitals.ownIDs), notChosenPenalty)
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
	score -= float64(len(t.Columns)) / seatsWidthDivisor
	if t.GivenRole == pb.TableFile_ROLE_CAPACITIES {
		return score, true
	}

	// Numbers with no telling header pass for seats only if each hospital has one, and nothing better is on offer.
	// A roster of doctors 1, 2, 3 has the same ids as hospitals 1, 2, 3 only by chance.
	isRoster := hospitals.table.Columns[hospitals.table.IDColumn].Words.Side() == vocab.DoctorSide && capacities.leaning < 0
	listsHospitals := across > minSeatsSimilarity || down > minSeatsSimilarity && !isRoster
	seatsByShape := capacities.possibleSeats && t.Columns[t.IDColumn].MostlyDistinct && !hospitals.headedSeats
	return score, listsHospitals && (capacities.headedSeats || seatsByShape)
}
