package tables

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// readCounts reads whole numbers about some owners. One may be given theirs more than once, if the numbers agree.
func (b *builder) readCounts(s subject, u use, owners *idList) []*int32 {
	counts := make([]*int32, len(owners.ids))
	for cell := range b.cells(s, u) {
		b.setCount(&counts[cell.owner], cell, owners.ids[cell.owner])
	}
	return counts
}

func (b *builder) setCount(count **int32, cell cellAt, owner string) {
	seats := b.readSeatCount(cell.place(), cell.text)
	if earlier := *count; earlier != nil && *earlier != seats {
		b.fail(cell.place(), problem.Contradiction.Says(`gives "{id}" {seats} seats, and an earlier row gives it {earlier} seats`, owner,
			fmt.Sprint(seats), fmt.Sprint(*earlier)))
	}
	*count = &seats
}

// readAmounts is readCounts for any numbers.
func (b *builder) readAmounts(s subject, u use, owners *idList) []*float64 {
	amounts := make([]*float64, len(owners.ids))
	for cell := range b.cells(s, u) {
		if cell.table.hospital != "" {
			continue
		}
		amount := b.readNumber(cell.table, cell.row, cell.column)
		if earlier := amounts[cell.owner]; earlier != nil && *earlier != amount {
			b.fail(cell.place(), problem.Contradiction.Says(`gives "{id}" {number}, and an earlier row gives {earlier}`, owners.ids[cell.owner],
				fmt.Sprint(amount), fmt.Sprint(*earlier)))
		}
		amounts[cell.owner] = &amount
	}
	return amounts
}

// readSeats gives each hospital its seats and its minimum.
func (b *builder) readSeats() {
	for h, minimum := range b.readCounts(aboutHospitals, useMinimum, b.hospitals) {
		if minimum != nil {
			b.oracles[h].Minimum = *minimum
		}
	}

	hasColumn := b.anyHas(aboutHospitals, useSeats)
	for h, seats := range b.readCounts(aboutHospitals, useSeats, b.hospitals) {
		oracle := b.oracles[h]
		switch {
		case seats != nil:
			oracle.Capacity = seats
		case b.plan.layout.DefaultCapacity != nil:
			oracle.Capacity = new(b.plan.layout.GetDefaultCapacity())
		case b.budgets[h] != nil || b.isPrivate[h]:
		case !hasColumn && b.capOf[h] != nil: // It may take all its cap's seats.
			oracle.Capacity = b.capOf[h].Capacity
		case !hasColumn:
			b.refuseForLackOfSeats()
			return
		case !b.problems.Full(): // Further problems would not be listed, so the search for a near spelling would be wasted.
			b.refuseMissing(aboutHospitals, useSeats, h,
				problem.Missing.Says(`gives no seats for "{id}"; write 0 if it takes nobody`, b.hospitals.ids[h]))
		}
		if oracle.Capacity != nil && oracle.GetMinimum() > max(0, oracle.GetCapacity()) {
			b.refuseMissing(aboutHospitals, useMinimum, h, problem.Contradiction.Says(`gives "{id}" a minimum above its seats`, b.hospitals.ids[h]))
		}
	}
}

func (b *builder) refuseForLackOfSeats() {
	tables := append(b.tablesIn(roleDoctors), b.tablesIn(roleHospitals)...)
	switch t := tables[len(tables)-1]; {
	case b.isStated:
		b.fail(inTheLayout, problem.NoSeats.Says("no table of {hospitals} has `seats`").
			Advise(" under its columns, and there is no `defaultCapacity`", useSeats.remedy(""), problem.Set("defaultCapacity", "")))
	case !b.hasProblem(problem.SeatsUnclear): // Otherwise it has been told to choose.
		b.fail(t.place(), problem.NoSeats.Says("has no column of seats").
			Advise("; name it (--capacity-column), give a table of them (--capacities), or one number for all (--default-capacity)",
				useSeats.remedy(""), problem.AddTable(roleHospitals), problem.Set("defaultCapacity", "")))
	}
}

// refuseMissing blames the row that ought to have given an owner something, or the table if it has no such row.
func (b *builder) refuseMissing(s subject, u use, owner int, p *problem.Problem) {
	tables := filter(b.tablesAbout(s), func(t *table) bool { return t.has(u) && t.hospital == "" })
	owners, _ := b.ownAndOthers(tables[0])
	for _, t := range tables {
		if i := slices.Index(t.owners, owner); i >= 0 {
			b.fail(t.cellPlace(t.rows[i], t.columnFor(u)), p)
			return
		}
	}
	t := tables[len(tables)-1]
	b.fail(t.place(), problem.Missing.Says(`has no row for "{id}"`, owners.ids[owner]).
		Suggesting(owners.ids[owner], slices.Values(t.columns[t.idColumn].sample)))
}
