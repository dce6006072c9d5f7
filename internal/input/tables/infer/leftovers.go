package infer

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// Inference must account for everything. What it leaves over is harmless, or it could change the result and is refused.

// refuseColumn says why a column cannot just be passed over, and gives the lines for the uses that it may have.
func (g *guesser) refuseColumn(t *layout.Table, c int, why *problem.Problem, likely ...layout.Use) {
	col := &t.Columns[c]
	if g.refused[columnOf{t, c}] {
		return
	}
	g.refused[columnOf{t, c}] = true

	offers := []findings.Offer{offerToIgnore(g.nameToIgnore(t, c), layout.UseIgnore.Remedy(col.Refs[0]))}
	for _, u := range likely {
		if u != layout.UseIgnore {
			offers = append(offers, offerUse(t, c, u))
		}
	}
	g.FailOffering(t.HeaderPlace(c), why.After("{column} ", t.Label(c)), offers...)
}

func (g *guesser) refuseTable(t *layout.Table, why *problem.Problem) {
	t.Role = layout.RoleUnknown
	why.Code = problem.NoRole
	why.Advise(". To use it, give it a `role` and its `columns` "+layout.InLayout, problem.GiveRole(layout.RoleUnknown))
	g.FailOffering(t.Place(), why, offerToIgnore(t.ShortName(), problem.GiveRole(layout.RoleIgnored)))
}

// ignoreOrRefuseColumns ignores or refuses each column that has no use yet. A table of details that adds nothing is skipped.
func (g *guesser) ignoreOrRefuseColumns(t *layout.Table) {
	left := pick.Filter(t.UnusedColumns(), func(c int) bool { return !g.refused[columnOf{t, c}] })
	_, others := g.OwnAndOthers(t)
	inGrid := pick.Filter(left, func(c int) bool { return others.Knows(t.Columns[c].Option) && len(t.Columns[c].Sample) > 0 })
	if t.HoldsDetails() && 2*len(inGrid) > len(t.Columns) {
		g.refuseTable(t, problem.NoRole.Says("has something for each pair of {a doctor} and {a hospital}, such as who is eligible or a "+
			"second ranking"))
		return
	}

	for _, c := range left {
		why, likely := g.whyItMatters(t, c)
		switch {
		case why == nil, g.wasPassedOver(t, c, likely[0]):
			t.Assign(layout.UseIgnore, c)
		case t.HoldsDetails() && len(t.ColumnsFor(layout.UseID, layout.UseIgnore, layout.Unused)) == len(t.Columns):
			g.refuseTable(t, why.After("has a column, {column}, that ", t.Label(c)))
			return
		default:
			g.refuseColumn(t, c, why, likely...)
		}
	}
	if t.HoldsDetails() && t.Hospital == "" && len(t.ColumnsFor(layout.UseID, layout.UseIgnore)) == len(t.Columns) {
		g.skipTable(t)
	}
}

// wasPassedOver reports whether the user, in naming other columns for a use, has chosen against one that looks fit for nothing else.
func (g *guesser) wasPassedOver(t *layout.Table, c int, u layout.Use) bool {
	col := &t.Columns[c]
	switch u {
	case layout.UseChoices:
		return t.Role == layout.RoleDoctors && len(g.options.GetChoiceColumns()) > 0 && !namesRule(col)
	case layout.UseSeats:
		return t.Has(layout.UseSeats) && g.options.GetCapacityColumn() != "" && col.IsHeadedSeats() && !col.Words.Has(vocab.Cap.And(vocab.Limit))
	default:
		return false
	}
}

// whyItMatters says how a column could change the result, and what it may be for. It returns nothing for a harmless one.
func (g *guesser) whyItMatters(t *layout.Table, c int) (why *problem.Problem, likely []layout.Use) {
	col := &t.Columns[c]
	_, others := g.OwnAndOthers(t)
	isMixed := pick.AllPass(col.Sample, vocab.IsYesOrNo) &&
		(slices.ContainsFunc(col.Sample, vocab.IsYes) && !pick.AllPass(col.Sample, vocab.IsYes) || !col.MostlyFilled)
	isOnlyPrivate := len(col.Words) == 1 && col.Words.Has(vocab.Private) && slices.ContainsFunc(col.Sample, vocab.IsYes)
	switch {
	case len(col.Sample) == 0, col.DateLike, isAttribute(col):
		return nil, nil
	case g.namesOthers(t, c) && col.Words.Has(vocab.Outcome):
		return problem.NoUse.Says("names " + others.Plural + ", and may be a place that is held already"),
			[]layout.Use{layout.UseSecured, layout.UsePinned}
	case g.namesOthers(t, c):
		return problem.NoUse.Says("names " + others.Plural + ", and is not like the choices"),
			[]layout.Use{layout.UseChoices, layout.UsePinned, layout.UseVeto, layout.UseTagsAt}
	case isMixed && t.HoldsDetails() && t.Has(layout.UsePinned, layout.UseSecured, layout.UseVeto, layout.UseEligible, layout.UseNotWith):
		return problem.NoUse.Says("says yes or no to each row's rule, and every row would count; delete the rows that are not meant"),
			[]layout.Use{layout.UseIgnore}
	case isMixed && t.Subject() == layout.AboutDoctors && col.Words.Spells(vocab.Agreed.And(vocab.Pinned)) && !col.Words.Has(vocab.Negating):
		return problem.NoUse.Says("may say whose first choice is fixed"), []layout.Use{layout.UsePinsFirstChoice}
	case t.Subject() == layout.AboutHospitals && isOnlyPrivate && !g.HospitalsRank():
		return problem.NoUse.Says("may say that they answer by callback, and none has a ranking"), []layout.Use{layout.UsePrivate}
	case isMixed && len(col.Words) == 1 && namesAnyRule(col.Words):
		return problem.NoUse.Says("may say who takes part"), []layout.Use{layout.UseWithdrawn}
	case t.Subject() == layout.AboutDoctors:
		return g.whyItMattersForDoctors(t, c)
	default:
		return g.whyItMattersForHospitals(t, c)
	}
}

func (g *guesser) whyItMattersForDoctors(t *layout.Table, c int) (why *problem.Problem, likely []layout.Use) {
	col := &t.Columns[c]
	lacksOrder := !g.HospitalsRank() && !g.AnyHas(layout.AboutDoctors, layout.UseScore) && !g.wantsNoScore()
	saysNothing := func(cell string) bool { return vocab.IsNo(cell) || spell.IsPlaceholder(cell) }
	switch {
	case namesOtherRows(t, c, g.Doctors) && col.Words.Has(vocab.Together) && !col.Words.Has(vocab.Negating):
		return problem.NoUse.Says("names other {doctors} to be placed with, which only a couple can be"), []layout.Use{layout.UsePartner}
	case namesOtherRows(t, c, g.Doctors):
		return problem.NoUse.Says("names other {doctors}, who may be kept apart (`notWith`) or be couples (`partner`)"),
			[]layout.Use{layout.UseNotWith, layout.UsePartner}
	case isHeadedSize(col) && (col.Words.Has(vocab.Group) || slices.Contains(col.Words, "size")):
		return problem.NoUse.Says("may be how many seats each takes, which needs the {hospitals}' seats as their `budget`"),
			[]layout.Use{layout.UseSize}
	case mayCountPlaces(col) && !t.Has(layout.UsePlaces) && isOwnersOwn(t, c):
		return problem.NoUse.Says("may be how many places each takes"), []layout.Use{layout.UsePlaces}
	case mayBeScore(col) && lacksOrder:
		return problem.NoUse.Says("may be a score, and the {hospitals} rank nobody"), []layout.Use{layout.UseScore}
	case col.Words.Has(vocab.Queue) && col.HasShortHeader() && lacksOrder:
		return problem.NoUse.Says("may order the {doctors}, and the {hospitals} rank nobody").
			Advise("; "+layout.WordsAsLevels, problem.Set("levels", "")), []layout.Use{layout.UseScore}
	case isLink(col) && col.HasShortHeader() && pick.AllPass(col.Sample, vocab.IsYesOrNo) && slices.ContainsFunc(col.Sample, vocab.IsYes):
		return problem.NoUse.Says("may give a priority, but not at which {hospital}; write its name in place of each yes"),
			[]layout.Use{layout.UseYesNoTags}
	case namesRule(col) && !pick.AllPass(col.Sample, saysNothing):
		return problem.NoUse.Says("is headed like a rule, but names nobody who is known"),
			[]layout.Use{layout.UsePinned, layout.UseVeto, layout.UseNotWith, layout.UsePartner}
	default:
		return nil, nil
	}
}

// whyItMattersForHospitals serves for a table of caps too.
func (g *guesser) whyItMattersForHospitals(t *layout.Table, c int) (why *problem.Problem, likely []layout.Use) {
	col := &t.Columns[c]
	if slices.Contains(col.Words, "ties") && col.Words.Has(vocab.Threshold) {
		return problem.NoUse.Says("may say what to do with a tie for the last seat; say that for all {hospitals} with `cutoffTies` " +
			layout.InLayout), []layout.Use{layout.UseIgnore}
	}
	if col.Words.Has(vocab.Contract) && !t.HasPairs() && !t.Has(layout.UseCategory) && !determines(t, t.IDColumn, c) {
		return problem.NoUse.Says("may give each {hospital} seats on several terms, which needs a column of categories and one of " +
			"their `contracts`"), []layout.Use{layout.UseCategory}
	}
	if !col.IsMostlyNumbers() && !mayBeSeats(col) || col.Words.Has(vocab.Attribute.And(vocab.Unit)) {
		return nil, nil
	}
	isOwnSize := slices.Contains(col.Words, "size") && col.Words.Side() == vocab.HospitalSide && !col.Words.Has(vocab.Limit) &&
		t.Has(layout.UseSeats)
	isLimit := (mayBeSeats(col) || col.Words.Has(vocab.Limit)) && !col.Words.Has(vocab.Score) && !isOwnSize
	isThreshold := col.Words.Has(vocab.Threshold) || col.Words.Has(vocab.Minimum) && col.Words.Has(vocab.Score)
	doctorsHaveNumbers := slices.ContainsFunc(g.TablesAbout(layout.AboutDoctors), func(doctors *layout.Table) bool {
		return slices.ContainsFunc(doctors.ColumnsFor(layout.Unused, layout.UseIgnore),
			func(c int) bool { return mayBeScore(&doctors.Columns[c]) })
	})

	switch {
	case isHeadedFloor(col) && !slices.ContainsFunc(t.Columns, func(other layout.Column) bool { return slices.Contains(other.Words, "room") }):
		return problem.NoUse.Says("may be the fewest that must be placed"), []layout.Use{layout.UseFloor}
	case t.Subject() == layout.AboutCaps && isLimit && !pick.AllPass(col.Sample, func(cell string) bool { return spell.Fold(cell) == "0" }):
		return problem.NoUse.Says("may be a limit, and a cap can limit only its {doctors}, by one column"), []layout.Use{layout.UseSeats}
	case t.Subject() == layout.AboutCaps:
		return nil, nil
	case isLimit && col.Words.Has(vocab.Maximum):
		return problem.NoUse.Says("may be a limit"), []layout.Use{layout.UseSeats, layout.UseQuotas, layout.UseCapSeats}
	case mayBeMinimum(t, c):
		return problem.NoUse.Says("is never above the seats, and may be a minimum"), []layout.Use{layout.UseMinimum}
	case isLimit:
		return problem.NoUse.Says("may be a limit"),
			[]layout.Use{layout.UseSeats, layout.UseMinimum, layout.UseFloor, layout.UseQuotas, layout.UseCapSeats}
	case isThreshold && g.AnyHas(layout.AboutDoctors, layout.UseScore):
		return problem.NoUse.Says("may be the least score that is accepted"), []layout.Use{layout.UseMinimumScore}
	case col.Words.Has(vocab.Budget) && doctorsHaveNumbers:
		return problem.NoUse.Says("may limit what the {doctors} cost, which needs a column of theirs as `size`"), []layout.Use{layout.UseBudget}
	default:
		return nil, nil
	}
}

// mayBeMinimum goes by the numbers alone. It serves where the seats too are headed in words that are not known.
func mayBeMinimum(t *layout.Table, c int) bool {
	seats := t.ColumnFor(layout.UseSeats)
	if seats == layout.NoColumn || !t.HasHeader() || mayBeSeats(&t.Columns[seats]) || t.Has(layout.UseMinimum) || !t.Columns[c].Whole {
		return false
	}
	numberIn := func(row load.Row, c int) int { return spell.NumberIn(spell.Clean(t.Cell(row, c))) }
	return !t.Columns[c].Words.IsHeader() && pick.AllPass(t.Rows, func(row load.Row) bool { return numberIn(row, c) <= numberIn(row, seats) })
}

// namesRule reports whether a header says a rule about particular doctors, and nothing else.
func namesRule(col *layout.Column) bool {
	rules := []vocab.List{vocab.Pinned, vocab.Secured, vocab.Veto, {"couple"}, {"notwith"}}
	return slices.ContainsFunc(rules, func(rule vocab.List) bool { return sayOnly(col.Words, rule) })
}

// mayHoldIDsByChance reports whether a column has only small numbers, under a header that does not speak of anyone.
// One that only some rows fill in is more often a rule than a count.
func mayHoldIDsByChance(col *layout.Column) bool {
	if !col.Numeric {
		return false
	}
	headsOtherNumbers := vocab.Attribute.And(vocab.Score).And(vocab.Limit).And(vocab.Unit)
	if col.Words.Has(headsOtherNumbers) || mayBeSeats(col) || isSerial(col) && !speaksOfSomeone(col) && col.MostlyFilled {
		return true
	}
	return !speaksOfSomeone(col) && col.MostlyFilled && pick.AllPass(col.Sample, spell.IsSmallNumber)
}

// speaksOfSomeone reports whether a header promises a doctor or a hospital in each cell, and not a count of them.
func speaksOfSomeone(col *layout.Column) bool {
	isCount := col.Words.Has(vocab.Count)
	namesASide := col.Words.Side() != vocab.NoSide && !col.Words.Has(vocab.ID) && !isCount
	isNumberedChoice := col.Words.Has(vocab.Choice) && col.Ordinal > 0
	isRefusal := col.Words.Has(vocab.Negating) && !isCount
	return namesASide || isNumberedChoice || isRefusal || col.Words.Has(vocab.Outcome) || col.Words.Has(vocab.Partner)
}

// namesOthers reports whether a column names the other side, by its ids or by anything else that its table calls them.
func (g *guesser) namesOthers(t *layout.Table, c int) bool {
	col := &t.Columns[c]
	_, others := g.OwnAndOthers(t)
	if mayHoldIDsByChance(col) || col.Words.Has(vocab.Cap) && g.Caps.Fills(col) || describesChoice(t, c) {
		return false
	}
	if others.Fills(col) {
		return true
	}

	otherRole := layout.RoleDoctors
	if t.Subject() == layout.AboutDoctors {
		otherRole = layout.RoleHospitals
	}
	for _, theirs := range g.TablesIn(otherRole) {
		for _, alias := range theirs.ColumnsFor(layout.Unused, layout.UseIgnore, layout.UseName, layout.UseAddress) {
			a := &theirs.Columns[alias]
			isAlias := (a.IsName() || a.Words.Has(vocab.ID)) && a.MostlyDistinct && !mayHoldIDsByChance(a)
			isOwnLabel := col.IsName() && col.Words.Side() == vocab.NoSide || col.Words.Has(vocab.ID) && col.MostlyDistinct && col.MostlyFilled
			if isAlias && !isOwnLabel && pick.MostPass(col.SmallSample(), idsIn(theirs, alias).Holds) {
				return true
			}
		}
	}
	return false
}

// describesChoice reports whether a column says the same in other words as one that is read, such as a title beside each id.
func describesChoice(t *layout.Table, c int) bool {
	goesWith := func(other int) bool {
		if other < 0 || other >= len(t.Columns) ||
			!slices.Contains([]layout.Use{layout.UseChoices, layout.UsePair, layout.UsePinned}, t.Columns[other].Use) {
			return false
		}
		said := map[string]string{}
		for _, row := range t.Rows {
			choice := spell.Fold(t.Cell(row, other))
			text := spell.Fold(t.Cell(row, c))
			if earlier, seen := said[choice]; seen && earlier != text || (choice == "") != (text == "") {
				return false
			}
			said[choice] = text
		}
		return t.Columns[c].Ordinal == t.Columns[other].Ordinal && t.Columns[c].Words.Has(vocab.Name.And(vocab.Title))
	}
	return goesWith(c-1) || goesWith(c+1)
}

// namesOtherRows reports whether a column holds the ids of its own table's other rows.
func namesOtherRows(t *layout.Table, c int, own *layout.IDList) bool {
	repeatsOwnID := func(row load.Row) bool {
		return !spell.IsBlank(t.Cell(row, c)) && spell.Fold(t.Cell(row, c)) == spell.Fold(t.Cell(row, t.IDColumn))
	}
	col := &t.Columns[c]
	isRowNumber := col.Numeric && col.MostlyFilled && col.MostlyDistinct && !col.Words.Has(vocab.Partner)
	return !mayHoldIDsByChance(col) && !isRowNumber && own.Fills(col) && !slices.ContainsFunc(t.Rows, repeatsOwnID)
}

// skipOrRefuseTable skips or refuses a table whose rows are about nobody who is known.
func (g *guesser) skipOrRefuseTable(t *layout.Table, roles tableRoles) {
	hospitalIDs := roles.hospitalIDs()
	for c := range t.Columns {
		col := &t.Columns[c]
		holdsHospitals := pick.MostPass(col.Sample, hospitalIDs.Holds) && !mayHoldIDsByChance(col)
		ratesAHospital := hospitalIDs.Holds(col.Option) && col.IsMostlyNumbers()
		ranksHospitals := c > 0 && (holdsHospitals || ratesAHospital)
		switch {
		case ranksHospitals:
			g.refuseTable(t, problem.NoRole.Says("names {hospitals} under {column}, and may hold more {doctors}", t.Label(c)))
			return
		case mayBeSeats(col) && col.Words.Has(vocab.Limit.And(vocab.Capacity)), c > 0 &&
			slices.ContainsFunc(pick.First(col.Sample, 1), isSeatsHeader):
			g.refuseTable(t, problem.NoRole.Says("has seats under {column}, for someone whom no other table is found to name", t.Label(c)))
			return
		}
	}
	g.skipTable(t)
}

// isSeatsHeader reports whether a cell is just a word for seats, as it is where a table has a second header row.
func isSeatsHeader(cell string) bool {
	return len(vocab.WordsOf(cell)) == 1 && vocab.WordsOf(cell).Has(vocab.Capacity)
}

// skipTable tells of a table that adds nothing. A blank sheet among a workbook's others is no loss, and passes in silence.
func (g *guesser) skipTable(t *layout.Table) {
	t.Role = layout.RoleIgnored
	switch {
	case len(t.Rows) > 0 && namesAnyRule(vocab.WordsOf(t.Stem())):
		g.refuseTable(t, problem.NoRole.Says("is named for a rule, which its columns do not give in a form that is known"))
	case len(t.Rows) > 0:
		g.Warn(t.Place(), problem.Skipped.Says(`is not part of the match, and its {count} rows are skipped; it starts with "{text}"`,
			fmt.Sprint(len(t.Rows)), t.Rows[0].FirstText()))
	case sideInName(t) != vocab.NoSide:
		// Another table may have taken the role that this one was meant for.
		g.Fail(t.Place(), problem.NoRows.Says("has no rows of data; export it again, or remove it"))
	case t.HasHeader() || t.Sheet == "":
		g.Warn(t.Place(), problem.NoRows.Says("has no rows of data, and is skipped"))
	}
}

// checkUnheadedNumbers refuses numbers with no header that stand just after numbers which count. Either a header
// is missing or a decimal comma has split a cell, and to ignore the column would change the market.
func (g *guesser) checkUnheadedNumbers(t *layout.Table) {
	if !t.HasHeader() {
		return
	}

	unheaded := t.UnusedWhere(func(col *layout.Column) bool { return col.Header == "" && col.Numeric })
	for _, c := range unheaded {
		if !followsUsedNumbers(t, c) {
			continue
		}
		firstFilled := slices.IndexFunc(t.Rows, func(row load.Row) bool { return !spell.IsBlank(t.Cell(row, c)) })
		if firstFilled < 0 { // Its numbers were all in responses that have since been left out.
			t.Assign(layout.UseIgnore, c)
			continue
		}
		row := t.Rows[firstFilled]
		g.refused[columnOf{t, c}] = true
		g.Fail(t.CellPlace(row, c),
			problem.Missing.Says(`"{cell}" has no header; give its column one, or if it is the end of a decimal, put that number in quotes`,
				t.Cell(row, c)))
	}
}

// followsUsedNumbers reports whether the file has a used column of numbers directly to the left of a column.
func followsUsedNumbers(t *layout.Table, c int) bool {
	if c == 0 {
		return false
	}
	previous := &t.Columns[c-1]
	adjacent := previous.Index+1 == t.Columns[c].Index
	return adjacent && previous.Use != layout.Unused && previous.Use != layout.UseIgnore && previous.Numeric
}
