package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// This file is the order of inference, which proposes what a layout would say.

// inferTables finds each table's rows, its role and its ids. The error is a limit's.
func (r *reader) inferTables() (tableRoles, error) {
	r.dropResults()
	tables := r.tablesIn(roleUnknown)
	if err := r.findSpacedText(tables); err != nil {
		return tableRoles{}, err
	}
	r.findHeaders(tables)
	r.dropIgnoredColumns(tables)
	r.checkNamedColumns(tables)
	if r.failed() {
		return tableRoles{}, nil
	}

	candidates := filter(tables, func(t *table) bool { return len(t.columns) > 0 && !r.isNamedAsExtra(t) })
	if len(candidates) < 2 && r.defaultCapacity() == nil || len(candidates) == 0 {
		candidates = filter(tables, func(t *table) bool { return len(t.columns) > 0 })
	}
	roles, found := r.chooseRoles(r.withoutCapTables(candidates), tables)
	if !found {
		return tableRoles{}, nil
	}
	r.orient(roles)
	r.applyRoles(roles)
	for _, t := range r.tablesIn(roleUnknown) {
		r.inferExtraTable(t, roles)
	}

	// The doctors come first, and the hospitals' own table before their seats'.
	place := func(t *table) int { return slices.Index(append(roles.all(), t), t) }
	slices.SortStableFunc(r.tables, func(a, b *table) int { return place(a) - place(b) })
	r.title = cutLabel(roles.doctors.title)
	return roles, nil
}

// applyRoles gives the tables of the match their roles, and a use to the columns that say whose a row is.
func (r *reader) applyRoles(roles tableRoles) {
	roles.doctors.role = roleDoctors
	if roles.hospitals == nil {
		r.inferRankingsByHeader(roles.doctors)
	} else {
		r.findPairColumn(roles.doctors, roles.hospitalIDs())
		r.findPairColumn(roles.hospitals, roles.doctors.ownIDs())
	}
	for _, t := range roles.hospitalTables() {
		t.role = roleHospitals
	}

	for _, t := range slices.Concat(roles.all(), r.tablesIn(roleCaps)) {
		t.assign(useID, t.idColumn)
		if t.hasPairs() {
			t.assign(usePair, t.pairColumn)
		} else if c := t.findTimeColumn(); c != noColumn {
			t.assign(useTimestamp, c)
		}
	}
}

// inferRankingsByHeader finds the rankings of a table that has none beside it, so that no ids can be recognised.
func (r *reader) inferRankingsByHeader(t *table) {
	columns := r.namedChoiceColumns(t, r.hospitals)
	others := filter(t.unusedColumns(), func(c int) bool { return c != t.idColumn })
	inGrid := filter(others, func(c int) bool { return t.columns[c].option != t.columns[c].header && t.columns[c].isMostlyNumbers() })
	headed := filter(others, func(c int) bool {
		col := &t.columns[c]
		return col.words.has(choiceWords) && (t.headerNamesPlace(c) || len(col.words) == 1 && !col.numeric) && !slices.Contains(inGrid, c)
	})
	switch {
	case len(columns) > 0:
		t.assign(useChoices, columns...)
	case len(inGrid) > 1:
		question, _ := splitOption(t.columns[inGrid[0]].header)
		t.order = r.findDirection(t, inGrid, wordsOf(question), true)
		t.assign(useGrid, inGrid...)
	case len(headed) > 0:
		t.assign(useChoices, t.orderChoices(r.withoutRivals(t, headed))...)
	case t.isMatrix() && r.options.GetMatrix() != pb.TableOptions_MATRIX_UNSPECIFIED:
		t.order = r.findDirection(t, others, nil, false)
		t.assign(useGrid, others...)
	default:
		r.fail(t.place(), problem.NoRankings.Says("is the only table, and no header says which columns are the choices").
			Advise("; name them (--choice-columns)"+t.orIfGrid(), useChoices.remedy(""), useGrid.remedy("")))
	}
}

func (t *table) orIfGrid() string {
	if t.isMatrix() {
		return ", or if it has a column of numbers for each hospital, say which way they run (--matrix)"
	}
	return orIfGridOfWords
}

const orIfGridOfWords = ". If it has a column for each hospital, list those under `grid`; " + wordsAsLevels

// inferColumns gives every other column a use, or refuses it. Each step chooses among the columns that the earlier left.
func (r *reader) inferColumns(roles tableRoles) {
	for _, t := range r.tablesAbout(aboutEitherSide) {
		r.inferRules(t)
	}
	r.inferLimits(roles)
	r.inferTags()
	r.inferSizes()

	if !roles.doctors.has(rankingUses...) || roles.doctors.hasPairs() {
		r.inferRankings(roles.doctors)
	}
	if !roles.doctors.has(rankingUses...) {
		r.fail(roles.doctors.place(), problem.NoRankings.Says("no column holds the ids of {table}, such as {ids}; spell them alike in both",
			roles.seatsTable().name, problem.List(firstN(r.hospitals.ids, 3))).
			Advise(", name the columns of choices (--choice-columns), or if the rankings are in another table, say which (--doctors)"+
				orIfGridOfWords, useChoices.remedy(""), useGrid.remedy(""), problem.GiveRole(roleUnknown)))
		return
	}
	for _, t := range r.tablesIn(roleCaps) {
		r.inferRankings(t)
	}
	if roles.hospitals != nil {
		r.inferRankings(roles.hospitals)
		r.inferPrivate(roles.hospitals)
	}
	r.inferScores(roles)

	for _, t := range roles.all() {
		t.inferNames()
	}
	for _, t := range r.tablesAbout(aboutAnything) {
		r.checkUnheadedNumbers(t)
		r.ignoreOrRefuseColumns(t)
	}
	roles.doctors.inferAddress()
	r.terms = inferTerms(roles)
}

func (r *reader) inferRankings(t *table) {
	_, others := r.ownAndOthers(t)
	switch {
	case t.hasPairs():
		r.inferPairOrder(t)
	case t.has(useTiers):
	case !r.inferGrid(t, others):
		r.inferChoices(t, others)
	}
}
