package infer

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/build"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// mostWordsOfLink tells a header such as "Lives in walk zone" from a question that only mentions one.
const mostWordsOfLink = 4

// inferAdmissions finds the columns of a district's export, and a hospital's priorities and salaries.
func (g *guesser) inferAdmissions(t *layout.Table) {
	for _, c := range t.UnusedColumns() {
		u := g.admissionsOfHospitals(t, &t.Columns[c])
		if t.Subject() == layout.AboutDoctors {
			u = g.admissionsOfDoctors(t, &t.Columns[c])
		}
		if u == layout.UseSecured {
			g.Guess(t.HeaderPlace(c), problem.UseGuessed.Says("{column} is taken as a place that each {doctor} keeps unless they get a better",
				t.Label(c)).Advise("; if it is not, pass it over (--ignore)", problem.Confirm()))
		}
		if u != layout.Unused && (u == layout.UseTagsAt || !t.Has(u)) {
			t.Assign(u, c)
		}
	}
}

func (g *guesser) admissionsOfDoctors(t *layout.Table, col *layout.Column) layout.Use {
	if len(col.Words) > mostWordsOfLink || col.Words.Has(vocab.Negating.And(vocab.Choice)) || t.Hospital != "" || len(col.Sample) == 0 {
		return layout.Unused
	}
	isYesOrNo := pick.AllPass(col.Sample, vocab.IsYesOrNo)
	named := pick.Filter(col.SmallSample(), func(cell string) bool { return !vocab.IsYesOrNo(cell) || g.Hospitals.Knows(cell) })
	namesHospitals := !isYesOrNo && pick.MostPass(named, g.Hospitals.NamesAny) && !col.Words.Has(vocab.Counted.And(vocab.Serial))
	saysWhere := col.Words.Side() == vocab.HospitalSide || slices.Contains(col.Words, "at")
	switch {
	case isLink(col) && namesHospitals && (!col.Numeric || saysWhere || !col.MostlyFilled || col.Words.Has(vocab.Zone)):
		return layout.UseTagsAt
	case namesHospitals && col.Words.Has(vocab.Present) && col.Words.Side() == vocab.HospitalSide && col.HasShortHeader():
		return layout.UseSecured
	case col.Whole && col.Words.Has(vocab.Tickets) && (col.Words.Has(vocab.Queue) || !slices.Contains(col.Words, "entries")):
		return layout.UseTickets
	case t.HasPairs() && col.Words.Has(vocab.Contract) && g.AnyHas(layout.AboutSeats, layout.UseContracts, layout.UseSalaries):
		return layout.UseContract
	default:
		return layout.Unused
	}
}

// isLink reports whether a header speaks of something that ties a doctor to a hospital.
func isLink(col *layout.Column) bool {
	return col.Words.Spells(vocab.Sibling.And(vocab.Zone).And(vocab.Link))
}

// isTagOfRow reports whether a column of yes and no in a table of pairs is about each row's hospital. One that a rule counts
// is so only if some doctor has both answers.
func isTagOfRow(t *layout.Table, c int, counted build.CountedTags) bool {
	col := &t.Columns[c]
	if !t.HasPairs() || !pick.AllPass(col.Sample, vocab.IsYesOrNo) {
		return false
	}
	if counted.Holds(col.Header) || counted.Holds(build.TagAt(col)) {
		answers := map[int]bool{}
		for cell := range t.CellsIn(c) {
			if earlier, hasAnswered := answers[cell.Owner]; hasAnswered && earlier != vocab.IsYes(cell.Text) {
				return isLink(col)
			}
			answers[cell.Owner] = vocab.IsYes(cell.Text)
		}
		return !counted.Holds(col.Header)
	}
	return isLink(col) && len(col.Words) <= mostWordsOfLink
}

func (g *guesser) admissionsOfHospitals(t *layout.Table, col *layout.Column) layout.Use {
	switch {
	case t.Subject() != layout.AboutHospitals || !col.HasShortHeader() || len(col.Sample) == 0 || col.IsMostlyNumbers():
		return layout.Unused
	case col.Words.Has(vocab.List{"priorit-"}) && !g.Doctors.Fills(col) && pick.MostPass(col.SmallSample(), g.startsWithTag):
		return layout.UsePriorities
	case col.Words.Has(vocab.List{"salar-"}) && pick.MostPass(col.Sample, func(cell string) bool { return strings.Contains(cell, ":") }):
		return layout.UseSalaries
	default:
		return layout.Unused
	}
}

// startsWithTag reports whether the first name in a list heads a column of the doctors', or stands in one.
func (g *guesser) startsWithTag(cell string) bool {
	tag := append(strings.FieldsFunc(cell, spell.IsListMark), "")[0]
	return g.doctorsMention(tag) || slices.ContainsFunc(g.TablesAbout(layout.AboutDoctors), func(t *layout.Table) bool {
		isHeaded := func(col layout.Column) bool { return spell.Fold(build.TagAt(&col)) == spell.Fold(tag) }
		return slices.ContainsFunc(t.Columns, isHeaded)
	})
}

// inferPriorities has the tags that count at one hospital go first, in the order of their columns, unless a table says what
// they are for. It describes those that it knows, for explanations.
func (g *guesser) inferPriorities(counted build.CountedTags) {
	isStated := g.AnyHas(layout.AboutSeats, layout.UsePriorities)
	for _, t := range g.TablesAbout(layout.AboutDoctors) {
		for _, c := range t.ColumnsFor(layout.UseTagsAt) {
			col := &t.Columns[c]
			tag := build.TagAt(col)
			isCounted := counted.Holds(tag) || counted.Holds(col.Header)
			switch {
			case !isStated && !isCounted && !slices.Contains(g.priorities, tag):
				g.priorities = append(g.priorities, tag)
			case !isCounted && isStated:
				g.Warn(t.HeaderPlace(c), problem.NoUse.Says(`gives the tag "{tag}", which no priority or category names`, tag))
			}
			if described := describePriority(tag, col.Words); described != "" {
				g.described[counted.Spelling(tag)] = described
			}
		}
	}
	if len(g.priorities) > 0 {
		g.Guess(findings.InTheFiles, problem.UseGuessed.Says("at every {hospital}, these are taken to go first, in this order: {tags}",
			problem.List(g.priorities)).Advise("; to confirm or change that, see `priorities` "+layout.InLayout, problem.Confirm()))
	}
}

func describePriority(tag string, header vocab.Words) string {
	switch {
	case header.Has(vocab.Sibling):
		return "with a sibling there"
	case header.Has(vocab.Zone) && len(header) > 1 || slices.Contains(header, "catchment"):
		return "from the " + tag
	default:
		return ""
	}
}

// withPriorities adds to some terms, which may be nil, how the priorities are described.
func (g *guesser) withPriorities(terms *pb.Terms) *pb.Terms {
	if len(g.described) == 0 {
		return terms
	}
	if terms == nil {
		terms = &pb.Terms{}
	}
	terms.Priorities = g.described
	return terms
}
