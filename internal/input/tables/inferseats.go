package tables

import (
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// inferLimits finds the columns that limit the hospitals and the caps.
func (g *guesser) inferLimits(roles tableRoles) {
	foundSeats := false
	for _, t := range g.tablesAbout(aboutHospitals) {
		// The other limits go first, so that their numbers are not mistaken for the seats.
		named := g.namedCapacityColumn(t, roles)
		if named != noColumn {
			t.assign(useSeats, named)
		}
		t.inferCapColumns()
		t.inferMinimums()
		g.inferBudget(t)
		g.inferTagRules(t, roles)

		if named == noColumn && t.role == roleHospitals {
			mustHaveSeats := !foundSeats && t == roles.seatsTable() && !t.has(useBudget)
			g.inferSeats(t, roles, mustHaveSeats)
		}
		foundSeats = foundSeats || t.has(useSeats)
	}

	for _, t := range g.tablesIn(roleCaps) {
		found := t.unusedWhere(func(col *column) bool { return col.mayBeSeats() && !col.words.has(minimumWords) })
		if ofDoctors := filter(found, func(c int) bool { return !t.columns[c].countsHospitals() }); len(ofDoctors) > 0 {
			found = ofDoctors
		}
		if len(found) > 1 {
			g.fail(t.place(), problem.SeatsUnclear.Says("both {first} and {second} could be the seats", t.label(found[0]), t.label(found[1])).
				Advise("; pass over one (--ignore)", useIgnore.remedy("")))
		}
		t.assign(useSeats, firstN(found, 1)...)
	}
}

// countsHospitals reports whether a header, such as "Max number of projects", ends in what hospitals are called.
func (col *column) countsHospitals() bool {
	return len(col.words) > 1 && hospitalWords.holds(col.words[len(col.words)-1])
}

// namedCapacityColumn returns the column of a table that the options name for the seats, or noColumn.
func (g *guesser) namedCapacityColumn(t *table, roles tableRoles) int {
	name := g.options.GetCapacityColumn()
	c := g.columnNamed(t, name)
	if c == noColumn || t.columns[c].use != unused || !t.hasColumn(name) && t != roles.seatsTable() {
		return noColumn
	}
	return c
}

func (t *table) inferMinimums() {
	isAboutCount := func(word string) bool {
		return minimumWords.holds(word) || countWords.holds(word) || capacityWords.holds(word) || doctorWords.holds(word)
	}
	isAboutScore := func(word string) bool {
		return minimumWords.holds(word) || scoreWords.holds(word) && word != "grade" // A grade may be a school year.
	}
	for _, c := range t.unusedWhere(func(col *column) bool { return col.words.has(minimumWords) && (col.numeric || len(col.sample) == 0) }) {
		switch header := t.columns[c].words; {
		case header.has(scoreWords) && allPass(header, isAboutScore) && !t.has(useMinimumScore):
			t.assign(useMinimumScore, c)
		case allPass(header, isAboutCount) && !t.has(useMinimum):
			t.assign(useMinimum, c)
		}
	}
}

func (g *guesser) inferBudget(t *table) {
	budgets := t.unusedWhere(func(col *column) bool { return col.numeric && col.words.has(budgetWords) })
	if len(budgets) == 1 && len(g.findAboutDoctors((*column).isHeadedSize)) == 1 {
		t.assign(useBudget, budgets...)
	}
}

// inferSeats finds a table's column of seats. If the table must have one, a vaguer header will do, and failing that
// its shape may decide.
func (g *guesser) inferSeats(t *table, roles tableRoles, mustHaveSeats bool) {
	isCandidate := func(col *column) bool {
		return !col.words.has(minimumWords) && !col.words.has(scoreWords) || col.words.has(maximumWords)
	}
	found := t.unusedWhere(func(col *column) bool { return col.isHeadedSeats() && isCandidate(col) })
	vaguer := t.unusedWhere(func(col *column) bool { return col.mayBeSeats() && isCandidate(col) })
	isSomeoneElses := func(c int) bool {
		return t.columns[c].words.has(capWords) && !t.columns[t.idColumn].words.has(capWords)
	}
	if mustHaveSeats && (len(found) == 0 || allPass(found, isSomeoneElses)) {
		found = vaguer
	}
	if len(found) == 0 && mustHaveSeats && g.defaultCapacity() == nil && !t.hasPairs() && !t.has(useCap) {
		found = g.guessCapacityColumns(t, roles)
	}

	if len(found) > 1 {
		g.fail(t.place(), problem.SeatsUnclear.Says("both {first} and {second} could be the seats", t.label(found[0]), t.label(found[1])).
			Advise("; name one (--capacity-column)", useSeats.remedy("")))
		return
	}
	t.assign(useSeats, found...)
}

// guessCapacityColumns returns the columns of numbers that could be the seats, though no header says so.
func (g *guesser) guessCapacityColumns(t *table, roles tableRoles) []int {
	doctors := roles.doctors.ownIDs()
	found := t.unusedWhere(func(col *column) bool {
		headedOtherwise := col.words.has(choiceWords) || col.words.has(idWords) || col.words.has(minimumWords) || doctors.holds(col.option)
		return col.numeric && !col.dateLike && !headedOtherwise
	})
	if len(found) == 0 {
		return nil
	}

	first := found[0]
	if len(found) == 1 {
		if t.hasHeader() && t != roles.capacities {
			g.guess(t.headerPlace(first),
				problem.UseGuessed.Says("{column} is taken as the seats, being the only column of numbers", t.label(first)).
					Advise("; name it (--capacity-column) to confirm", problem.Confirm()))
		}
		return found
	}

	// Where the doctors' ids are numbers too, the seats are the column before the choices, unless it is headed like them.
	restAreChoices := allPass(found[1:], func(c int) bool { return atLeastHalfPass(t.columns[c].sample, doctors.holds) })
	if !restAreChoices {
		return found
	}
	if t.hasHeader() && maskNumbers(t.columns[first].header) == maskNumbers(t.columns[found[1]].header) {
		return nil
	}
	g.guess(t.headerPlace(first), problem.UseGuessed.Says("{column} is taken as the seats, and not as the first choice", t.label(first)).
		Advise("; name it (--capacity-column) to confirm", problem.Confirm()))
	return found[:1]
}

func (col *column) mayBeSeats() bool {
	// A slip or two in a short column must be reported in its cell, and not make the column something else.
	hasNumbers := col.isMostlyNumbers() || col.hasShortHeader() && slices.ContainsFunc(col.smallSample(), isNumber)
	return hasNumbers && (col.words.has(capacityWords) || col.words.has(maybeCapacityWords))
}
