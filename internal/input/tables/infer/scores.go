package infer

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

func (g *guesser) wantsNoScore() bool { return strings.EqualFold(g.options.GetScoreColumn(), "none") }

func isHeadedScore(col *layout.Column) bool {
	return (col.Words.Has(vocab.Score) || col.Numeric && col.Words.Has(vocab.Rank)) && !mayBeSchoolYear(col)
}

// mayBeSchoolYear reports whether a column is headed just "Grade", over the likes of K, 1 and 2.
func mayBeSchoolYear(col *layout.Column) bool {
	return slices.Equal(col.Words, vocab.Words{"grade"}) && pick.AllPass(col.Sample, func(cell string) bool {
		const lastYear = 13
		year, isNumber := spell.AsNumber(cell)
		return isNumber && spell.IsWhole(year) && year <= lastYear || slices.Contains([]string{"k", "pk", "tk", "pre-k"}, spell.Fold(cell))
	})
}

// mayBeScore reports whether a column has numbers that differ, and nothing shows them to be something else.
func mayBeScore(col *layout.Column) bool {
	isSomethingElse := col.Words.Has(vocab.ID.And(vocab.Attribute).And(vocab.Outcome)) || isHeadedSize(col) || isSerial(col) ||
		mayBeSchoolYear(col) && !col.Numeric
	return col.IsMostlyNumbers() && !isSomethingElse && !pick.AllPass(col.Sample, vocab.IsYesOrNo)
}

// serialNumber matches a year, a number of six digits or more, and an IP address.
var serialNumber = pattern.Lazy(`^((19|20)\d\d|\+?\d{6,}|\d+(\.\d+){3})$`)

// isSerial reports whether a column's numbers only tell people apart or date them, as its header or its cells show.
func isSerial(col *layout.Column) bool {
	isHeadedSo := col.Words.Has(vocab.Serial) && !col.Words.Has(vocab.Counted)
	return !col.Words.Has(vocab.Queue) && (isHeadedSo || pick.AllPass(col.SmallSample(), serialNumber().MatchString))
}

// looksLikeMarks reports whether numbers could be taken for a score with no header to say so: they have decimals, or spread
// as marks out of 100 do. Small whole numbers may be a count or a class, and those that run on without a gap a numbering.
func looksLikeMarks(col *layout.Column) bool {
	const fullMarks, largestCount, fewByChance = 100, 20, 15
	var values []float64
	for _, cell := range col.Sample {
		value, _ := spell.AsNumber(cell)
		values = append(values, value)
	}
	slices.Sort(values)
	distinct := len(slices.Compact(slices.Clone(values)))
	highest := values[len(values)-1]
	isNumbering := distinct == len(values) && (distinct >= fewByChance || int(highest-values[0]) < distinct)
	return col.Numeric && !col.Words.Has(vocab.Counted) && (!col.Whole || largestCount < highest && highest <= fullMarks && !isNumbering)
}

// inferScores finds the scores in each hospital's own table, and the score that the hospitals share if they need one.
func (g *guesser) inferScores(roles tableRoles) {
	for _, t := range g.TablesIn(layout.RoleDoctorDetails) {
		if t.Hospital != "" {
			g.inferOwnScore(t)
		}
	}
	if g.HospitalsRank() && !g.AnyHas(layout.AboutHospitals, layout.UseMinimumScore) || g.wantsNoScore() {
		return
	}

	if roles.hospitals != nil && !g.HospitalsRank() {
		g.warnOfUnreadRankings(roles)
	}
	found, exists := g.findSharedScore(roles)
	switch {
	case exists && found.table.HasPairs() && !determines(found.table, found.table.IDColumn, found.column):
		g.readAsHospitalsOrder(found.table, found.column)
	case exists:
		found.table.Assign(layout.UseScore, found.column)
		found.table.ScoreOrder = g.scoreDirection(&found.table.Columns[found.column])
	case !g.AnyHas(layout.AboutHospitals, layout.UseTiers):
		g.Warn(roles.seatsTable().Place(),
			problem.NoRankings.Says("ranks nobody and the {doctors} have no score, so every {hospital} accepts anyone and the tie-break decides"))
	}
}

func (g *guesser) inferOwnScore(t *layout.Table) {
	found := t.UnusedWhere(func(col *layout.Column) bool {
		return (isHeadedScore(col) || col.Words.Has(vocab.Queue)) && col.IsMostlyNumbers()
	})
	switch numbers := t.UnusedWhere(mayBeScore); {
	case len(found) == 1:
		t.Assign(layout.UseScore, found...)
		t.ScoreOrder = g.scoreDirection(&t.Columns[found[0]])
	case len(numbers) > 0:
		g.refuseColumn(t, numbers[0], problem.NoUse.Says("may order the {doctors}, but no one header says so, or says which way"),
			layout.UseScore)
	default:
		g.Warn(t.Place(), problem.OrderGuessed.Says("has no column of ranks or scores, so the order of its rows is taken as best first"))
	}
}

// warnOfUnreadRankings warns of each column in the hospitals' table that looks like a ranking, though it names no doctor.
func (g *guesser) warnOfUnreadRankings(roles tableRoles) {
	isList := func(cell string) bool { return strings.ContainsAny(cell, ";>") }
	looksLikeRanking := func(col *layout.Column) bool {
		holdsText := len(col.Sample) > 0 && !col.Numeric
		headedLikeRanking := col.Words.Side() == vocab.DoctorSide || col.Words.Has(vocab.Choice)
		return holdsText && !g.Doctors.Fills(col) && (headedLikeRanking || pick.AtLeastHalfPass(col.Sample, isList))
	}

	t := roles.hospitals
	for _, c := range t.UnusedWhere(looksLikeRanking) {
		g.Warn(t.HeaderPlace(c),
			problem.Skipped.Says("{column} could be a ranking, but holds no ids of {table}, and is skipped", t.Label(c), roles.doctors.Name))
	}
}

// findSharedScore returns the column that the options name, or else one headed like a score, or else the only
// column of numbers in the doctors' own table, if those look like marks.
func (g *guesser) findSharedScore(roles tableRoles) (score columnOf, exists bool) {
	for _, t := range g.TablesAbout(layout.AboutDoctors) {
		if c := g.columnNamed(t, g.options.GetScoreColumn()); c != layout.NoColumn && t.Columns[c].Use == layout.Unused {
			return columnOf{t, c}, true
		}
	}

	found := g.findAboutDoctors(isHeadedScore)
	guessed := len(found) == 0
	if guessed {
		found = pick.Filter(g.findAboutDoctors(mayBeScore), func(c columnOf) bool {
			return (c.table == roles.doctors || c.table.Columns[c.column].Words.Has(vocab.Queue)) && !g.namesOthers(c.table, c.column)
		})
	}
	if len(found) == 0 {
		return columnOf{}, false
	}

	t := found[0].table
	c := found[0].column
	col := &t.Columns[c]
	switch {
	case len(found) > 1:
		none := findings.Offer{
			Lead: ". If no score counts, say ", Words: "--score-column none", Remedies: []*pb.Remedy{layout.UseIgnore.Remedy("")},
			ChangeOptions: func(o *pb.TableOptions) { o.ScoreColumn = "none" },
		}
		g.FailOffering(t.Place(), problem.ScoreUnclear.Says("the {hospitals} rank nobody, and both {first} and {second} could "+
			"order the {doctors}",
			t.Label(c), found[1].String()), append(offerEach(found, layout.UseScore), none)...)
		for _, candidate := range found {
			g.refused[candidate] = true
		}
		return columnOf{}, false
	case guessed && !col.Words.Has(vocab.Queue) && !looksLikeMarks(col): // It is refused with the other columns that are left.
		return columnOf{}, false
	case guessed:
		advice := "; name it (--score-column) to confirm"
		if g.scoreDirection(col) == layout.HigherIsBetter {
			advice += ", and if low numbers are better say so (--lower-score-first)"
		}
		g.Guess(t.HeaderPlace(c), problem.UseGuessed.Says("{column} is the only column of numbers, and is taken as {order} for every {hospital}",
			t.Label(c), g.scoreDirection(col).String()).
			Advise(advice, problem.Confirm()))
	}
	return found[0], true
}

// scoreDirection puts the higher score first, unless the options or the header say otherwise.
func (g *guesser) scoreDirection(col *layout.Column) layout.Direction {
	headedLikeRank := (col.Words.Has(vocab.Rank) || col.Words.Has(vocab.Queue)) && !col.Words.Has(vocab.Score)
	if g.options.GetLowerScoreFirst() || headedLikeRank {
		return layout.LowerIsBetter
	}
	return layout.HigherIsBetter
}
