package spreadsheet

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/matchd/matchd/internal/input/invalid"
)

// roster is one side's ids, in the order that its tables give them.
type roster struct {
	noun   string
	ids    []string
	exact  map[string]int
	folded map[string][]int
	// What the ids hold that could also part a list: these marks, so many in one id, and spaces.
	marks     map[rune]bool
	mostMarks int
	spaced    bool
	// garbled says that a table's code page was guessed, which may be why a name is not found.
	garbled bool
}

func newRoster(noun string) *roster {
	return &roster{noun: noun, exact: map[string]int{}, folded: map[string][]int{}, marks: map[rune]bool{}}
}

func (s *roster) add(id string) int {
	n := len(s.ids)
	s.ids = append(s.ids, id)
	s.exact[id] = n
	s.folded[fold(id)] = append(s.folded[fold(id)], n)
	marks := 0
	for _, r := range id {
		s.spaced = s.spaced || unicode.IsSpace(r)
		if isListMark(r) {
			s.marks[r] = true
			marks = marks + 1
		}
	}
	s.mostMarks = max(s.mostMarks, min(marks, 8))
	return n
}

func (s *roster) keys() keySet {
	keys := make(keySet, len(s.folded))
	for key := range s.folded {
		keys[key] = true
	}
	return keys
}

// matches returns those whom a cell could name: the one it spells, or else all that it folds to.
func (s *roster) matches(cell string) []int {
	n, found := s.exact[cell]
	if !found {
		n, found = s.exact[tidy(cell)]
		if !found {
			return s.folded[fold(cell)]
		}
	}
	return []int{n}
}

func (s *roster) knows(cell string) bool { return len(s.matches(cell)) > 0 }

// resolve returns whom a name in a cell stands for, or -1 after reporting why nobody.
func (r *reader) resolve(t *table, row row, c int, name string, s *roster) int {
	found := s.matches(name)
	switch {
	case len(found) == 1:
		r.noteSpelling(t, row, c, name, s.ids[found[0]])
		return found[0]
	case len(found) > 1:
		r.fail(t.at(row, c), fmt.Sprintf("%s could be %s or %s", invalid.Quote(name), invalid.Quote(s.ids[found[0]]), invalid.Quote(s.ids[found[1]])))
	case isPlaceholder(name) || fold(name) == "0":
		r.repairOften(t, "blank", t.at(row, c), invalid.Quote(name)+" is taken as a blank")
	default:
		message := "unknown " + s.noun + " " + invalid.Quote(trim(name))
		if len(r.problems.Problems) < 20 {
			message += invalid.Suggest(name, slices.Values(s.ids))
		}
		if s.garbled || t.guessedEncoding {
			message += " (a file is not UTF-8; if it is not windows-1252 either, give its code page with --encoding)"
		}
		r.fail(t.at(row, c), message)
	}
	return -1
}

func (r *reader) noteSpelling(t *table, row row, c int, written, id string) {
	if written == id {
		return
	}
	message := invalid.Quote(written) + " is read as " + invalid.Quote(id)
	if isNumber(id) {
		r.repairOften(t, "number", t.at(row, c), message)
	} else {
		r.repair(t.at(row, c), message)
	}
}

// enrol adds a table's own ids to the roster, and settles whose each row is.
func (r *reader) enrol(t *table, s *roster) {
	t.use(t.subject, s.noun+"s from")
	t.owners = slices.Repeat([]int{-1}, len(t.rows))
	s.garbled = s.garbled || t.guessedEncoding
	clock := clockOf(t)
	known := len(s.ids)
	rowOf := map[int]int{}
	for i, row := range t.rows {
		cell := t.cell(row, t.subject)
		if r.isNobodys(t, i) {
			continue
		}
		owner, spelt := s.exact[tidy(cell)]
		switch alike := s.folded[fold(cell)]; {
		case spelt:
		case len(alike) == 1 && (clock != nil || t.object >= 0 || alike[0] < known):
			owner = alike[0]
		default:
			owner = s.add(tidy(cell))
			if len(alike) > 0 {
				r.repair(t.at(row, t.subject), fmt.Sprintf("%s is taken to be another %s than %s", invalid.Quote(cell), s.noun, invalid.Quote(s.ids[alike[0]])))
			}
		}
		r.noteSpelling(t, row, t.subject, cell, s.ids[owner])
		t.owners[i] = owner
		if other, again := rowOf[owner]; again && t.object < 0 {
			if clock.earlier(row, t.rows[other]) {
				i, other = other, i
			}
			t.owners[other] = -1
			r.repair(t.at(t.rows[other], t.subject), fmt.Sprintf("%s also has row %d, which is the later and counts instead", invalid.Quote(s.ids[owner]), t.rows[i].number))
		}
		rowOf[owner] = i
	}
	t.how = append(t.how, fmt.Sprintf("%d in all", len(rowOf)))
}

// checkAddresses warns of one e-mail address under two ids, which may be a second submission with a slip in the id.
func (r *reader) checkAddresses(t *table) {
	for _, c := range t.unused(func(c *column) bool {
		return c.distinct && share(c.sample, func(cell string) bool { return strings.Contains(cell, "@") }) > 0.5
	}) {
		type use struct{ owner, row int }
		first := map[string]use{}
		t.eachFilled(c, func(owner int, row row, cell string) {
			if before, seen := first[fold(cell)]; !seen {
				first[fold(cell)] = use{owner, row.number}
			} else if before.owner != owner {
				r.repair(t.at(row, c), fmt.Sprintf("%s is in row %d too, under another id; both rows count", invalid.Quote(cell), before.row))
			}
		})
	}
}

// isNobodys reports whether a row stands for no doctor or hospital, and says so.
func (r *reader) isNobodys(t *table, i int) bool {
	row := t.rows[i]
	cell := t.cell(row, t.subject)
	switch last := i == len(t.rows)-1; {
	case slices.Equal(row.cells, t.header.cells):
		r.repair(t.rowName(row), "repeats the header, and is skipped")
	case last && len(wordsOf(row.first())) > 0 && totalWords.holds(wordsOf(row.first())[0]) && !slices.ContainsFunc(row.cells[1:], func(cell string) bool {
		return trim(cell) != "" && !isNumber(cell) && trim(cell) != row.first()
	}) && !r.isNamedElsewhere(t, row.first()):
		r.repair(t.rowName(row), "is taken as a row of totals, and skipped")
	case trim(cell) == "":
		r.fail(t.at(row, t.subject), "has no id, though the row holds "+invalid.Quote(row.first())+"; fill it in, or delete the row")
	default:
		return false
	}
	return true
}

func (r *reader) isNamedElsewhere(t *table, id string) bool {
	return slices.ContainsFunc(r.tables, func(other *table) bool { return other != t && other.tokens.names(id) })
}
