package spreadsheet

import "slices"

// This file infers the columns that hold rules about particular doctors. Each needs a header that says so, or a table named for it.

// inferRules gives such columns their uses.
func (r *reader) inferRules(t *table) {
	if t.hospital != "" {
		return
	}
	_, others := r.ownAndOthers(t)
	for _, c := range t.unusedColumns() {
		u := r.ruleIn(t, c, t.columns[c].words)
		if u == unused && t.holdsDetails() {
			u = r.ruleIn(t, c, wordsOf(t.stem()))
		}
		if u != unused {
			t.assign(u, c)
		}
	}

	// A hospital's favourites come before anyone else, if they are all that it says of the doctors.
	naming := t.unusedWhere(func(col *column) bool { return !col.numeric && others.fills(col) })
	if t.role == roleHospitals && len(naming) == 1 && !t.hasPairs() {
		if col := &t.columns[naming[0]]; col.words.has(favouriteWords) && col.ordinal == 0 {
			t.assign(useTiers, naming...)
			t.acceptUnlisted = true
		}
	}
}

// ruleIn returns the rule that a column holds, going by some words about it, or unused.
func (r *reader) ruleIn(t *table, c int, hint words) use {
	const longestHint = 12 // A longer question may use any word in passing.
	col := &t.columns[c]
	own, others := r.ownAndOthers(t)
	if len(hint) > longestHint || col.ordinal > 0 && col.words.has(choiceWords) {
		return unused
	}

	// An empty column gets its use too, so that a layout does not ignore it once it is filled in.
	isEmpty := len(col.sample) == 0
	holdsOwn := func() bool { return t.subject() == aboutDoctors && own.fills(col) }
	holdsOthers := func() bool {
		return isEmpty && col.hasShortHeader() || others.fills(col) && !allPass(col.sample, isYesOrNoInWords)
	}
	_, option := splitOptionUnlessKnown(col.header, others)
	isInGrid := others.knows(option) && (isEmpty || allPass(col.sample, isYesOrNo))

	switch {
	case hint.spells(notWithWords) && holdsOwn():
		return useNotWith
	case hint.has(partnerWords) && !hint.has(choiceWords) && !t.has(usePartner) && (holdsOwn() ||
		hint.has(coupleWords) && t.holdsLabelsOfPairs(c)):
		return usePartner
	case hint.spells(eligibleWords) && !hint.spells(vetoWords) && isInGrid:
		return useEligibilityGrid
	case others.knows(option):
		return unused
	}
	for _, rule := range []struct {
		words vocabulary
		use   use
	}{{pinnedWords, usePinned}, {securedWords, useSecured}, {vetoWords, useVeto}, {eligibleWords, useEligible}} {
		if hint.spells(rule.words) && !col.words.has(capWords) && !col.mayBeSeats() && holdsOthers() && !isNegated(hint, rule.use) {
			return rule.use
		}
	}
	return unused
}

// isNegated reports whether a header such as "Not allowed" says the opposite of a word in it. It is left for the user.
func isNegated(hint words, u use) bool {
	return u != useVeto && (slices.Contains(hint, "not") || slices.Contains(hint, "no"))
}

func isYesOrNoInWords(cell string) bool { return isYesOrNo(cell) && !isNumber(cell) }

// holdsLabelsOfPairs reports whether everything in a column stands in just two rows.
func (t *table) holdsLabelsOfPairs(c int) bool {
	times := map[string]int{}
	for _, row := range t.rows {
		if cell := t.cell(row, c); !isBlank(cell) && !isPlaceholder(cell) {
			times[foldID(cell)]++
		}
	}
	for label, count := range times {
		if count != 2 || isYesOrNoInWords(label) && len(label) > 1 {
			return false
		}
	}
	return len(times) > 0 && t.subject() == aboutDoctors
}

// inferSizes finds the doctors' sizes and the hospitals' budgets, which mean something only together.
func (r *reader) inferSizes() {
	sizes := r.findAboutDoctors((*column).isHeadedSize)
	if len(sizes) == 1 && r.anyHas(aboutHospitals, useBudget) {
		sizes[0].table.assign(useSize, sizes[0].column)
	}
}

func (col *column) isHeadedSize() bool {
	return col.numeric && col.words.has(sizeWords) && len(col.words) <= 3
}

// columnOf is a column of some table.
type columnOf struct {
	table  *table
	column int
}

func (c columnOf) String() string { return c.table.label(c.column) + " in " + c.table.name }

// findAboutDoctors returns the unused columns that pass a test, in the tables about doctors that are no one hospital's own.
func (r *reader) findAboutDoctors(test func(*column) bool) (found []columnOf) {
	for _, t := range r.tablesAbout(aboutDoctors) {
		for _, c := range t.unusedWhere(test) {
			if t.hospital == "" {
				found = append(found, columnOf{t, c})
			}
		}
	}
	return found
}

// inferPrivate finds the column that marks the hospitals which answer by callback. A school may be private in another
// sense, so unless the header is plain, each marked row must lack the ranking that the others have.
func (r *reader) inferPrivate(t *table) {
	rankings := t.columnsFor(rankingUses...)
	for _, c := range t.unusedWhere(func(col *column) bool { return col.words.has(privateWords) && allPass(col.sample, isYesOrNo) }) {
		isMarkedButRanks := func(row row) bool {
			ranks := slices.ContainsFunc(rankings, func(ranking int) bool { return !isBlank(t.cell(row, ranking)) })
			return isYes(t.cell(row, c)) && ranks
		}
		header := t.columns[c].words
		isPlain := slices.Contains(header, "callback") || header.has(choiceWords)
		if !t.has(usePrivate) && (isPlain || len(rankings) > 0 && !slices.ContainsFunc(t.rows, isMarkedButRanks)) {
			t.assign(usePrivate, c)
		}
	}
}
