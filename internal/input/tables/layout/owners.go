package layout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// repeatCheck is shown two rows of a table that have one id, and may refuse them.
type repeatCheck func(t *Table, upper, lower load.Row, owners *IDList)

// ListIDs lists the doctors, the hospitals and the caps, and gives each row of their tables its owner.
func (r *Reading) ListIDs(check repeatCheck) {
	for _, t := range r.TablesIn(RoleDoctors) {
		r.readOwners(t, r.Doctors, check)
	}
	for _, t := range r.TablesIn(RoleHospitals) {
		r.readOwners(t, r.Hospitals, check)
	}
	if len(r.TablesIn(RoleHospitals)) == 0 {
		r.listRankedHospitals()
	}
	for _, t := range r.TablesIn(RoleCaps) {
		r.readOwners(t, r.Caps, check)
	}
	for _, t := range r.TablesIn(RoleCategories) {
		r.readOwners(t, NewIDList("category", "categories"), check)
	}
}

// readOwners adds a table's own ids to their side's list, and decides whose each row is. Unless the table has a
// row for each pair, only the latest of an owner's rows counts.
func (r *Reading) readOwners(t *Table, owners *IDList, check repeatCheck) {
	t.Owners = slices.Repeat([]int{Nobody}, len(t.Rows))
	if t.GuessedEncoding {
		owners.guessedEncoding = true
	}

	// Two spellings that fold alike are one owner only where an id is expected to come again: in a form's responses,
	// in a table of pairs, or after an earlier table has listed it.
	times := t.times()
	listedEarlier := len(owners.IDs)
	mayComeAgain := func(owner int) bool { return times != nil || t.RepeatsIDs() || owner < listedEarlier }

	rowOf := map[int]int{}
	for i, row := range t.Rows {
		ownerless := r.ReportIfOwnerless(t, i)
		if ownerless {
			continue
		}

		owner := r.findOrAddOwner(t, row, owners, mayComeAgain)
		r.warnIfRespelt(t, row, t.IDColumn, t.Cell(row, t.IDColumn), owners.IDs[owner])
		t.Owners[i] = owner

		if above, seen := rowOf[owner]; seen && !t.RepeatsIDs() {
			check(t, t.Rows[above], row, owners)
			rowOf[owner] = r.keepLaterRow(t, above, i, times, owners.IDs[owner])
		} else {
			rowOf[owner] = i
		}
	}
}

// findOrAddOwner returns the owner that a row names, who is added to the list if new.
func (r *Reading) findOrAddOwner(t *Table, row load.Row, owners *IDList, mayComeAgain func(owner int) bool) int {
	cell := t.Cell(row, t.IDColumn)
	id := spell.Clean(cell)
	if owner, found := owners.exact[id]; found {
		return owner
	}

	alike := owners.folded[spell.Fold(cell)]
	if len(alike) == 1 && mayComeAgain(alike[0]) {
		return alike[0]
	}
	if len(alike) > 0 {
		r.Warn(t.CellPlace(row, t.IDColumn),
			problem.NearSpelling.Says(`"{id}" is taken to be another `+owners.Noun+` than "{other}"`, cell, owners.IDs[alike[0]]))
	}
	if t.Transposed && !spell.IsNumber(id) {
		id = r.spellingInRows(t, id)
	}
	return owners.Add(id)
}

// spellingInRows returns an id from a header as a table with a row for it spells it, since headers are often in capitals.
func (r *Reading) spellingInRows(headed *Table, id string) string {
	if r.rowSpellings == nil {
		r.rowSpellings = map[string]string{}
		for _, t := range pick.Filter(r.TablesIn(RoleHospitals), func(t *Table) bool { return !t.Transposed }) {
			for _, row := range t.Rows {
				r.rowSpellings[spell.Fold(t.Cell(row, t.IDColumn))] = spell.Clean(t.Cell(row, t.IDColumn))
			}
		}
	}
	if spelling, found := r.rowSpellings[spell.Fold(id)]; found && headed.Role == RoleHospitals && !r.Hospitals.Knows(id) {
		return spelling
	}
	return id
}

// keepLaterRow returns the later of two rows with one id, and stops the other from counting. The lower row is the
// later unless the timestamps, which may be nil, show otherwise.
func (r *Reading) keepLaterRow(t *Table, upper, lower int, times *timeColumn, id string) int {
	earlier := upper
	later := lower
	if times != nil && times.isEarlier(t.Rows[lower], t.Rows[upper]) {
		earlier, later = later, earlier
	}

	t.Owners[earlier] = Nobody
	r.Warn(t.CellPlace(t.Rows[earlier], t.IDColumn),
		problem.RepeatedID.Says(`"{id}" also has row {row}, which is the later and counts instead`, id, fmt.Sprint(t.Rows[later].Number)))
	return later
}

// ReportIfOwnerless returns true if a row stands for no doctor or hospital, after recording why.
func (r *Reading) ReportIfOwnerless(t *Table, i int) bool {
	row := t.Rows[i]
	switch {
	case slices.Equal(row.Cells, t.Header.Cells):
		r.Warn(t.RowPlace(row), problem.Skipped.Says("repeats the header, and is skipped"))
	case t.Skipped[row.Number]:
	case spell.IsBlank(t.Cell(row, t.IDColumn)):
		r.Fail(t.CellPlace(row, t.IDColumn),
			problem.Missing.Says(`has no id, though the row holds "{text}"; fill it in, or delete the row`, row.FirstText()))
	default:
		return false
	}
	return true
}

// CheckAddresses warns of one e-mail address under two ids, which may be a second submission with a slip in the id.
func (r *Reading) CheckAddresses(t *Table) {
	columns := pick.Filter(t.ColumnsFor(Unused, UseIgnore, UseAddress), t.HoldsEmailAddresses)

	type sighting struct{ owner, rowNumber int }
	for _, c := range columns {
		firstSightings := map[string]sighting{}
		for cell := range t.CellsIn(c) {
			address := spell.Fold(cell.Text)
			first, seen := firstSightings[address]
			switch {
			case !seen:
				firstSightings[address] = sighting{owner: cell.Owner, rowNumber: cell.Row.Number}
			case first.owner != cell.Owner:
				r.WarnOnce("address", cell.Place(), problem.SharedAddress.Says(`"{address}" is in row {row} too, under another id; both rows count`,
					cell.Text,
					fmt.Sprint(first.rowNumber)))
			}
		}
	}
}

// CheckNames warns of one name under two addresses, where those are the ids. It may be someone who answered from both.
func (r *Reading) CheckNames(t *Table) {
	columns := t.ColumnsFor(UseName)
	if !t.HoldsEmailAddresses(t.IDColumn) || len(columns) == 0 {
		return
	}
	firstRows := map[string]int{}
	for i, owner := range t.Owners {
		name := ""
		for _, c := range columns {
			name = spell.Trim(name + " " + t.Cell(t.Rows[i], c))
		}
		switch first, seen := firstRows[spell.Fold(name)]; {
		case owner == Nobody || name == "":
		case !seen:
			firstRows[spell.Fold(name)] = i
		case t.Owners[first] != owner:
			r.Warn(t.CellPlace(t.Rows[i], columns[0]), problem.RepeatedID.Says(`"{name}" is in row {row} too, under another address; both `+
				"rows count, so delete one if they are one person's", name, fmt.Sprint(t.Rows[first].Number)))
		}
	}
}

// ColumnsDiffering returns the columns in which two rows say different things, apart from when they were sent.
func (t *Table) ColumnsDiffering(upper, lower load.Row) []int {
	return pick.Filter(t.AllColumns(), func(c int) bool {
		return t.Columns[c].Use != UseTimestamp && spell.Fold(t.Cell(upper, c)) != spell.Fold(t.Cell(lower, c))
	})
}

// RefuseRepeat says why the later of two rows with one id cannot just count.
func (r *Reading) RefuseRepeat(t *Table, upper, lower load.Row, owners *IDList, why *problem.Problem, offers ...findings.Offer) {
	r.FailOffering(t.CellPlace(lower, t.IDColumn),
		why.After(`"{id}" is in row {row} too, and `, t.Cell(lower, t.IDColumn), fmt.Sprint(upper.Number)).
			Then(". If these are two "+owners.Plural+", tell them apart").
			Advise(", as several columns under `id` can. If the later row is to count, say `laterRowCounts: true` "+InLayout,
				UseID.Remedy(""), problem.Set("laterRowCounts", "true")), offers...)
}

// HoldsEmailAddresses reports whether most of a column's cells are addresses, and few repeat.
func (t *Table) HoldsEmailAddresses(c int) bool {
	isAddress := func(cell string) bool { return strings.Contains(cell, "@") }
	return t.Columns[c].MostlyDistinct && pick.MostPass(t.Columns[c].Sample, isAddress)
}
