package build

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/problem"
)

// readCounts reads whole numbers about some owners. One may be given theirs more than once, if the numbers agree.
func (b *builder) readCounts(s layout.Subject, u layout.Use, owners *layout.IDList) []*int32 {
	counts := make([]*int32, len(owners.IDs))
	for cell := range b.Cells(s, u) {
		if u != layout.UseSeats || !cell.Table.DividesSeats() {
			b.setCount(&counts[cell.Owner], cell, owners.IDs[cell.Owner])
		}
	}
	return counts
}

func (b *builder) setCount(count **int32, cell layout.Cell, owner string) {
	seats := b.readSeatCount(cell.Place(), cell.Text)
	if earlier := *count; earlier != nil && *earlier != seats {
		b.Fail(cell.Place(), problem.Contradiction.Says(`gives "{id}" {seats} seats, and an earlier row gives it {earlier} seats`, owner,
			fmt.Sprint(seats), fmt.Sprint(*earlier)))
	}
	*count = &seats
}

// readAmounts is readCounts for any numbers.
func (b *builder) readAmounts(s layout.Subject, u layout.Use, owners *layout.IDList) []*float64 {
	amounts := make([]*float64, len(owners.IDs))
	for cell := range b.Cells(s, u) {
		if cell.Table.Hospital != "" {
			continue
		}
		amount := b.readNumber(cell.Table, cell.Row, cell.Column)
		if earlier := amounts[cell.Owner]; earlier != nil && *earlier != amount {
			b.Fail(cell.Place(), problem.Contradiction.Says(`gives "{id}" {number}, and an earlier row gives {earlier}`, owners.IDs[cell.Owner],
				fmt.Sprint(amount), fmt.Sprint(*earlier)))
		}
		amounts[cell.Owner] = &amount
	}
	return amounts
}

// readSeats gives each hospital its seats and its minimum.
func (b *builder) readSeats() {
	for h, minimum := range b.readCounts(layout.AboutHospitals, layout.UseMinimum, b.Hospitals) {
		if minimum != nil {
			b.oracles[h].Minimum = *minimum
		}
	}

	hasColumn := b.hasColumnOfTotals()
	areDivided := b.areSeatsDivided()
	for h, seats := range b.readCounts(layout.AboutHospitals, layout.UseSeats, b.Hospitals) {
		oracle := b.oracles[h]
		switch {
		case seats != nil:
			oracle.Capacity = seats
		case b.isPrivate[h] && !b.plan.Layout.GetCommittees(): // Its own program knows its seats, which need not be the default.
		case b.plan.Layout.DefaultCapacity != nil:
			oracle.Capacity = new(b.plan.Layout.GetDefaultCapacity())
			if hasColumn && b.IsProposal { // The default may be left over from when there was no such column.
				place, _ := b.placeOfMissing(layout.AboutHospitals, layout.UseSeats, h)
				b.Guess(place, problem.NoSeats.Says(`gives no seats for "{id}", so it gets the {seats} that were given for all`,
					b.Hospitals.IDs[h], fmt.Sprint(oracle.GetCapacity())).Advise("", problem.Confirm()))
			}
		case b.isValuation(h) || b.isPrivate[h] || areDivided[h]:
		case !hasColumn && b.capOf[h] != nil: // It may take all its cap's seats.
			oracle.Capacity = b.capOf[h].Capacity
		case !hasColumn:
			b.refuseForLackOfSeats()
			return
		case !b.Problems.Full(): // Further problems would not be listed, so the search for a near spelling would be wasted.
			b.refuseMissing(layout.AboutHospitals, layout.UseSeats, h,
				problem.Missing.Says(`gives no seats for "{id}"; write 0 if it takes nobody`, b.Hospitals.IDs[h]).
					Advise(", or give one number for all such (--default-capacity)", problem.Set("defaultCapacity", "")))
		}
		if oracle.Capacity != nil && oracle.GetMinimum() > max(0, oracle.GetCapacity()) {
			b.refuseMissing(layout.AboutHospitals, layout.UseMinimum, h,
				problem.Contradiction.Says(`gives "{id}" a minimum above its seats`, b.Hospitals.IDs[h]))
		}
	}
}

// hasColumnOfTotals reports whether some table gives all of a hospital's seats, and not just a grade's or a category's.
func (b *builder) hasColumnOfTotals() bool {
	givesAllSeats := func(t *layout.Table) bool { return t.Has(layout.UseSeats) && !t.DividesSeats() }
	return slices.ContainsFunc(b.TablesAbout(layout.AboutHospitals), givesAllSeats)
}

func (b *builder) refuseForLackOfSeats() {
	tables := append(b.TablesIn(layout.RoleDoctors), b.TablesIn(layout.RoleHospitals)...)
	switch t := tables[len(tables)-1]; {
	case b.IsStated && t.Format == nil:
		b.Fail(findings.InTheLayout, problem.NoSeats.Says("no table of {hospitals} has `seats`").
			Advise(" under its columns, and there is no `defaultCapacity`", layout.UseSeats.Remedy(""), problem.Set("defaultCapacity", "")))
	case !b.HasProblem(problem.SeatsUnclear): // Otherwise it has been told to choose.
		b.Fail(t.Place(), problem.NoSeats.Says("has no column of seats").
			Advise("; name it (--capacity-column), give a table of them (--capacities), or one number for all (--default-capacity)",
				layout.UseSeats.Remedy(""), problem.AddTable(layout.RoleHospitals), problem.Set("defaultCapacity", "")))
	}
}

// refuseMissing blames the row that ought to have given an owner something, or the table if it has no such row.
func (b *builder) refuseMissing(s layout.Subject, u layout.Use, owner int, p *problem.Problem) {
	place, lacksRow := b.placeOfMissing(s, u, owner)
	if lacksRow != nil {
		owners, _ := b.OwnAndOthers(lacksRow)
		p = problem.Missing.Says(`has no row for "{id}"`, owners.IDs[owner]).
			Suggesting(owners.IDs[owner], slices.Values(lacksRow.Columns[lacksRow.IDColumn].Sample))
	}
	b.Fail(place, p)
}

// placeOfMissing returns an owner's cell in a column with some use. Where there is none, it returns the table too.
func (b *builder) placeOfMissing(s layout.Subject, u layout.Use, owner int) (_ problem.Place, lacksRow *layout.Table) {
	tables := pick.Filter(b.TablesAbout(s), func(t *layout.Table) bool { return t.Has(u) && t.Hospital == "" })
	for _, t := range tables {
		if i := slices.Index(t.Owners, owner); i >= 0 {
			return t.CellPlace(t.Rows[i], t.ColumnFor(u)), nil
		}
	}
	return tables[len(tables)-1].Place(), tables[len(tables)-1]
}
