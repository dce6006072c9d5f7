package tables

import "slices"

// This file infers the columns that hold rules about particular doctors. Each needs a header that says so, or a table named for it.

// inferRules gives such columns their uses.
func (g *guesser) inferRules(t *table) {
	if t.hospital != "" {
		return
	}
	_, others := g.ownAndOthers(t)
	for _, c := range t.unusedColumns() {
		u := g.ruleIn(t, c, t.columns[c].words)
		if u == unused && t.holdsDetails() {
			u = g.ruleIn(t, c, g.wordsWithName(t, c))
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

// wordsWithName returns the words of a table's name, and then those of a column's header unless that is someone's id.
func (g *guesser) wordsWithName(t *table, c int) words {
	name := wordsOf(t.stem())
	if _, others := g.ownAndOthers(t); others.knows(t.columns[c].option) {
		return name
	}
	return slices.Concat(name, t.columns[c].words)
}

// sayOnly reports whether some words name a rule and nothing else. Any other word might turn its meaning round, as in
// "Non-eligible", or make it about something else, as in "Absences allowed".
func (w words) sayOnly(rule vocabulary) bool {
	understood := make([]bool, len(w))
	for i, word := range w {
		if i > 0 && rule.holds(w[i-1]+word) && !rule.holds(w[i-1]) {
			understood[i-1] = true
			understood[i] = true
		}
		isPlain := fillerWords.holds(word) || isNumber(word) || (words{word}).side() != noSide
		understood[i] = understood[i] || rule.holds(word) || isPlain
	}
	return w.spells(rule) && !slices.Contains(understood, false)
}

// ruleIn returns the rule that a column holds, going by some words about it, or unused.
func (g *guesser) ruleIn(t *table, c int, hint words) use {
	col := &t.columns[c]
	own, others := g.ownAndOthers(t)
	isEmpty := len(col.sample) == 0
	isYesOrNoOnly := allPass(col.sample, isYesOrNo)
	mayBeTicks := isEmpty || isYesOrNoOnly
	if _, option := splitOptionUnlessKnown(col.header, others); others.knows(option) {
		return gridRuleIn(hint, mayBeTicks)
	}
	if len(hint) == 1 && hint.has(withdrawnWords) && mayBeTicks && !t.has(useWithdrawn) {
		return useWithdrawn
	}

	// Numbers may be the ids of either side, or a yes, and then only the header can say which.
	named := col.words.side()
	isAboutDoctors := t.subject() == aboutDoctors
	mayBeFlag := isYesOrNoOnly && named == noSide
	holdsOwn := isAboutDoctors && named != hospitalSide && !mayBeFlag && own.fills(col)
	namesOwnSide := named != noSide && (named == doctorSide) == isAboutDoctors
	holdsOthers := !mayBeFlag && others.fills(col) && (!namesOwnSide || !own.fills(col))
	isEither := holdsOwn && holdsOthers && hint.has(eitherWayWords)

	switch {
	case isEither: // It may keep two doctors apart, or a doctor from a hospital.
		return unused
	case col.mayBeSeats() && !hint.has(fillerWords):
		return unused
	case holdsOwn && hint.sayOnly(notWithWords):
		return useNotWith
	case hint.sayOnly(partnerWords) && !t.has(usePartner) && (holdsOwn || hint.has(coupleWords) && t.holdsLabelsOfPairs(c)):
		return usePartner
	case !holdsOthers && !isEmpty: // The remaining rules all name the other side.
		return unused
	case col.words.has(capWords) && len(g.caps.ids) > 0: // It names a cap.
		return unused
	}

	// An empty column gets its use too, so that a layout does not ignore it once it is filled in.
	for _, rule := range pairingRules {
		if hint.sayOnly(rule.words) {
			return rule.use
		}
	}
	return unused
}

// pairingRules are the rules whose columns list those of the other side.
var pairingRules = []struct {
	words vocabulary
	use   use
}{{pinnedWords, usePinned}, {securedWords, useSecured}, {vetoWords, useVeto}, {eligibleWords, useEligible}}

// gridRuleIn is ruleIn for a column that is headed by one of the other side.
func gridRuleIn(hint words, holdsYesOrNo bool) use {
	switch {
	case holdsYesOrNo && hint.sayOnly(eligibleWords.and(vocabulary{"matrix"})) && hint.has(eligibleWords):
		return useEligibilityGrid
	case holdsYesOrNo && hint.sayOnly(vetoWords):
		return useVetoGrid
	default:
		return unused
	}
}

// namesAnyRule reports whether some words speak of a rule about particular doctors, whatever else they say.
func (w words) namesAnyRule() bool {
	return slices.ContainsFunc([]vocabulary{pinnedWords, securedWords, vetoWords, eligibleWords, notWithWords, coupleWords}, w.spells)
}

// inferSizes finds the doctors' sizes and the hospitals' budgets, which mean something only together.
func (g *guesser) inferSizes() {
	sizes := g.findAboutDoctors((*column).isHeadedSize)
	if len(sizes) == 1 && g.anyHas(aboutHospitals, useBudget) {
		sizes[0].table.assign(useSize, sizes[0].column)
	}
}

func (col *column) isHeadedSize() bool {
	return col.numeric && col.words.has(sizeWords) && allPass(col.words, sizeWords.and(groupWords).holds)
}

// columnOf is a column of some table.
type columnOf struct {
	table  *table
	column int
}

func (c columnOf) String() string { return c.table.label(c.column) + " in " + c.table.name }

// findAboutDoctors returns the unused columns that pass a test, in the tables about doctors that are no one hospital's own.
func (g *guesser) findAboutDoctors(test func(*column) bool) (found []columnOf) {
	for _, t := range g.tablesAbout(aboutDoctors) {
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
func (g *guesser) inferPrivate(t *table) {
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
