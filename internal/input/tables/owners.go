package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// repeatCheck is shown two rows of a table that have one id, and may refuse them.
type repeatCheck func(t *table, upper, lower row, owners *idList)

// listIDs lists the doctors, the hospitals and the caps, and gives each row of their tables its owner.
func (r *reader) listIDs(check repeatCheck) {
	for _, t := range r.tablesIn(roleDoctors) {
		r.readOwners(t, r.doctors, check)
	}
	for _, t := range r.tablesIn(roleHospitals) {
		r.readOwners(t, r.hospitals, check)
	}
	if len(r.tablesIn(roleHospitals)) == 0 {
		r.listRankedHospitals()
	}
	for _, t := range r.tablesIn(roleCaps) {
		r.readOwners(t, r.caps, check)
	}
}

// readOwners adds a table's own ids to their side's list, and decides whose each row is. Unless the table has a
// row for each pair, only the latest of an owner's rows counts.
func (r *reader) readOwners(t *table, owners *idList, check repeatCheck) {
	t.owners = slices.Repeat([]int{nobody}, len(t.rows))
	if t.guessedEncoding {
		owners.guessedEncoding = true
	}

	// Two spellings that fold alike are one owner only where an id is expected to come again: in a form's responses,
	// in a table of pairs, or after an earlier table has listed it.
	times := t.times()
	listedEarlier := len(owners.ids)
	mayComeAgain := func(owner int) bool { return times != nil || t.hasPairs() || owner < listedEarlier }

	rowOf := map[int]int{}
	for i, row := range t.rows {
		ownerless := r.reportIfOwnerless(t, i)
		if ownerless {
			continue
		}

		owner := r.findOrAddOwner(t, row, owners, mayComeAgain)
		r.warnIfRespelt(t, row, t.idColumn, t.cell(row, t.idColumn), owners.ids[owner])
		t.owners[i] = owner

		if above, seen := rowOf[owner]; seen && !t.hasPairs() {
			check(t, t.rows[above], row, owners)
			rowOf[owner] = r.keepLaterRow(t, above, i, times, owners.ids[owner])
		} else {
			rowOf[owner] = i
		}
	}
}

// findOrAddOwner returns the owner that a row names, who is added to the list if new.
func (r *reader) findOrAddOwner(t *table, row row, owners *idList, mayComeAgain func(owner int) bool) int {
	cell := t.cell(row, t.idColumn)
	id := cleanID(cell)
	if owner, found := owners.exact[id]; found {
		return owner
	}

	alike := owners.folded[foldID(cell)]
	if len(alike) == 1 && mayComeAgain(alike[0]) {
		return alike[0]
	}
	if len(alike) > 0 {
		r.warn(t.cellPlace(row, t.idColumn),
			problem.NearSpelling.Says(`"{id}" is taken to be another `+owners.noun+` than "{other}"`, cell, owners.ids[alike[0]]))
	}
	if t.transposed && !isNumber(id) {
		id = r.spellingInRows(t, id)
	}
	return owners.add(id)
}

// spellingInRows returns an id from a header as a table with a row for it spells it, since headers are often in capitals.
func (r *reader) spellingInRows(headed *table, id string) string {
	if r.rowSpellings == nil {
		r.rowSpellings = map[string]string{}
		for _, t := range filter(r.tablesIn(roleHospitals), func(t *table) bool { return !t.transposed }) {
			for _, row := range t.rows {
				r.rowSpellings[foldID(t.cell(row, t.idColumn))] = cleanID(t.cell(row, t.idColumn))
			}
		}
	}
	if spelling, found := r.rowSpellings[foldID(id)]; found && headed.role == roleHospitals && !r.hospitals.knows(id) {
		return spelling
	}
	return id
}

// keepLaterRow returns the later of two rows with one id, and stops the other from counting. The lower row is the
// later unless the timestamps, which may be nil, show otherwise.
func (r *reader) keepLaterRow(t *table, upper, lower int, times *timeColumn, id string) int {
	earlier := upper
	later := lower
	if times != nil && times.isEarlier(t.rows[lower], t.rows[upper]) {
		earlier, later = later, earlier
	}

	t.owners[earlier] = nobody
	r.warn(t.cellPlace(t.rows[earlier], t.idColumn),
		problem.RepeatedID.Says(`"{id}" also has row {row}, which is the later and counts instead`, id, fmt.Sprint(t.rows[later].number)))
	return later
}

// reportIfOwnerless returns true if a row stands for no doctor or hospital, after recording why.
func (r *reader) reportIfOwnerless(t *table, i int) bool {
	row := t.rows[i]
	switch {
	case slices.Equal(row.cells, t.header.cells):
		r.warn(t.rowPlace(row), problem.Skipped.Says("repeats the header, and is skipped"))
	case t.skipped[row.number]:
	case isBlank(t.cell(row, t.idColumn)):
		r.fail(t.cellPlace(row, t.idColumn),
			problem.Missing.Says(`has no id, though the row holds "{text}"; fill it in, or delete the row`, row.firstText()))
	default:
		return false
	}
	return true
}

// checkAddresses warns of one e-mail address under two ids, which may be a second submission with a slip in the id.
func (r *reader) checkAddresses(t *table) {
	columns := filter(t.columnsFor(unused, useIgnore, useAddress), t.holdsEmailAddresses)

	type sighting struct{ owner, rowNumber int }
	for _, c := range columns {
		firstSightings := map[string]sighting{}
		for cell := range t.cellsIn(c) {
			address := foldID(cell.text)
			first, seen := firstSightings[address]
			switch {
			case !seen:
				firstSightings[address] = sighting{owner: cell.owner, rowNumber: cell.row.number}
			case first.owner != cell.owner:
				r.warn(cell.place(), problem.SharedAddress.Says(`"{address}" is in row {row} too, under another id; both rows count`, cell.text,
					fmt.Sprint(first.rowNumber)))
			}
		}
	}
}

// columnsDiffering returns the columns in which two rows say different things, apart from when they were sent.
func (t *table) columnsDiffering(upper, lower row) []int {
	return filter(t.allColumns(), func(c int) bool {
		return t.columns[c].use != useTimestamp && foldID(t.cell(upper, c)) != foldID(t.cell(lower, c))
	})
}

// refuseRepeat says why the later of two rows with one id cannot just count.
func (r *reader) refuseRepeat(t *table, upper, lower row, owners *idList, why *problem.Problem) {
	r.fail(t.cellPlace(lower, t.idColumn),
		why.After(`"{id}" is in row {row} too, and `, t.cell(lower, t.idColumn), fmt.Sprint(upper.number)).
			Then(". If these are two "+owners.plural+", tell them apart").
			Advise(", as several columns under `id` can. If the later row is to count, say `laterRowCounts: true` "+inLayout,
				useID.remedy(""), problem.Set("laterRowCounts", "true")))
}

func (t *table) holdsEmailAddresses(c int) bool {
	isAddress := func(cell string) bool { return strings.Contains(cell, "@") }
	return t.columns[c].mostlyDistinct && mostPass(t.columns[c].sample, isAddress)
}
