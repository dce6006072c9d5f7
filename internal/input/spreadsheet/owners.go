package spreadsheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/invalid"
)

// readOwners adds a table's own ids to their side's list, and decides whose each row is. Unless the table has a
// row for each pair, only the latest of an owner's rows counts.
func (r *reader) readOwners(t *table, owners *idList) {
	t.use(t.idColumn, owners.noun+"s from")
	t.owners = slices.Repeat([]int{nobody}, len(t.rows))
	if t.guessedEncoding {
		owners.guessedEncoding = true
	}

	// Two spellings that fold alike are one owner only where an id is expected to come again: in a form's responses,
	// in a table of pairs, or after an earlier table has listed it.
	times := findTimeColumn(t)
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
			rowOf[owner] = r.keepLaterRow(t, above, i, times, owners.ids[owner])
		} else {
			rowOf[owner] = i
		}
	}

	t.note(fmt.Sprintf("%d in all", len(rowOf)))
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
			fmt.Sprintf("%s is taken to be another %s than %s", invalid.Quote(cell), owners.noun, owners.quote(alike[0])))
	}
	return owners.add(id)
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
		fmt.Sprintf("%s also has row %d, which is the later and counts instead", invalid.Quote(id), t.rows[later].number))
	return later
}

// reportIfOwnerless returns true if a row stands for no doctor or hospital, after recording why.
func (r *reader) reportIfOwnerless(t *table, i int) bool {
	row := t.rows[i]
	isLast := i == len(t.rows)-1
	switch {
	case slices.Equal(row.cells, t.header.cells):
		r.warn(t.rowPlace(row), "repeats the header, and is skipped")
	case isLast && r.isTotalsRow(t, row):
		r.warn(t.rowPlace(row), "is taken as a row of totals, and skipped")
	case isBlank(t.cell(row, t.idColumn)):
		r.fail(t.cellPlace(row, t.idColumn), "has no id, though the row holds "+invalid.Quote(row.firstText())+"; fill it in, or delete the row")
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
	isAddress := func(cell string) bool { return strings.Contains(cell, "@") }
	columns := t.unusedWhere(func(col *column) bool { return col.mostlyDistinct && mostPass(col.sample, isAddress) })

	type sighting struct{ owner, rowNumber int }
	for _, c := range columns {
		firstSightings := map[string]sighting{}
		t.eachFilled(c, func(owner int, row row, cell string) {
			address := foldID(cell)
			first, seen := firstSightings[address]
			switch {
			case !seen:
				firstSightings[address] = sighting{owner: owner, rowNumber: row.number}
			case first.owner != owner:
				r.warn(t.cellPlace(row, c), fmt.Sprintf("%s is in row %d too, under another id; both rows count", invalid.Quote(cell), first.rowNumber))
			}
		})
	}
}

// eachFilled visits each cell of a column that is not blank, in the rows that count.
func (t *table) eachFilled(c int, visit func(owner int, row row, cell string)) {
	for i, owner := range t.owners {
		if cell := t.cell(t.rows[i], c); owner != nobody && !isBlank(cell) {
			visit(owner, t.rows[i], cell)
		}
	}
}
