package build

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// readCaps reads the shared caps: their seats from a table of their own or from beside each hospital, and who is under each.
func (b *builder) readCaps() {
	if !b.AnyHas(layout.AboutAnything, layout.UseCap, layout.UseMembers) && len(b.Caps.IDs) > 0 {
		b.Fail(findings.InTheLayout,
			problem.BadLayout.Says("a table of caps needs `members` under its columns, or else `cap` under the {hospitals}'"))
	}
	if b.AnyHas(layout.AboutHospitals, layout.UseCap) && !b.AnyHas(layout.AboutHospitals, layout.UseCapSeats) &&
		!b.AnyHas(layout.AboutCaps, layout.UseSeats) {
		b.Fail(findings.InTheLayout, problem.BadLayout.Says("`cap` needs `capSeats` beside it, or a table in the role caps that has `seats`"))
	}
	seats := b.readCounts(layout.AboutCaps, layout.UseSeats, b.Caps)
	listed := len(b.Caps.IDs)
	under := slices.Repeat([]int{layout.Nobody}, len(b.Hospitals.IDs))
	places := map[int]problem.Place{}
	put := func(cell layout.Cell, h, shared int) {
		if earlier := under[h]; earlier != layout.Nobody && earlier != shared {
			b.Fail(cell.Place(), problem.Contradiction.Says(`puts "{id}" under a second cap, beside "{cap}"`, b.Hospitals.IDs[h],
				b.Caps.IDs[earlier]))
		}
		under[h] = shared
		places[shared] = cell.Place()
	}

	for cell := range b.Cells(layout.AboutCaps, layout.UseMembers) {
		for _, h := range b.ResolveAll(cell, b.Hospitals) {
			put(cell, h, cell.Owner)
		}
	}
	for cell := range b.Cells(layout.AboutHospitals, layout.UseCap) {
		t := cell.Table
		if !b.Caps.Knows(cell.Text) && !spell.IsPlaceholder(cell.Text) && t.Has(layout.UseCapSeats) {
			b.Caps.Add(spell.Clean(cell.Text))
			seats = append(seats, nil)
		}
		shared := b.Resolve(t, cell.Row, cell.Column, cell.Text, b.Caps)
		if shared == layout.Nobody {
			continue
		}
		put(cell, cell.Owner, shared)
		if c := t.ColumnFor(layout.UseCapSeats); c != layout.NoColumn && !spell.IsBlank(t.Cell(cell.Row, c)) {
			b.setCount(&seats[shared], layout.Cell{Table: t, Row: cell.Row, Column: c, Owner: cell.Owner, Text: t.Cell(cell.Row, c)},
				b.Caps.IDs[shared])
		}
	}
	b.warnOfBlankCaps()
	b.checkCapNames(listed, places)
	b.writeCaps(under, seats, places)
}

// warnOfBlankCaps warns where a cap and its seats stand above blanks, as merged cells do once they are saved as CSV.
func (b *builder) warnOfBlankCaps() {
	for _, t := range pick.Filter(b.TablesAbout(layout.AboutHospitals), func(t *layout.Table) bool { return t.Has(layout.UseCapSeats) }) {
		c := t.ColumnFor(layout.UseCap)
		for i := 1; i < len(t.Rows); i++ {
			if t.Owners[i] != layout.Nobody && spell.IsBlank(t.Cell(t.Rows[i], c)) && !spell.IsBlank(t.Cell(t.Rows[i-1], c)) {
				b.WarnOnce("cap", t.CellPlace(t.Rows[i], c),
					problem.RuleUnclear.Says("is blank, so this {hospital} is under no cap; if it is under the one above, fill that in"))
			}
		}
	}
}

// writeCaps is given each hospital's cap, each cap's seats, and a place that names each cap which has hospitals.
func (b *builder) writeCaps(under []int, seats []*int32, places map[int]problem.Place) {
	b.sharedCaps = make([]*pb.SharedCap, len(b.Caps.IDs))
	for shared, id := range b.Caps.IDs {
		place, isUsed := places[shared]
		if !isUsed {
			continue
		}
		switch {
		case seats[shared] != nil:
		case b.AnyHas(layout.AboutCaps, layout.UseSeats) && !b.IsStated:
			b.refuseMissing(layout.AboutCaps, layout.UseSeats, shared,
				problem.Missing.Says(`gives no seats for "{id}"; write 0 if it takes nobody, or a large number if it has no limit`, id))
			seats[shared] = new(int32(0))
		default:
			if b.AnyHas(layout.AboutCaps, layout.UseSeats) {
				place, _ = b.placeOfMissing(layout.AboutCaps, layout.UseSeats, shared)
			}
			b.Warn(place, problem.TakenAsBlank.Says(`the seats of the shared cap "{cap}" are blank, so it limits nothing`, id))
			seats[shared] = new(int32(len(b.Doctors.IDs)))
		}
		b.sharedCaps[shared] = &pb.SharedCap{Id: id, Capacity: seats[shared]}
		b.instance.SharedCaps = append(b.instance.SharedCaps, b.sharedCaps[shared])
	}
	for h, shared := range under {
		if shared != layout.Nobody {
			b.capOf[h] = b.sharedCaps[shared]
			b.capOf[h].Hospitals = append(b.capOf[h].Hospitals, b.Hospitals.IDs[h])
		}
	}
}
