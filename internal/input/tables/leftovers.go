package tables

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// Inference must account for everything. What it leaves over is harmless, or it could change the result and is refused.

// refuseColumn says why a column cannot just be passed over, and gives the lines for the uses that it may have.
func (g *guesser) refuseColumn(t *table, c int, why *problem.Problem, likely ...use) {
	col := &t.columns[c]
	if g.refused[columnOf{t, c}] {
		return
	}
	g.refused[columnOf{t, c}] = true

	var lines []string
	var remedies []*pb.Remedy
	for _, u := range likely {
		lines = append(lines, fmt.Sprintf("`%s: [%q]`", u.key(), col.refs[0]))
		remedies = append(remedies, u.remedy(col.refs[0]))
	}
	if !slices.Contains(likely, useIgnore) {
		remedies = append(remedies, useIgnore.remedy(col.refs[0]))
	}
	advice := fmt.Sprintf(". If it does not matter, say --ignore %q. To use it, add %s under this table's columns %s",
		g.nameToIgnore(t, c), strings.Join(lines, " or "), inLayout)
	g.fail(t.headerPlace(c), why.After("{column} ", t.label(c)).Advise(advice, remedies...))
}

func (g *guesser) refuseTable(t *table, why *problem.Problem) {
	t.role = roleUnknown
	why.Code = problem.NoRole
	advice := fmt.Sprintf(". If it does not matter, say --ignore %q. To use it, give it a `role` and its `columns` %s", t.shortName(),
		inLayout)
	g.fail(t.place(), why.Advise(advice, problem.GiveRole(roleUnknown), problem.GiveRole(roleIgnored)))
}

// ignoreOrRefuseColumns ignores or refuses each column that has no use yet. A table of details that adds nothing is skipped.
func (g *guesser) ignoreOrRefuseColumns(t *table) {
	left := filter(t.unusedColumns(), func(c int) bool { return !g.refused[columnOf{t, c}] })
	_, others := g.ownAndOthers(t)
	inGrid := filter(left, func(c int) bool { return others.knows(t.columns[c].option) && len(t.columns[c].sample) > 0 })
	if t.holdsDetails() && 2*len(inGrid) > len(t.columns) {
		g.refuseTable(t, problem.NoRole.Says("has something for each pair of {a doctor} and {a hospital}, such as who is eligible or a "+
			"second ranking"))
		return
	}

	for _, c := range left {
		why, likely := g.whyItMatters(t, c)
		switch {
		case why == nil, g.wasPassedOver(t, c, likely[0]):
			t.assign(useIgnore, c)
		case t.holdsDetails() && len(t.columnsFor(useID, useIgnore, unused)) == len(t.columns):
			g.refuseTable(t, why.After("has a column, {column}, that ", t.label(c)))
			return
		default:
			g.refuseColumn(t, c, why, likely...)
		}
	}
	if t.holdsDetails() && t.hospital == "" && len(t.columnsFor(useID, useIgnore)) == len(t.columns) {
		g.skipTable(t)
	}
}

// wasPassedOver reports whether the user, in naming other columns for a use, has chosen against one that looks fit for nothing else.
func (g *guesser) wasPassedOver(t *table, c int, u use) bool {
	col := &t.columns[c]
	switch u {
	case useChoices:
		return t.role == roleDoctors && len(g.options.GetChoiceColumns()) > 0 && !col.namesRule()
	case useSeats:
		return t.has(useSeats) && g.options.GetCapacityColumn() != "" && col.isHeadedSeats() && !col.words.has(capWords.and(limitWords))
	default:
		return false
	}
}

// whyItMatters says how a column could change the result, and what it may be for. It returns nothing for a harmless one.
func (g *guesser) whyItMatters(t *table, c int) (why *problem.Problem, likely []use) {
	col := &t.columns[c]
	_, others := g.ownAndOthers(t)
	isMixed := allPass(col.sample, isYesOrNo) && (slices.ContainsFunc(col.sample, isYes) && !allPass(col.sample, isYes) || !col.mostlyFilled)
	switch {
	case len(col.sample) == 0, col.dateLike, col.isAttribute():
		return nil, nil
	case g.namesOthers(t, c):
		return problem.NoUse.Says("names " + others.plural + ", and is not like the choices"), []use{useChoices, usePinned, useVeto}
	case isMixed && t.holdsDetails() && t.has(usePinned, useSecured, useVeto, useEligible, useNotWith):
		return problem.NoUse.Says("says yes or no to each row's rule, and every row would count; delete the rows that are not meant"),
			[]use{useIgnore}
	case isMixed && len(col.words) == 1 && col.words.namesAnyRule():
		return problem.NoUse.Says("may say who takes part"), []use{useWithdrawn}
	case t.subject() == aboutDoctors:
		return g.whyItMattersForDoctors(t, c)
	default:
		return g.whyItMattersForHospitals(t, c)
	}
}

func (g *guesser) whyItMattersForDoctors(t *table, c int) (why *problem.Problem, likely []use) {
	col := &t.columns[c]
	lacksOrder := !g.hospitalsRank() && !g.anyHas(aboutDoctors, useScore) && !g.wantsNoScore()
	saysNothing := func(cell string) bool { return isYesOrNo(cell) && !isYes(cell) || isPlaceholder(cell) }
	switch {
	case t.namesOtherRows(c, g.doctors):
		return problem.NoUse.Says("names other {doctors}, who may be kept apart or be couples"), []use{useNotWith, usePartner}
	case col.isHeadedSize() && (col.words.has(groupWords) || slices.Contains(col.words, "size")):
		return problem.NoUse.Says("may be how many seats each takes, which needs the {hospitals}' seats as their `budget`"), []use{useSize}
	case col.mayBeScore() && t.holdsDetails() && lacksOrder:
		return problem.NoUse.Says("may be a score, and the {hospitals} rank nobody"), []use{useScore}
	case col.words.has(queueWords) && col.hasShortHeader() && lacksOrder:
		return problem.NoUse.Says("may order the {doctors}, and the {hospitals} rank nobody").
			Advise("; "+wordsAsLevels, problem.Set("levels", "")), []use{useScore}
	case col.namesRule() && !allPass(col.sample, saysNothing):
		return problem.NoUse.Says("is headed like a rule, but names nobody who is known"), []use{usePinned, useVeto, useNotWith, usePartner}
	default:
		return nil, nil
	}
}

// whyItMattersForHospitals serves for a table of caps too.
func (g *guesser) whyItMattersForHospitals(t *table, c int) (why *problem.Problem, likely []use) {
	col := &t.columns[c]
	if !col.isMostlyNumbers() && !col.mayBeSeats() || col.words.has(attributeWords.and(unitWords)) {
		return nil, nil
	}
	isOwnSize := slices.Contains(col.words, "size") && col.words.side() == hospitalSide && !col.words.has(limitWords) && t.has(useSeats)
	isLimit := (col.mayBeSeats() || col.words.has(limitWords)) && !col.words.has(scoreWords) && !isOwnSize
	isThreshold := col.words.has(thresholdWords) || col.words.has(minimumWords) && col.words.has(scoreWords)
	doctorsHaveNumbers := slices.ContainsFunc(g.tablesAbout(aboutDoctors), func(doctors *table) bool {
		return slices.ContainsFunc(doctors.columnsFor(unused, useIgnore), func(c int) bool { return doctors.columns[c].mayBeScore() })
	})

	switch {
	case t.subject() == aboutCaps && isLimit && !allPass(col.sample, func(cell string) bool { return foldID(cell) == "0" }):
		return problem.NoUse.Says("may be a limit, and a cap can limit only its {doctors}, by one column"), []use{useSeats}
	case t.subject() == aboutCaps:
		return nil, nil
	case isLimit:
		return problem.NoUse.Says("may be a limit"), []use{useSeats, useMinimum, useQuotas, useCapSeats}
	case isThreshold && g.anyHas(aboutDoctors, useScore):
		return problem.NoUse.Says("may be the least score that is accepted"), []use{useMinimumScore}
	case col.words.has(budgetWords) && doctorsHaveNumbers:
		return problem.NoUse.Says("may limit what the {doctors} cost, which needs a column of theirs as `size`"), []use{useBudget}
	default:
		return nil, nil
	}
}

// namesRule reports whether a header says a rule about particular doctors, and nothing else.
func (col *column) namesRule() bool {
	return slices.ContainsFunc([]vocabulary{pinnedWords, securedWords, vetoWords, {"couple"}, {"notwith"}}, col.words.sayOnly)
}

// mayHoldIDsByChance reports whether a column has only small numbers, under a header that does not speak of anyone.
// One that only some rows fill in is more often a rule than a count.
func (col *column) mayHoldIDsByChance() bool {
	if !col.numeric {
		return false
	}
	headsOtherNumbers := attributeWords.and(scoreWords).and(formMetadataWords).and(limitWords).and(unitWords)
	if col.words.has(headsOtherNumbers) || col.mayBeSeats() {
		return true
	}
	return !col.speaksOfSomeone() && col.mostlyFilled && allPass(col.sample, isSmallNumber)
}

// speaksOfSomeone reports whether a header promises a doctor or a hospital in each cell, and not a count of them.
func (col *column) speaksOfSomeone() bool {
	isCount := col.words.has(countWords)
	namesASide := col.words.side() != noSide && !col.words.has(idWords) && !isCount
	isNumberedChoice := col.words.has(choiceWords) && col.ordinal > 0
	isRefusal := col.words.has(negatingWords) && !isCount
	return namesASide || isNumberedChoice || isRefusal || col.words.has(outcomeWords) || col.words.has(partnerWords)
}

// namesOthers reports whether a column names the other side, by its ids or by anything else that its table calls them.
func (g *guesser) namesOthers(t *table, c int) bool {
	col := &t.columns[c]
	_, others := g.ownAndOthers(t)
	if col.mayHoldIDsByChance() || col.words.has(capWords) && g.caps.fills(col) || t.describesChoice(c) {
		return false
	}
	if others.fills(col) {
		return true
	}

	otherRole := roleDoctors
	if t.subject() == aboutDoctors {
		otherRole = roleHospitals
	}
	for _, theirs := range g.tablesIn(otherRole) {
		for _, alias := range theirs.columnsFor(unused, useIgnore, useName, useAddress) {
			a := &theirs.columns[alias]
			isAlias := (a.isName() || a.words.has(idWords)) && a.mostlyDistinct && !a.mayHoldIDsByChance()
			isOwnLabel := col.isName() && col.words.side() == noSide || col.words.has(idWords) && col.mostlyDistinct && col.mostlyFilled
			if isAlias && !isOwnLabel && mostPass(col.smallSample(), theirs.idsIn(alias).holds) {
				return true
			}
		}
	}
	return false
}

// describesChoice reports whether a column says the same in other words as one that is read, such as a title beside each id.
func (t *table) describesChoice(c int) bool {
	goesWith := func(other int) bool {
		if other < 0 || other >= len(t.columns) || !slices.Contains([]use{useChoices, usePair, usePinned}, t.columns[other].use) {
			return false
		}
		said := map[string]string{}
		for _, row := range t.rows {
			choice := foldID(t.cell(row, other))
			text := foldID(t.cell(row, c))
			if earlier, seen := said[choice]; seen && earlier != text || (choice == "") != (text == "") {
				return false
			}
			said[choice] = text
		}
		return t.columns[c].ordinal == t.columns[other].ordinal && t.columns[c].words.has(nameWords.and(titleWords))
	}
	return goesWith(c-1) || goesWith(c+1)
}

// namesOtherRows reports whether a column holds the ids of its own table's other rows.
func (t *table) namesOtherRows(c int, own *idList) bool {
	repeatsOwnID := func(row row) bool {
		return !isBlank(t.cell(row, c)) && foldID(t.cell(row, c)) == foldID(t.cell(row, t.idColumn))
	}
	col := &t.columns[c]
	isRowNumber := col.numeric && col.mostlyFilled && col.mostlyDistinct && !col.words.has(partnerWords)
	return !col.mayHoldIDsByChance() && !isRowNumber && own.fills(col) && !slices.ContainsFunc(t.rows, repeatsOwnID)
}

// skipOrRefuseTable skips or refuses a table whose rows are about nobody who is known.
func (g *guesser) skipOrRefuseTable(t *table, roles tableRoles) {
	hospitalIDs := roles.hospitalIDs()
	for c := range t.columns {
		col := &t.columns[c]
		holdsHospitals := mostPass(col.sample, hospitalIDs.holds) && !col.mayHoldIDsByChance()
		ratesAHospital := hospitalIDs.holds(col.option) && col.isMostlyNumbers()
		ranksHospitals := c > 0 && (holdsHospitals || ratesAHospital)
		switch {
		case ranksHospitals:
			g.refuseTable(t, problem.NoRole.Says("names {hospitals} under {column}, and may hold more {doctors}", t.label(c)))
			return
		case col.mayBeSeats() && col.words.has(limitWords.and(capacityWords)), c > 0 && slices.ContainsFunc(firstN(col.sample, 1), isSeatsHeader):
			g.refuseTable(t, problem.NoRole.Says("has seats under {column}, for someone whom no other table is found to name", t.label(c)))
			return
		}
	}
	g.skipTable(t)
}

// isSeatsHeader reports whether a cell is just a word for seats, as it is where a table has a second header row.
func isSeatsHeader(cell string) bool {
	return len(wordsOf(cell)) == 1 && wordsOf(cell).has(capacityWords)
}

// skipTable tells of a table that adds nothing. A blank sheet among a workbook's others is no loss, and passes in silence.
func (g *guesser) skipTable(t *table) {
	t.role = roleIgnored
	switch {
	case len(t.rows) > 0 && wordsOf(t.stem()).namesAnyRule():
		g.refuseTable(t, problem.NoRole.Says("is named for a rule, which its columns do not give in a form that is known"))
	case len(t.rows) > 0:
		g.warn(t.place(), problem.Skipped.Says(`is not part of the match, and its {count} rows are skipped; it starts with "{text}"`,
			fmt.Sprint(len(t.rows)), t.rows[0].firstText()))
	case t.sideInName() != noSide:
		// Another table may have taken the role that this one was meant for.
		g.fail(t.place(), problem.NoRows.Says("has no rows of data; export it again, or remove it"))
	case t.hasHeader() || t.sheet == "":
		g.warn(t.place(), problem.NoRows.Says("has no rows of data, and is skipped"))
	}
}

// checkUnheadedNumbers refuses numbers with no header that stand just after numbers which count. Either a header
// is missing or a decimal comma has split a cell, and to ignore the column would change the market.
func (g *guesser) checkUnheadedNumbers(t *table) {
	if !t.hasHeader() {
		return
	}

	unheaded := t.unusedWhere(func(col *column) bool { return col.header == "" && col.numeric })
	for _, c := range unheaded {
		if !t.followsUsedNumbers(c) {
			continue
		}
		firstFilled := slices.IndexFunc(t.rows, func(row row) bool { return !isBlank(t.cell(row, c)) })
		row := t.rows[firstFilled]
		g.refused[columnOf{t, c}] = true
		g.fail(t.cellPlace(row, c),
			problem.Missing.Says(`"{cell}" has no header; give its column one, or if it is the end of a decimal, put that number in quotes`,
				t.cell(row, c)))
	}
}

// followsUsedNumbers reports whether the file has a used column of numbers directly to the left of a column.
func (t *table) followsUsedNumbers(c int) bool {
	if c == 0 {
		return false
	}
	previous := &t.columns[c-1]
	adjacent := previous.index+1 == t.columns[c].index
	return adjacent && previous.use != unused && previous.use != useIgnore && previous.numeric
}
