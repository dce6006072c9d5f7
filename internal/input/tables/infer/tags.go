package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/build"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// inferTags finds the doctors' tags: in columns of tags, in a column of yes and no that is headed by a tag that some
// rule counts, and in any other column in which such a tag stands.
func (g *guesser) inferTags() {
	counted := build.TryTags(g.Reading)

	for _, t := range g.TablesAbout(layout.AboutDoctors) {
		g.inferTagsIn(t, counted)
	}
	g.inferPriorities(counted)
	for _, t := range g.TablesAbout(layout.AboutHospitals) {
		for _, c := range t.ColumnsFor(layout.UseQuotas, layout.UseReserves) {
			tag := build.RuleTag(&t.Columns[c])
			isMentioned := g.doctorsMention(tag)
			if isMentioned && counted.Holds(tag) && !g.AnyHas(layout.AboutDoctors, layout.UseTags, layout.UseYesNoTags, layout.UseTagsAt) {
				t.Columns[c].Use = layout.Unused
				g.refuseColumn(t, c, problem.NoUse.Says(`limits those with the tag "{tag}", but no column seems to hold the {doctors}' tags`, tag).
					Advise("; if one does, name it (--tag-columns)", layout.UseTags.Remedy("")), layout.UseQuotas)
			}
		}
	}
}

func (g *guesser) inferTagsIn(t *layout.Table, counted build.CountedTags) {
	names := g.options.GetTagColumns()
	for _, c := range t.UnusedColumns() {
		col := &t.Columns[c]
		named := slices.ContainsFunc(names, func(name string) bool {
			return g.columnNamed(t, name) == c && (t.Role == layout.RoleDoctors || t.HasColumn(name))
		})
		headedLikeTags := col.Words.Has(vocab.Tag) && col.HasShortHeader() && !col.DateLike
		isRanked := col.Words.Has(vocab.Choice) || isInNumberedRun(t, c)
		maySearchCells := len(names) == 0 && !isRanked

		switch {
		case !named && isTagOfRow(t, c, counted):
			t.Assign(layout.UseTagsAt, c)
		case counted.Holds(col.Header), named && pick.AllPass(col.Sample, vocab.IsYesOrNo):
			t.Assign(layout.UseYesNoTags, c)
		case named, headedLikeTags, maySearchCells && slices.ContainsFunc(col.Sample, counted.AnyInCell):
			t.Assign(layout.UseTags, c)
		}
	}
}

// isInNumberedRun reports whether a column and its neighbour are headed alike but for a number, and hold the same things.
func isInNumberedRun(t *layout.Table, c int) bool {
	isLike := func(other int) bool {
		return 0 <= other && other < len(t.Columns) && spell.SameSeries(t.Columns[c].Header, t.Columns[other].Header)
	}
	return (isLike(c-1) || isLike(c+1)) && sharesIDsWithNeighbour(t, c)
}

// inferTagRules finds columns such as "quota rural", and columns "quotas" and "reserves" with cells such as "rural: 2; veteran: 1".
func (g *guesser) inferTagRules(t *layout.Table, roles tableRoles) {
	// Where nothing else gives the seats, "Group limit" does, and is no rule on a tag "Group".
	headedLikeSeats := t.UnusedWhere(func(col *layout.Column) bool { return col.Words.Has(vocab.Capacity) })
	seatsGiven := t.Has(layout.UseSeats) || len(headedLikeSeats) > 0 || t != roles.seatsTable()

	for _, c := range t.UnusedColumns() {
		col := &t.Columns[c]
		rule, isRule := build.ParseRuleHeader(col.Header)
		knownTag := isRule && g.doctorsMention(rule.Tag)
		possibleTag := isRule && couldBeTag(rule.Tag) && !col.Words.Has(vocab.Maximum)
		switch {
		case knownTag && !vocab.WordsOf(rule.Tag).Has(vocab.Score), possibleTag && (seatsGiven || rule.Use == layout.UseReserves):
			t.Assign(rule.Use, c)
		case build.HoldsRuleLists(col):
			t.Assign(build.RuleNamedBy(col.Header), c)
		}
	}
}

// doctorsMention reports whether a table about the doctors has a tag in a cell, or as the header of any column but its ids.
func (g *guesser) doctorsMention(tag string) bool {
	return slices.ContainsFunc(g.TablesAbout(layout.AboutDoctors), func(t *layout.Table) bool {
		c := t.ColumnHeaded(tag)
		return t.Mentions.Holds(tag) || (c != layout.NoColumn && c != t.IDColumn)
	})
}

// couldBeTag rules out the rest of a header that speaks of the seats as a whole, as in "Student quota" or "Upper quota".
func couldBeTag(text string) bool {
	textWords := vocab.WordsOf(text)
	aboutSeats := textWords.Has(vocab.Capacity) || textWords.Has(vocab.MaybeCapacity) || textWords.Has(vocab.Minimum)
	return textWords.Side() == vocab.NoSide && !aboutSeats
}
