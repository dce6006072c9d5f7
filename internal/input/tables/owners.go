package tables

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// readOwners adds a table's own ids to their side's list, and decides whose each row is. Unless the table has a
// row for each pair, only the latest of an owner's rows counts.
func (r *reader) readOwners(t *table, owners *idList) {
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
			r.checkSameOwner(t, t.rows[above], row, owners)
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
	isLast := i == len(t.rows)-1
	switch {
	case slices.Equal(row.cells, t.header.cells):
		r.warn(t.rowPlace(row), problem.Skipped.Says("repeats the header, and is skipped"))
	case isLast && !t.stated && r.isTotalsRow(t, row):
		t.skip(row)
		r.warn(t.rowPlace(row), problem.Skipped.Says("is taken as a row of totals, and skipped"))
	case isBlank(t.cell(row, t.idColumn)):
		r.fail(t.cellPlace(row, t.idColumn),
			problem.Missing.Says(`has no id, though the row holds "{text}"; fill it in, or delete the row`, row.firstText()))
	default:
		return false
	}
	return true
}

// isTotalsRow reports whether a row is only numbers after a label such as "Total", which no other table uses as an id.
func (r *reader) isTotalsRow(t *table, row row) bool {
	label := row.firstText()
	labelWords := wordsOf(label)
	if len(labelWords) == 0 || !totalWords.holds(labelWords[0]) {
		return false
	}

	isOtherText := func(cell string) bool { return !isBlank(cell) && !isNumber(cell) && trim(cell) != label }
	return !slices.ContainsFunc(row.cells[1:], isOtherText) && !r.isMentionedElsewhere(t, label)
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

// readDetailOwners decides whom each row of a table of details is about. Unless it gives them a place, it adds nobody.
func (r *reader) readDetailOwners(t *table, owners *idList) {
	t.owners = slices.Repeat([]int{nobody}, len(t.rows))
	places := t.columnsFor(usePinned, useSecured)
	holdsRules := len(t.columnsFor(useID, useIgnore, unused, useScore, useTags, useYesNoTags, useSize, useName, useAddress)) < len(t.columns)
	for i, row := range t.rows {
		if r.reportIfOwnerless(t, i) {
			continue
		}
		id := t.cell(row, t.idColumn)
		hasPlace := t.role == roleDoctorDetails && slices.ContainsFunc(places, func(c int) bool { return !isBlank(t.cell(row, c)) })
		switch {
		case owners.knows(id):
			t.owners[i] = r.resolve(t, row, t.idColumn, id, owners)
		case hasPlace && !owners.hasNearSpelling(id):
			r.warn(t.cellPlace(row, t.idColumn), problem.UnknownID.Says(`"{id}" is in no table of {doctors}, and is added to take this place`, id))
			t.owners[i] = owners.add(cleanID(id))
		case hasPlace:
			r.fail(t.cellPlace(row, t.idColumn), r.unknownName(t, id, owners).
				Advise(" If this is someone else, add them to the doctors' table, or give this one `role: doctors` "+inLayout,
					problem.GiveRole(roleDoctors)))
		case holdsRules || t.hospital != "":
			r.fail(t.cellPlace(row, t.idColumn), r.unknownName(t, id, owners))
		default:
			r.warnOnce(t, "stranger", t.cellPlace(row, t.idColumn),
				problem.Skipped.Says(`"{id}" is no known `+owners.noun+", and the row is skipped", id))
		}
	}
}
