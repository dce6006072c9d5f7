package tables

import (
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// inferTags finds the doctors' tags: in columns of tags, in a column of yes and no that is headed by a tag that some
// rule counts, and in any other column in which such a tag stands.
func (g *guesser) inferTags() {
	counted := tryTags(g.reader)

	for _, t := range g.tablesAbout(aboutDoctors) {
		g.inferTagsIn(t, counted)
	}
	for _, t := range g.tablesAbout(aboutHospitals) {
		for _, c := range t.columnsFor(useQuotas, useReserves) {
			tag := t.columns[c].ruleTag()
			isMentioned := slices.ContainsFunc(g.tablesAbout(aboutDoctors), func(doctors *table) bool { return doctors.mentionsTag(tag) })
			if isMentioned && counted.holds(tag) && !g.anyHas(aboutDoctors, useTags, useYesNoTags) {
				t.columns[c].use = unused
				g.refuseColumn(t, c, problem.NoUse.Says(`limits those with the tag "{tag}", but no column seems to hold the {doctors}' tags`, tag).
					Advise("; if one does, name it (--tag-columns)", useTags.remedy("")), useQuotas)
			}
		}
	}
}

func (g *guesser) inferTagsIn(t *table, counted countedTags) {
	names := g.options.GetTagColumns()
	for _, c := range t.unusedColumns() {
		col := &t.columns[c]
		named := slices.ContainsFunc(names, func(name string) bool {
			return g.columnNamed(t, name) == c && (t.role == roleDoctors || t.hasColumn(name))
		})
		headedLikeTags := col.words.has(tagWords) && col.hasShortHeader() && !col.dateLike
		isRanked := col.words.has(choiceWords) || t.isInNumberedRun(c)
		maySearchCells := len(names) == 0 && !isRanked

		switch {
		case counted.holds(col.header), named && allPass(col.sample, isYesOrNo):
			t.assign(useYesNoTags, c)
		case named, headedLikeTags, maySearchCells && slices.ContainsFunc(col.sample, counted.anyInCell):
			t.assign(useTags, c)
		}
	}
}

// isInNumberedRun reports whether a column and its neighbour are headed alike but for a number, and hold the same things.
func (t *table) isInNumberedRun(c int) bool {
	isLike := func(other int) bool {
		return 0 <= other && other < len(t.columns) && sameSeries(t.columns[c].header, t.columns[other].header)
	}
	return (isLike(c-1) || isLike(c+1)) && t.sharesIDsWithNeighbour(c)
}

// inferTagRules finds columns such as "quota rural", and columns "quotas" and "reserves" with cells such as "rural: 2; veteran: 1".
func (g *guesser) inferTagRules(t *table, roles tableRoles) {
	// Where nothing else gives the seats, "Group limit" does, and is no rule on a tag "Group".
	headedLikeSeats := t.unusedWhere(func(col *column) bool { return col.words.has(capacityWords) })
	seatsGiven := t.has(useSeats) || len(headedLikeSeats) > 0 || t != roles.seatsTable()

	for _, c := range t.unusedColumns() {
		col := &t.columns[c]
		rule, isRule := parseRuleHeader(col.header)
		knownTag := isRule && slices.ContainsFunc(g.tablesAbout(aboutDoctors), func(doctors *table) bool { return doctors.mentionsTag(rule.tag) })
		possibleTag := isRule && couldBeTag(rule.tag) && !col.words.has(maximumWords)
		switch {
		case knownTag && !wordsOf(rule.tag).has(scoreWords), possibleTag && (seatsGiven || rule.use == useReserves):
			t.assign(rule.use, c)
		case col.holdsRuleLists():
			t.assign(ruleNamedBy(col.header), c)
		}
	}
}

// mentionsTag reports whether the doctors' table has a tag in a cell, or as the header of any column but its ids.
func (t *table) mentionsTag(tag string) bool {
	c := t.columnHeaded(tag)
	return t.mentions.holds(tag) || (c != noColumn && c != t.idColumn)
}

// couldBeTag rules out the rest of a header that speaks of the seats as a whole, as in "Student quota" or "Upper quota".
func couldBeTag(text string) bool {
	textWords := wordsOf(text)
	aboutSeats := textWords.has(capacityWords) || textWords.has(maybeCapacityWords) || textWords.has(minimumWords)
	return textWords.side() == noSide && !aboutSeats
}
