package tables

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

func (g *guesser) wantsNoScore() bool { return strings.EqualFold(g.options.GetScoreColumn(), "none") }

func (col *column) isHeadedScore() bool {
	return col.words.has(scoreWords) || col.numeric && col.words.has(rankWords)
}

func (col *column) mayBeScore() bool {
	isSomethingElse := col.words.has(idWords) || col.words.has(formMetadataWords) || col.words.has(attributeWords) ||
		col.words.has(outcomeWords) || col.isHeadedSize()
	return col.isMostlyNumbers() && !isSomethingElse
}

// inferScores finds the scores in each hospital's own table, and the score that the hospitals share if they need one.
func (g *guesser) inferScores(roles tableRoles) {
	for _, t := range g.tablesIn(roleDoctorDetails) {
		if t.hospital != "" {
			g.inferOwnScore(t)
		}
	}
	if g.hospitalsRank() && !g.anyHas(aboutHospitals, useMinimumScore) || g.wantsNoScore() {
		return
	}

	if roles.hospitals != nil && !g.hospitalsRank() {
		g.warnOfUnreadRankings(roles)
	}
	found, exists := g.findSharedScore(roles)
	switch {
	case exists:
		found.table.assign(useScore, found.column)
		found.table.scoreOrder = g.scoreDirection(&found.table.columns[found.column])
	case !g.anyHas(aboutHospitals, useTiers):
		g.warn(roles.seatsTable().place(),
			problem.NoRankings.Says("ranks nobody and the {doctors} have no score, so every {hospital} accepts anyone and the tie-break decides"))
	}
}

func (g *guesser) inferOwnScore(t *table) {
	found := t.unusedWhere(func(col *column) bool {
		return (col.isHeadedScore() || col.words.has(queueWords)) && col.isMostlyNumbers()
	})
	switch numbers := t.unusedWhere((*column).mayBeScore); {
	case len(found) == 1:
		t.assign(useScore, found...)
		t.scoreOrder = g.scoreDirection(&t.columns[found[0]])
	case len(numbers) > 0:
		g.refuseColumn(t, numbers[0], problem.NoUse.Says("may order the {doctors}, but no one header says so, or says which way"), useScore)
	default:
		g.warn(t.place(), problem.OrderGuessed.Says("has no column of ranks or scores, so the order of its rows is taken as best first"))
	}
}

// warnOfUnreadRankings warns of each column in the hospitals' table that looks like a ranking, though it names no doctor.
func (g *guesser) warnOfUnreadRankings(roles tableRoles) {
	isList := func(cell string) bool { return strings.ContainsAny(cell, ";>") }
	looksLikeRanking := func(col *column) bool {
		holdsText := len(col.sample) > 0 && !col.numeric
		headedLikeRanking := col.words.side() == doctorSide || col.words.has(choiceWords)
		return holdsText && !g.doctors.fills(col) && (headedLikeRanking || atLeastHalfPass(col.sample, isList))
	}

	t := roles.hospitals
	for _, c := range t.unusedWhere(looksLikeRanking) {
		g.warn(t.headerPlace(c),
			problem.Skipped.Says("{column} could be a ranking, but holds no ids of {table}, and is skipped", t.label(c), roles.doctors.name))
	}
}

// findSharedScore returns the column that the options name, or else one headed like a score, or else the only
// column of numbers in the doctors' own table.
func (g *guesser) findSharedScore(roles tableRoles) (score columnOf, exists bool) {
	for _, t := range g.tablesAbout(aboutDoctors) {
		if c := g.columnNamed(t, g.options.GetScoreColumn()); c != noColumn && t.columns[c].use == unused {
			return columnOf{t, c}, true
		}
	}

	found := g.findAboutDoctors((*column).isHeadedScore)
	guessed := len(found) == 0
	if guessed {
		found = filter(g.findAboutDoctors((*column).mayBeScore), func(c columnOf) bool {
			return (c.table == roles.doctors || c.table.columns[c.column].words.has(queueWords)) && !g.namesOthers(c.table, c.column)
		})
	}
	if len(found) == 0 {
		return columnOf{}, false
	}

	t := found[0].table
	c := found[0].column
	col := &t.columns[c]
	switch {
	case len(found) > 1:
		g.fail(t.place(), problem.ScoreUnclear.Says("the {hospitals} rank nobody, and both {first} and {second} could order the {doctors}",
			t.label(c), found[1].String()).
			Advise("; name one, or none (--score-column)", useScore.remedy(""), useIgnore.remedy("")))
		for _, candidate := range found {
			g.refused[candidate] = true
		}
		return columnOf{}, false
	case guessed:
		g.guess(t.headerPlace(c), problem.UseGuessed.Says("{column} is the only column of numbers, and is taken as {order} for every {hospital}",
			t.label(c), g.scoreDirection(col).String()).Advise("; name it (--score-column) to confirm", problem.Confirm()))
	case col.whole && slices.Equal(col.words, words{"grade"}):
		g.guess(t.headerPlace(c), problem.UseGuessed.Says("{column} could be a school year, but is taken as the score", t.label(c)).
			Advise("; name it, or none (--score-column), to be sure", problem.Confirm(), useIgnore.remedy(col.refs[0])))
	}
	return found[0], true
}

// scoreDirection puts the higher score first, unless the options or the header say otherwise.
func (g *guesser) scoreDirection(col *column) direction {
	headedLikeRank := (col.words.has(rankWords) || col.words.has(queueWords)) && !col.words.has(scoreWords)
	if g.options.GetLowerScoreFirst() || headedLikeRank {
		return lowerIsBetter
	}
	return higherIsBetter
}
