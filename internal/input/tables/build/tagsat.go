package build

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// besideTag matches what a header such as "Sibling at" or "Has sibling" has beside its tag.
var besideTag = pattern.Lazy(`(?i)^((has|is|lives|in|an?)[ _])+|([ _](at|of|for|in|school|schools))*\??$`)

// TagAt returns the tag that a column of hospitals gives.
func TagAt(col *layout.Column) string {
	return strings.ToLower(cmp.Or(besideTag().ReplaceAllString(col.Header, ""), col.Header))
}

// readTagsAt reads the tags that count at one hospital.
func (b *builder) readTagsAt(counted CountedTags) {
	for _, t := range b.TablesAbout(layout.AboutDoctors) {
		for _, c := range t.ColumnsFor(layout.UseTagsAt) {
			col := &t.Columns[c]
			b.readTagAt(t, c, cmp.Or(counted.spelling(TagAt(col)), counted.spelling(col.Header), TagAt(col)))
		}
	}
}

func (b *builder) readTagAt(t *layout.Table, c int, tag string) {
	isOfRow := t.HasPairs() && pick.AllPass(t.Columns[c].Sample, vocab.IsYesOrNo)
	for cell := range t.CellsIn(c) {
		switch {
		case isOfRow && b.readYes(cell):
			cell.Text = t.Cell(cell.Row, t.PairColumn)
		case isOfRow, vocab.IsNo(cell.Text) && !b.Hospitals.Knows(cell.Text):
			continue
		}
		for _, h := range b.ResolveAll(cell, b.Hospitals) {
			addTagAt(b.instance.GetDoctors()[cell.Owner], b.Hospitals.IDs[h], tag)
		}
	}
}

func addTagAt(doctor *pb.Doctor, hospital, tag string) {
	i := slices.IndexFunc(doctor.GetTagsAt(), func(at *pb.TagsAt) bool { return at.GetHospital() == hospital })
	switch {
	case i < 0:
		doctor.TagsAt = append(doctor.TagsAt, &pb.TagsAt{Hospital: hospital, Tags: []string{tag}})
	case !slices.Contains(doctor.GetTagsAt()[i].GetTags(), tag):
		doctor.TagsAt[i].Tags = append(doctor.TagsAt[i].Tags, tag)
	}
}

// listIn returns the names that a cell lists, in order.
func listIn(text string) []string {
	return slices.DeleteFunc(slices.Collect(tagsIn(strings.ReplaceAll(text, ">", ";"))), spell.IsBlank)
}

// readPriorityTags gives each hospital its priorities, and its rule for ties.
func (b *builder) readPriorityTags() {
	for _, oracle := range b.oracles {
		oracle.Priorities = slices.Clone(b.plan.Layout.GetPriorities())
		oracle.CutoffTies = b.plan.Layout.GetCutoffTies()
	}
	for cell := range b.Cells(layout.AboutHospitals, layout.UsePriorities) {
		if !cell.Table.Has(layout.UseCategory) {
			b.oracles[cell.Owner].Priorities = slices.DeleteFunc(listIn(cell.Text), spell.IsPlaceholder)
		}
	}
}

func (b *builder) readTickets() {
	const mostTickets = 1000
	for cell := range b.Cells(layout.AboutDoctors, layout.UseTickets) {
		doctor := b.instance.GetDoctors()[cell.Owner]
		tickets, isNumber := spell.AsNumber(cell.Text)
		switch {
		case !isNumber || !spell.IsWhole(tickets) || tickets < 1 || tickets > mostTickets:
			b.Fail(cell.Place(), problem.OutOfRange.Says(`"{cell}" must be a whole number of tickets, from 1 to 1,000`, cell.Text))
		case doctor.Tickets != nil && doctor.GetTickets() != int32(tickets):
			b.Fail(cell.Place(), problem.Contradiction.Says(`gives "{id}" other tickets than an earlier row does`, doctor.GetId()))
		default:
			doctor.Tickets = new(int32(tickets))
		}
	}
}
