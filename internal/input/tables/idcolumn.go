package tables

// A column's score as the id column is a sum of these points. Being referred to by other tables is worth more
// than all the hints together, so the hints decide only among columns that are referred to about equally.
const (
	// plausiblePoints go to the first candidate, and to any later one whose cells are unique.
	plausiblePoints = 1
	// referredPoints go to those same columns, in proportion to how many of their cells other tables refer to.
	referredPoints = 4
	// smallNumbersDivisor scales both down for a later column of small numbers, which every table mentions by chance.
	smallNumbersDivisor = 4
	// hintPoints go to a column for coming first, and for each hint in its header.
	hintPoints = 0.5
	// uniquePoints break a tie in favour of a column whose cells are unique.
	uniquePoints = 0.25
)

// findIDColumn picks the column of a table's own ids: one that other tables refer to, that is headed
// like one, that differs from row to row, and that comes early.
func (g *guesser) findIDColumn(t *table) {
	const (
		columnsSearched = 64  // A matrix may have thousands, but its ids come early.
		nearlyAll       = 0.9 // A form's ids for its responses count only if other tables refer to this many.
	)

	options := g.optionsElsewhere(t)
	isReferredTo := func(cell string) bool { return options.holds(cell) || g.isMentionedElsewhere(t, cell) }

	bestScore := -1.0
	isFirstCandidate := true
	for c := range firstN(t.columns, columnsSearched) {
		if !t.couldHoldIDs(c, isFirstCandidate) {
			continue
		}
		referred := fractionOf(t.columns[c].sample, isReferredTo)
		if (t.isResponseID(c) || t.columns[c].isAttribute()) && referred < nearlyAll {
			continue
		}

		if isFirstCandidate && t.groupsPairs(c, referred >= nearlyAll) {
			continue
		}

		if score := t.scoreIDColumn(c, isFirstCandidate, referred); score > bestScore {
			bestScore = score
			t.idColumn = c
		}
		isFirstCandidate = false
	}

	t.joinNames(isReferredTo)
}

// optionsElsewhere returns the ids for which other tables have a column of numbers, as a grid does.
func (g *guesser) optionsElsewhere(t *table) idSet {
	options := idSet{}
	for _, other := range g.tables {
		if other == t {
			continue
		}
		for _, col := range other.columns {
			options[foldID(col.option)] = col.header != "" && col.isMostlyNumbers()
		}
	}
	return options
}

// couldHoldIDs rules out a column that is empty, or that holds dates, fractions, seats or choices.
func (t *table) couldHoldIDs(c int, isFirstCandidate bool) bool {
	col := &t.columns[c]
	empty := len(col.sample) == 0 && len(t.rows) > 0
	fractions := col.numeric && !col.whole
	seats := col.numeric && (col.words.has(capacityWords) || col.words.has(maybeCapacityWords))
	namesRule := !col.mostlyFilled && (col.namesRule() || col.words.has(eligibleWords))
	if empty || namesRule || col.dateLike || fractions || seats || col.use != unused {
		return false
	}

	if col.words.has(choiceWords) {
		// A matrix's corner may say "preferences", but it stands over ids and not over lists.
		return isFirstCandidate && col.ordinal == 0 && col.mostlyDistinct && !atLeastHalfPass(col.sample, hasListMark)
	}
	return true
}

// scoreIDColumn scores a column, given the fraction of its cells that other tables refer to.
func (t *table) scoreIDColumn(c int, isFirstCandidate bool, referred float64) float64 {
	col := &t.columns[c]
	unique := col.mostlyDistinct && col.mostlyFilled && !t.sharesIDsWithNeighbour(c)

	score := 0.0
	if isFirstCandidate || unique {
		score = plausiblePoints + referredPoints*referred
	}
	if col.numeric && !isFirstCandidate && mostPass(col.sample, isSmallNumber) {
		score /= smallNumbersDivisor
	}

	// A header such as "id" earns two hints, and so beats one such as "name".
	score += pointsIf(isFirstCandidate, hintPoints)
	score += pointsIf(col.words.side() != noSide, hintPoints)
	score += pointsIf(col.words.has(idWords), hintPoints)
	score += pointsIf(col.words.has(idWords) || col.words.has(nameWords), hintPoints)
	score += pointsIf(unique, uniquePoints)
	return score
}

// isAttribute reports whether a column is headed just "Class", "Year" or the like.
func (col *column) isAttribute() bool { return len(col.words) == 1 && col.words.has(attributeWords) }

// isResponseID reports whether a column is a form's own id for each response, by which a second
// submission would pass for another doctor: "Response ID", or a number before the times of start and completion.
func (t *table) isResponseID(c int) bool {
	col := &t.columns[c]
	if col.words.has(responseWords) && col.words.has(idWords) {
		return true
	}
	beforeTwoTimes := c+2 < len(t.columns) && t.columns[c+1].timestamps && t.columns[c+2].timestamps
	return col.whole && beforeTwoTimes
}

// sharesIDsWithNeighbour reports whether the next or the previous column holds some of the same ids, as columns of choices do.
func (t *table) sharesIDsWithNeighbour(c int) bool {
	const chanceOverlap = 0.3 // Up to this fraction of the cells may be shared by chance.

	nearby := idSet{}
	for _, neighbour := range []int{c - 1, c + 1} {
		if neighbour < 0 || neighbour >= len(t.columns) {
			continue
		}
		for _, cell := range t.columns[neighbour].sample {
			nearby.add(cell)
		}
	}
	return fractionOf(t.columns[c].sample, nearby.holds) > chanceOverlap
}

// joinNames makes ids of both columns of a name, if the id column is one of them, unless other tables go by that one alone.
func (t *table) joinNames(isReferredTo func(string) bool) {
	left := t.idColumn
	if !t.startsFullName(left) {
		left--
	}
	if t.startsFullName(left) && !atLeastHalfPass(t.columns[t.idColumn].sample, isReferredTo) {
		t.idColumn = t.join([]int{left, left + 1})
	}
}

// startsFullName reports whether a column and the next hold given and family names, in either order.
func (t *table) startsFullName(c int) bool {
	if c < 0 || c+1 >= len(t.columns) {
		return false
	}
	left := &t.columns[c]
	right := &t.columns[c+1]

	// Beside a given name, a bare "Name" is the family's. It serves as the id alone for as long as nobody shares it.
	isShared := len(t.ownIDs()) < len(t.rows)
	isFamily := func(col *column) bool {
		return col.isNamePart(familyNameWords) || isShared && len(col.words) == 1 && col.words.has(bareNameWords)
	}
	return left.isNamePart(givenNameWords) && isFamily(right) || isFamily(left) && right.isNamePart(givenNameWords)
}

func (col *column) isNamePart(part vocabulary) bool {
	const maxWords = 3 // "Your first name" is a part, but "Name of your first choice" is not.
	return len(col.words) <= maxWords && col.words.has(part) && col.words.has(nameWords)
}

// preferIDColumnOf makes a side's column the id column of a table of pairs, if the other side's was picked.
func (t *table) preferIDColumnOf(wanted side) {
	if wanted == noSide {
		return
	}
	current := &t.columns[t.idColumn]
	if current.words.side() != wanted.opposite() || current.mostlyDistinct {
		return
	}

	candidates := t.unusedWhere(func(col *column) bool {
		return col.words.side() == wanted && col.hasShortHeader() && !col.words.has(choiceWords)
	})
	if len(candidates) == 1 {
		t.idColumn = candidates[0]
	}
}
