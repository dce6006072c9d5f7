package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// This file is the order of inference, which proposes what a layout would say.

// guesser tries out roles and uses on tables of its own. Only the layout that it ends with leaves it.
type guesser struct {
	*reader
	loaded  *loader
	options *pb.TableOptions // may be nil

	titles  map[*table]string   // the line above a table's header
	remarks map[*table][]string // what a table's note is to say of its form
	refused map[columnOf]bool   // the columns whose use could not be decided, as has been said
}

func newGuesser(reading *reader, loaded *loader, options *pb.TableOptions) *guesser {
	for _, t := range reading.tables {
		if t.mentions == nil {
			t.mentions = idSet{} // They are gathered by stages, as it becomes clear which rows are data.
		}
	}
	return &guesser{
		reader: reading, loaded: loaded, options: options,
		titles: map[*table]string{}, remarks: map[*table][]string{}, refused: map[columnOf]bool{},
	}
}

// inferPlan returns the layout that some tables seem to have. It reports each guess, and what it cannot decide.
// The error is a limit's.
func inferPlan(loaded *loader, options *pb.TableOptions, found *report) (*plan, error) {
	var tables []*table
	for _, from := range loaded.sources {
		t := newTable(from)
		if from.isIgnored {
			t.role = roleIgnored
		}
		tables = append(tables, t)
	}
	r := newGuesser(newReader(tables, found), loaded, options)
	r.dropResults()
	if slices.ContainsFunc(tables, func(t *table) bool { return t.format != nil }) {
		return r.planOfFormat(), nil
	}

	roles, err := r.inferTables()
	if err != nil {
		return nil, err
	}
	isUnfinished := r.failed()
	var terms *pb.Terms
	// For a proposal, the other tables' columns are worth inferring though one has no role and no market can be built.
	if !isUnfinished || r.isProposal && roles.doctors != nil && r.hasOnlyRefusedTables() {
		r.inferOwners()
		terms = r.inferColumns(roles)
		r.skipTotals(filter(r.tables, (*table).holdsDetails))
		for _, t := range r.tablesAbout(aboutAnything) {
			r.warnOfRowsSkippedAlike(t)
		}
	}

	p := r.currentPlan()
	p.layout.Title = cutLabel(r.titles[roles.doctors])
	p.layout.Terms = terms
	p.isUnfinished = isUnfinished
	return p, nil
}

// hasOnlyRefusedTables reports whether some tables have no role, and nothing else is wrong so far.
func (g *guesser) hasOnlyRefusedTables() bool {
	return g.failed() && len(g.problems.Problems) == len(g.tablesIn(roleUnknown))
}

// inferOwners lists the ids, which the columns are then known by. It reports only what it judges: building finds the rest.
func (g *guesser) inferOwners() {
	g.skipTotals(filter(g.tablesAbout(aboutAnything), func(t *table) bool { return !t.holdsDetails() }))
	g.quietly().listIDs(g.checkSameOwner)
	for _, t := range g.tablesIn(roleDoctors) {
		g.checkAddresses(t)
	}
}

// inferTables finds each table's rows, its role and its ids. The error is a limit's.
func (g *guesser) inferTables() (tableRoles, error) {
	tables := g.tablesIn(roleUnknown)
	if err := g.findSpacedText(tables); err != nil {
		return tableRoles{}, err
	}
	g.findHeaders(tables)
	g.dropIgnoredColumns(tables)
	g.checkNamedColumns(tables)
	if g.failed() {
		return tableRoles{}, nil
	}

	candidates := filter(tables, func(t *table) bool { return len(t.columns) > 0 && !g.isNamedAsExtra(t) })
	if len(candidates) < 2 && g.defaultCapacity() == nil || len(candidates) == 0 {
		candidates = filter(tables, func(t *table) bool { return len(t.columns) > 0 })
	}
	roles, found := g.chooseRoles(g.withoutCapTables(candidates), tables)
	if !found {
		return tableRoles{}, nil
	}
	g.orient(roles)
	g.applyRoles(roles)
	for _, t := range g.tablesIn(roleUnknown) {
		g.inferExtraTable(t, roles)
	}

	// The doctors come first, and the hospitals' own table before their seats'.
	place := func(t *table) int { return slices.Index(append(roles.all(), t), t) }
	slices.SortStableFunc(g.tables, func(a, b *table) int { return place(a) - place(b) })
	return roles, nil
}

// applyRoles gives the tables of the match their roles, and a use to the columns that say whose a row is.
func (g *guesser) applyRoles(roles tableRoles) {
	roles.doctors.role = roleDoctors
	if roles.hospitals == nil {
		g.inferRankingsByHeader(roles.doctors)
	} else {
		g.findPairColumn(roles.doctors, roles.hospitalIDs())
		g.findPairColumn(roles.hospitals, roles.doctors.ownIDs())
	}
	for _, t := range roles.hospitalTables() {
		t.role = roleHospitals
	}

	for _, t := range slices.Concat(roles.all(), g.tablesIn(roleCaps)) {
		t.assign(useID, t.idColumn)
		if t.hasPairs() {
			t.assign(usePair, t.pairColumn)
		} else if c := t.findTimeColumn(); c != noColumn {
			t.assign(useTimestamp, c)
		}
	}
}

// inferRankingsByHeader finds the rankings of a table that has none beside it, so that no ids can be recognised.
func (g *guesser) inferRankingsByHeader(t *table) {
	columns := g.namedChoiceColumns(t, g.hospitals)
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
		t.order = g.findDirection(t, inGrid, wordsOf(question), true)
		t.assign(useGrid, inGrid...)
	case len(headed) > 0:
		t.assign(useChoices, t.orderChoices(g.withoutRivals(t, headed))...)
	case t.isMatrix() && g.options.GetMatrix() != pb.TableOptions_MATRIX_UNSPECIFIED:
		t.order = g.findDirection(t, others, nil, false)
		t.assign(useGrid, others...)
	default:
		g.fail(t.place(), problem.NoRankings.Says("is the only table, and no header says which columns are the choices").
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
// It returns the words for the two sides.
func (g *guesser) inferColumns(roles tableRoles) *pb.Terms {
	for _, t := range g.tablesAbout(aboutEitherSide) {
		g.inferRules(t)
	}
	g.inferLimits(roles)
	g.inferTags()
	g.inferSizes()

	if !roles.doctors.has(rankingUses...) || roles.doctors.hasPairs() {
		g.inferRankings(roles.doctors)
	}
	if !roles.doctors.has(rankingUses...) {
		g.fail(roles.doctors.place(), problem.NoRankings.Says("no column holds the ids of {table}, such as {ids}; spell them alike in both",
			roles.seatsTable().name, problem.List(firstN(g.hospitals.ids, 3))).
			Advise(", name the columns of choices (--choice-columns), or if the rankings are in another table, say which (--doctors)"+
				orIfGridOfWords, useChoices.remedy(""), useGrid.remedy(""), problem.GiveRole(roleUnknown)))
		return nil
	}
	for _, t := range g.tablesIn(roleCaps) {
		g.inferRankings(t)
	}
	if roles.hospitals != nil {
		g.inferRankings(roles.hospitals)
		g.inferPrivate(roles.hospitals)
	}
	g.inferScores(roles)

	for _, t := range roles.all() {
		t.inferNames()
	}
	for _, t := range g.tablesAbout(aboutAnything) {
		g.checkUnheadedNumbers(t)
		g.ignoreOrRefuseColumns(t)
	}
	roles.doctors.inferAddress()
	g.confirmCouples()
	return inferTerms(roles)
}

func (g *guesser) inferRankings(t *table) {
	_, others := g.ownAndOthers(t)
	switch {
	case t.hasPairs():
		g.inferPairOrder(t)
	case t.has(useTiers):
	case !g.inferGrid(t, others):
		g.inferChoices(t, others)
	}
}
