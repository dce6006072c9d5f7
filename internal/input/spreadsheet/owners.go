package spreadsheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/invalid"
)

// readOwners adds a table's own ids to the roster, and settles whose each row is.
func (r *reader) readOwners(t *table, s *idList) {
	t.use(t.idColumn, s.noun+"s from")
	t.owners = slices.Repeat([]int{-1}, len(t.rows))
	s.guessedEncoding = s.guessedEncoding || t.guessedEncoding
	clock := findTimeColumn(t)
	known := len(s.ids)
	rowOf := map[int]int{}
	for i, row := range t.rows {
		cell := t.cell(row, t.idColumn)
		if r.reportIfOwnerless(t, i) {
			continue
		}
		owner, spelt := s.exact[cleanID(cell)]
		switch alike := s.folded[foldID(cell)]; {
		case spelt:
		case len(alike) == 1 && (clock != nil || t.pairColumn >= 0 || alike[0] < known):
			owner = alike[0]
		default:
			owner = s.add(cleanID(cell))
			if len(alike) > 0 {
				r.warn(t.cellPlace(row, t.idColumn), fmt.Sprintf("%s is taken to be another %s than %s", invalid.Quote(cell), s.noun, invalid.Quote(s.ids[alike[0]])))
			}
		}
		r.noteSpelling(t, row, t.idColumn, cell, s.ids[owner])
		t.owners[i] = owner
		if other, again := rowOf[owner]; again && t.pairColumn < 0 {
			if clock.isEarlier(row, t.rows[other]) {
				i, other = other, i
			}
			t.owners[other] = -1
			r.warn(t.cellPlace(t.rows[other], t.idColumn), fmt.Sprintf("%s also has row %d, which is the later and counts instead", invalid.Quote(s.ids[owner]), t.rows[i].number))
		}
		rowOf[owner] = i
	}
	t.noteParts = append(t.noteParts, fmt.Sprintf("%d in all", len(rowOf)))
}

// checkAddresses warns of one e-mail address under two ids, which may be a second submission with a slip in the id.
func (r *reader) checkAddresses(t *table) {
	for _, c := range t.unusedWhere(func(c *column) bool {
		return c.mostlyDistinct && fractionOf(c.sample, func(cell string) bool { return strings.Contains(cell, "@") }) > 0.5
	}) {
		type use struct{ owner, row int }
		first := map[string]use{}
		t.eachFilled(c, func(owner int, row row, cell string) {
			if before, seen := first[foldID(cell)]; !seen {
				first[foldID(cell)] = use{owner, row.number}
			} else if before.owner != owner {
				r.warn(t.cellPlace(row, c), fmt.Sprintf("%s is in row %d too, under another id; both rows count", invalid.Quote(cell), before.row))
			}
		})
	}
}

// reportIfOwnerless reports whether a row stands for no doctor or hospital, and says so.
func (r *reader) reportIfOwnerless(t *table, i int) bool {
	row := t.rows[i]
	cell := t.cell(row, t.idColumn)
	switch last := i == len(t.rows)-1; {
	case slices.Equal(row.cells, t.header.cells):
		r.warn(t.rowPlace(row), "repeats the header, and is skipped")
	case last && len(wordsOf(row.firstText())) > 0 && totalWords.holds(wordsOf(row.firstText())[0]) && !slices.ContainsFunc(row.cells[1:], func(cell string) bool {
		return trim(cell) != "" && !isNumber(cell) && trim(cell) != row.firstText()
	}) && !r.isMentionedElsewhere(t, row.firstText()):
		r.warn(t.rowPlace(row), "is taken as a row of totals, and skipped")
	case trim(cell) == "":
		r.fail(t.cellPlace(row, t.idColumn), "has no id, though the row holds "+invalid.Quote(row.firstText())+"; fill it in, or delete the row")
	default:
		return false
	}
	return true
}

// eachFilled calls f for each cell of a column that is not blank, in a row that counts.
func (t *table) eachFilled(c int, f func(owner int, row row, cell string)) {
	for i, owner := range t.owners {
		if cell := t.cell(t.rows[i], c); owner >= 0 && trim(cell) != "" {
			f(owner, t.rows[i], cell)
		}
	}
}
