// Package infer proposes a layout for tables that have none. It goes by a table's shape and by which ids it holds, with
// headers as hints:
//
//   - Set aside results and what the user ignores, find each header, and check the columns that the options name.
//   - Decide which tables hold the doctors, the hospitals and the seats, and what the others hold. Find their ids, and
//     transpose a matrix if need be.
//   - Give the columns their uses: rules, limits, tags, rankings and scores. Each step chooses among those that are left.
//   - Refuse whatever is left over and could change the result, and two people under one id.
package infer

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/exports"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// This file is the order of inference, which proposes what a layout would say.

// guesser tries out roles and uses on tables of its own. Only the layout that it ends with leaves it.
type guesser struct {
	*layout.Reading
	loaded  *load.Tables
	options *pb.TableOptions // may be nil

	titles  map[*layout.Table]string   // the line above a table's header
	remarks map[*layout.Table][]string // what a table's note is to say of its form
	refused map[columnOf]bool          // the columns whose use could not be decided, as has been said
	exports map[*layout.Table]*exports.Export

	priorities []string          // at every hospital
	described  map[string]string // how explanations speak of each
}

func newGuesser(reading *layout.Reading, loaded *load.Tables, options *pb.TableOptions) *guesser {
	for _, t := range reading.Tables {
		if t.Mentions == nil {
			t.Mentions = spell.IDSet{} // They are gathered by stages, as it becomes clear which rows are data.
		}
	}
	return &guesser{
		Reading: reading, loaded: loaded, options: options,
		titles: map[*layout.Table]string{}, remarks: map[*layout.Table][]string{}, refused: map[columnOf]bool{},
		exports: map[*layout.Table]*exports.Export{}, described: map[string]string{},
	}
}

// Plan returns the layout that some tables seem to have. It reports each guess, and what it cannot decide.
// The error is a limit's.
func Plan(loaded *load.Tables, options *pb.TableOptions, found *findings.Report) (*layout.Plan, error) {
	var tables []*layout.Table
	for _, from := range loaded.Sources {
		t := layout.NewTable(from)
		if from.IsIgnored || from.Sheet == exports.MicrosoftSheet {
			t.Role = layout.RoleIgnored
		}
		tables = append(tables, t)
	}
	r := newGuesser(layout.NewReading(tables, found), loaded, options)
	r.dropResults()
	if slices.ContainsFunc(tables, func(t *layout.Table) bool { return t.Format != nil }) {
		return r.planOfFormat(), nil
	}

	roles, err := r.inferTables()
	if err != nil {
		return nil, err
	}
	isUnfinished := r.Failed()
	var terms *pb.Terms
	// For a proposal, the other tables' columns are worth inferring though one has no role and no market can be built.
	if !isUnfinished || r.IsProposal && roles.doctors != nil && r.hasOnlyRefusedTables() {
		r.inferOwners()
		terms = r.inferColumns(roles)
		r.skipTotals(pick.Filter(r.Tables, (*layout.Table).HoldsDetails))
	}

	p := r.currentPlan()
	p.Layout.Title = spell.CutLabel(r.titles[roles.doctors])
	p.Layout.Terms = r.withPriorities(terms)
	p.Layout.Priorities = r.priorities
	p.IsUnfinished = isUnfinished
	return p, nil
}

// hasOnlyRefusedTables reports whether some tables have no role, and nothing else is wrong so far.
func (g *guesser) hasOnlyRefusedTables() bool {
	return g.Failed() && len(g.Problems.Problems) == len(g.TablesIn(layout.RoleUnknown))
}

// inferOwners lists the ids, which the columns are then known by. It reports only what it judges: building finds the rest.
func (g *guesser) inferOwners() {
	g.skipTotals(pick.Filter(g.TablesAbout(layout.AboutAnything), func(t *layout.Table) bool { return !t.HoldsDetails() }))
	g.Quietly().ListIDs(g.checkSameOwner)
	for _, t := range g.TablesIn(layout.RoleDoctors) {
		g.CheckAddresses(t)
	}
}

// inferTables finds each table's rows, its role and its ids. The error is a limit's.
func (g *guesser) inferTables() (tableRoles, error) {
	tables := g.TablesIn(layout.RoleUnknown)
	if err := g.findSpacedText(tables); err != nil {
		return tableRoles{}, err
	}
	g.findHeaders(tables)
	g.dropIgnoredColumns(tables)
	g.checkNamedColumns(tables)
	for t, export := range g.exports {
		g.useExportedColumns(t, export)
	}
	if g.Failed() {
		return tableRoles{}, nil
	}

	candidates := pick.Filter(tables, func(t *layout.Table) bool { return len(t.Columns) > 0 && !g.isNamedAsExtra(t) })
	if len(candidates) < 2 && g.defaultCapacity() == nil || len(candidates) == 0 {
		candidates = pick.Filter(tables, func(t *layout.Table) bool { return len(t.Columns) > 0 })
	}
	roles, found := g.chooseRoles(g.withoutCategoryTables(g.withoutCapTables(candidates)), tables)
	if !found {
		return tableRoles{}, nil
	}
	g.orient(roles)
	if export := g.exports[roles.doctors]; export != nil {
		g.useResponsesAsIDs(roles.doctors, export)
		g.skipAbandoned(roles.doctors, export)
	}
	g.applyRoles(roles)
	for _, t := range g.TablesIn(layout.RoleUnknown) {
		g.inferExtraTable(t, roles)
	}

	// The doctors come first, and the hospitals' own table before their seats'.
	place := func(t *layout.Table) int { return slices.Index(append(roles.all(), t), t) }
	slices.SortStableFunc(g.Tables, func(a, b *layout.Table) int { return place(a) - place(b) })
	return roles, nil
}

// applyRoles gives the tables of the match their roles, and a use to the columns that say whose a row is.
func (g *guesser) applyRoles(roles tableRoles) {
	roles.doctors.Role = layout.RoleDoctors
	switch {
	case roles.hospitals != nil:
		g.findPairColumn(roles.doctors, roles.hospitalIDs())
		g.findPairColumn(roles.hospitals, ownIDs(roles.doctors))
	case !roles.doctors.Has(layout.RankingUses...):
		g.inferRankingsByHeader(roles.doctors)
	}
	for _, t := range roles.hospitalTables() {
		t.Role = layout.RoleHospitals
	}

	for _, t := range slices.Concat(roles.all(), g.TablesIn(layout.RoleCaps)) {
		t.Assign(layout.UseID, t.IDColumn)
		t.Assign(layout.UseIgnore, pick.Filter(t.UnusedColumns(),
			func(c int) bool { return g.isResponseID(t, c) && !g.isNamedByOptions(t, c) })...)
		if t.HasPairs() {
			t.Assign(layout.UsePair, t.PairColumn)
		} else if c := findTimeColumn(t); c != layout.NoColumn && !t.Has(layout.UseTimestamp) {
			t.Assign(layout.UseTimestamp, c)
		}
	}
}

// inferRankingsByHeader finds the rankings of a table that has none beside it, so that no ids can be recognised.
func (g *guesser) inferRankingsByHeader(t *layout.Table) {
	columns := g.namedChoiceColumns(t, g.Hospitals)
	others := pick.Filter(t.UnusedColumns(), func(c int) bool { return c != t.IDColumn })
	inGrid := pick.Filter(others, func(c int) bool { return t.Columns[c].Option != t.Columns[c].Header && t.Columns[c].IsMostlyNumbers() })
	headed := pick.Filter(others, func(c int) bool {
		col := &t.Columns[c]
		return col.Words.Has(vocab.Choice) && (headerNamesPlace(t, c) || len(col.Words) == 1 && !col.Numeric) && !slices.Contains(inGrid, c)
	})
	switch {
	case t.LookLikeGrid(columns) && g.options.GetMatrix() != pb.TableOptions_MATRIX_UNSPECIFIED:
		t.Order = g.findDirection(t, columns, nil, false)
		t.Assign(layout.UseGrid, columns...)
	case len(columns) > 0:
		t.Assign(layout.UseChoices, columns...)
	case len(inGrid) > 1:
		g.checkOneGrid(t, inGrid, g.Hospitals)
		question, _ := layout.SplitOption(t.Columns[inGrid[0]].Header)
		t.Order = g.findDirection(t, inGrid, vocab.WordsOf(question), true)
		t.Assign(layout.UseGrid, inGrid...)
	case len(headed) > 0:
		t.Assign(layout.UseChoices, orderChoices(t, g.withoutRivals(t, headed))...)
	case isMatrix(t) && g.options.GetMatrix() != pb.TableOptions_MATRIX_UNSPECIFIED:
		t.Order = g.findDirection(t, others, nil, false)
		t.Assign(layout.UseGrid, others...)
	default:
		g.Fail(t.Place(), problem.NoRankings.Says("is the only table, and no header says which columns are the choices").
			Advise("; name them (--choice-columns)"+orIfGrid(t), layout.UseChoices.Remedy(""), layout.UseGrid.Remedy("")))
	}
}

func orIfGrid(t *layout.Table) string {
	if isMatrix(t) {
		return ", or if it has a column of numbers for each hospital, say which way they run (--matrix)"
	}
	return orIfGridOfWords
}

const orIfGridOfWords = ". If it has a column for each hospital, list those under `grid`, with their `order`; " + layout.WordsAsLevels

// inferColumns gives every other column a use, or refuses it. Each step chooses among the columns that the earlier left.
// It returns the words for the two sides.
func (g *guesser) inferColumns(roles tableRoles) *pb.Terms {
	for _, t := range slices.Concat(g.TablesAbout(layout.AboutHospitals), g.TablesAbout(layout.AboutDoctors)) {
		g.inferAdmissions(t)
	}
	for _, t := range g.TablesAbout(layout.AboutEitherSide) {
		g.inferRules(t)
	}
	g.inferGrades()
	g.inferPlaces()
	g.inferLimits(roles)
	g.inferTags()
	g.inferSizes()

	if !roles.doctors.Has(layout.RankingUses...) || roles.doctors.HasPairs() {
		g.inferRankings(roles.doctors)
	}
	if !roles.doctors.Has(layout.RankingUses...) && !g.options.GetRoster() {
		g.Fail(roles.doctors.Place(), problem.NoRankings.Says("no column holds the ids of {table}, such as {ids}; spell them alike in both",
			roles.seatsTable().Name, problem.List(pick.First(g.Hospitals.IDs, 3))).
			Advise(", name the columns of choices (--choice-columns), or if the rankings are in another table, say which (--doctors)"+
				orIfGridOfWords, layout.UseChoices.Remedy(""), layout.UseGrid.Remedy(""), problem.GiveRole(layout.RoleUnknown)))
		return nil
	}
	for _, t := range g.TablesIn(layout.RoleCaps) {
		g.inferRankings(t)
	}
	if roles.hospitals != nil {
		g.inferRankings(roles.hospitals)
		g.inferPrivate(roles.hospitals)
	}
	g.inferScores(roles)

	for _, t := range slices.Concat(g.TablesIn(layout.RoleDoctors), roles.hospitalTables()) {
		inferNames(t)
	}
	for _, t := range roles.hospitalTables() {
		t.Assign(layout.UseDescription, t.UnusedWhere(g.isDescription)...)
	}
	for _, t := range g.TablesAbout(layout.AboutDoctors) {
		g.inferFamilies(t)
	}
	for _, t := range g.TablesAbout(layout.AboutAnything) {
		g.checkUnheadedNumbers(t)
		g.ignoreOrRefuseColumns(t)
	}
	for _, t := range g.TablesIn(layout.RoleDoctors) {
		inferAddress(t)
	}
	g.confirmCouples()
	return g.inferTerms(roles)
}

func (g *guesser) inferRankings(t *layout.Table) {
	_, others := g.OwnAndOthers(t)
	switch {
	case t.HasPairs():
		g.inferPairOrder(t)
	case t.Has(layout.RankingUses...):
	case !g.inferGrid(t, others):
		g.inferChoices(t, others)
	}
}
