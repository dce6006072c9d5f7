package spreadsheet

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// readSeats reads the hospitals' capacities, quotas and reserves.
func (r *reader) readSeats(roles tableRoles, oracles []*pb.Ranked, hospitals *idList) {
	foundColumn := false
	for _, t := range roles.hospitalTables() {
		// Rules and minimums go first, so that their numbers are not mistaken for the seats.
		r.readTagRules(t, roles, oracles)
		r.skipMinimums(t)

		mustHaveSeats := !foundColumn && t == roles.seatsTable()
		c := r.findCapacityColumn(t, roles, mustHaveSeats)
		if c != noColumn {
			foundColumn = true
			r.readCapacities(t, c, oracles, hospitals)
		}
	}

	r.fillMissingSeats(roles.seatsTable(), foundColumn, oracles, hospitals)
}

func (r *reader) skipMinimums(t *table) {
	for _, c := range t.unusedWhere(func(col *column) bool { return col.whole && col.words.has(minimumWords) }) {
		t.columns[c].used = true
		r.warn(t.headerPlace(c), t.label(c)+" looks like a least number of doctors, which a stable matching cannot promise; it is skipped")
	}
}

// readCapacities reads a column of seats. A hospital may be given its seats more than once, if the numbers agree.
func (r *reader) readCapacities(t *table, c int, oracles []*pb.Ranked, hospitals *idList) {
	t.use(c, "seats from")
	t.eachFilled(c, func(h int, row row, cell string) {
		place := t.cellPlace(row, c)
		seats := r.readSeatCount(place, cell)
		if earlier := oracles[h].Capacity; earlier != nil && *earlier != seats {
			r.fail(place, fmt.Sprintf("gives %s %d seats, and an earlier row gives it %d seats", hospitals.quote(h), seats, *earlier))
		}
		oracles[h].Capacity = &seats
	})
}

func (r *reader) hasDefaultCapacity() bool {
	return r.options != nil && r.options.DefaultCapacity != nil
}

// fillMissingSeats gives the default to each hospital that has no seats yet. With no default, it blames the table
// that ought to have given them.
func (r *reader) fillMissingSeats(t *table, foundColumn bool, oracles []*pb.Ranked, hospitals *idList) {
	for h, oracle := range oracles {
		if oracle.Capacity != nil {
			continue
		}
		if r.hasDefaultCapacity() {
			oracle.Capacity = new(r.options.GetDefaultCapacity())
			continue
		}

		if !foundColumn {
			r.fail(t.name, "has no column of seats; name it (--capacity-column), give a table of them (--capacities), "+
				"or one number for all (--default-capacity)")
			return
		}
		if r.problems.Full() { // Further problems would not be listed, so the searches below would be wasted.
			return
		}

		if i := slices.Index(t.owners, h); i >= 0 {
			r.fail(t.rowPlace(t.rows[i]), "gives no seats for "+hospitals.quote(h)+"; write 0 if it takes nobody")
		} else {
			suggestion := invalid.Suggest(hospitals.ids[h], slices.Values(t.columns[t.idColumn].sample))
			r.fail(t.name, "has no row for "+hospitals.quote(h)+suggestion)
		}
	}
}

// findCapacityColumn returns a table's column of seats, or noColumn. If the table must have one, a vaguer header
// will do, and failing that its shape may decide.
func (r *reader) findCapacityColumn(t *table, roles tableRoles, mustHaveSeats bool) int {
	if c := t.columnHeaded(r.options.GetCapacityColumn()); c != noColumn {
		return c
	}

	found := t.unusedWhere((*column).isHeadedSeats)
	if len(found) == 0 && mustHaveSeats {
		found = t.unusedWhere(func(col *column) bool { return col.words.has(maybeCapacityWords) && col.isMostlyNumbers() })
	}
	if len(found) == 0 && mustHaveSeats && !r.hasDefaultCapacity() && !t.hasPairs() {
		found = r.guessCapacityColumns(t, roles)
	}

	if len(found) == 0 {
		return noColumn
	}
	if len(found) > 1 {
		r.fail(t.name, "both "+t.label(found[0])+" and "+t.label(found[1])+" could be the seats; name one (--capacity-column)")
	}
	return found[0]
}

// guessCapacityColumns returns the columns of numbers that could be the seats, though no header says so.
func (r *reader) guessCapacityColumns(t *table, roles tableRoles) []int {
	doctors := roles.doctors.ownIDs()
	found := t.unusedWhere(func(col *column) bool {
		headedOtherwise := col.words.has(choiceWords) || col.words.has(idWords) || doctors.holds(col.option)
		return col.numeric && !col.dateLike && !headedOtherwise
	})
	if len(found) == 0 {
		return nil
	}

	first := found[0]
	if len(found) == 1 {
		if t.hasHeader() && t != roles.capacities {
			r.warn(t.headerPlace(first),
				t.label(first)+" is taken as the seats, being the only column of numbers; name it (--capacity-column) to confirm")
		}
		return found
	}

	// Where the doctors' ids are numbers too, the seats are the column before the choices, unless it is headed like them.
	restAreChoices := allPass(found[1:], func(c int) bool { return atLeastHalfPass(t.columns[c].sample, doctors.holds) })
	if !restAreChoices {
		return found
	}
	if t.hasHeader() && maskNumbers(t.columns[first].header) == maskNumbers(t.columns[found[1]].header) {
		return nil
	}
	r.warn(t.headerPlace(first),
		t.label(first)+" is taken as the seats, and not as the first choice; name it (--capacity-column) to confirm")
	return found[:1]
}
