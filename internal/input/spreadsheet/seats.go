package spreadsheet

import (
	"cmp"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// readSeats reads the hospitals' capacities, quotas and reserves.
func (r *reader) readSeats(c tableRoles, oracles []*pb.Ranked, hospitals *idList) {
	found := false
	for _, t := range c.all()[1:] {
		r.readTagRules(t, c, oracles)
		for _, minimum := range t.unusedWhere(func(c *column) bool { return c.whole && c.words.has(minimumWords) }) {
			t.columns[minimum].used = true
			r.warn(t.cellPlace(t.header, minimum), t.label(minimum)+" looks like a least number of doctors, which a stable matching cannot promise; it is skipped")
		}
		if column := r.capacityColumn(t, c, !found && t == cmp.Or(c.capacities, c.hospitals)); column >= 0 {
			found = true
			t.use(column, "seats from")
			t.eachFilled(column, func(h int, row row, cell string) {
				seats := new(r.readSeatCount(t.cellPlace(row, column), cell))
				before := oracles[h].Capacity
				oracles[h].Capacity = seats
				if before != nil && *before != *seats {
					r.fail(t.cellPlace(row, column), fmt.Sprintf("gives %s %d seats, and an earlier row gives it %d seats", invalid.Quote(hospitals.ids[h]), *seats, *before))
				}
			})
		}
	}
	seated := cmp.Or(c.capacities, c.hospitals)
	for h, oracle := range oracles {
		switch {
		case oracle.Capacity != nil:
		case r.options != nil && r.options.DefaultCapacity != nil:
			oracle.Capacity = new(r.options.GetDefaultCapacity())
		case !found:
			r.fail(seated.name, "has no column of seats; name it (--capacity-column), give a table of them (--capacities), or one number for all (--default-capacity)")
			return
		case r.problems.Full():
			return
		case slices.Contains(seated.owners, h):
			r.fail(seated.rowPlace(seated.rows[slices.Index(seated.owners, h)]), "gives no seats for "+invalid.Quote(hospitals.ids[h])+"; write 0 if it takes nobody")
		default:
			r.fail(seated.name, "has no row for "+invalid.Quote(hospitals.ids[h])+invalid.Suggest(hospitals.ids[h], slices.Values(seated.columns[seated.idColumn].sample)))
		}
	}
}

// capacityColumn returns a table's column of seats, or -1. If the table must have one, its shape may decide.
func (r *reader) capacityColumn(t *table, c tableRoles, needed bool) int {
	if named := t.columnHeaded(r.options.GetCapacityColumn()); named >= 0 {
		return named
	}
	doctors := c.doctors.idsIn(c.doctors.idColumn)
	tests := []func(*column) bool{
		func(c *column) bool { return c.words.has(capacityWords) && c.isMostlyNumbers() },
		func(c *column) bool { return c.words.has(maybeCapacityWords) && c.isMostlyNumbers() && needed },
		func(c *column) bool {
			return needed && c.numeric && !c.dateLike && t.pairColumn < 0 && !c.words.has(choiceWords) && !c.words.has(idWords) && !doctors.holds(c.option) &&
				(r.options == nil || r.options.DefaultCapacity == nil)
		},
	}
	for i, test := range tests {
		found := t.unusedWhere(test)
		// Where the doctors' ids are numbers too, the seats are the column before the choices.
		if i == 2 && len(found) > 1 && !slices.ContainsFunc(found[1:], func(c int) bool { return fractionOf(t.columns[c].sample, doctors.holds) < 0.5 }) {
			if maskNumbers(t.columns[found[0]].header) == maskNumbers(t.columns[found[1]].header) && t.header.number > 0 {
				return -1
			}
			r.warn(t.cellPlace(t.header, found[0]), t.label(found[0])+" is taken as the seats, and not as the first choice; name it (--capacity-column) to confirm")
			found = found[:1]
		} else if i == 2 && len(found) == 1 && t.header.number > 0 && t != c.capacities {
			r.warn(t.cellPlace(t.header, found[0]), t.label(found[0])+" is taken as the seats, being the only column of numbers; name it (--capacity-column) to confirm")
		}
		if len(found) > 1 {
			r.fail(t.name, "both "+t.label(found[0])+" and "+t.label(found[1])+" could be the seats; name one (--capacity-column)")
		}
		if len(found) > 0 {
			return found[0]
		}
	}
	return -1
}
