package spreadsheet

import (
	"fmt"
	"slices"
	"unicode"

	"github.com/matchd/matchd/internal/input/invalid"
)

// idList is one side's ids, in the order that its tables give them.
type idList struct {
	noun   string
	ids    []string
	exact  map[string]int
	folded map[string][]int
	// What the ids hold that could also part a list: these marks, so many in one id, and spaces.
	marks     map[rune]bool
	mostMarks int
	hasSpaces bool
	// garbled says that a table's code page was guessed, which may be why a name is not found.
	guessedEncoding bool
}

func newIDList(noun string) *idList {
	return &idList{noun: noun, exact: map[string]int{}, folded: map[string][]int{}, marks: map[rune]bool{}}
}

func (s *idList) add(id string) int {
	n := len(s.ids)
	s.ids = append(s.ids, id)
	s.exact[id] = n
	s.folded[foldID(id)] = append(s.folded[foldID(id)], n)
	marks := 0
	for _, r := range id {
		s.hasSpaces = s.hasSpaces || unicode.IsSpace(r)
		if isListMark(r) {
			s.marks[r] = true
			marks = marks + 1
		}
	}
	s.mostMarks = max(s.mostMarks, min(marks, 8))
	return n
}

func (s *idList) foldedIDs() idSet {
	keys := make(idSet, len(s.folded))
	for key := range s.folded {
		keys[key] = true
	}
	return keys
}

// matches returns those whom a cell could name: the one it spells, or else all that it folds to.
func (s *idList) matches(cell string) []int {
	n, found := s.exact[cell]
	if !found {
		n, found = s.exact[cleanID(cell)]
		if !found {
			return s.folded[foldID(cell)]
		}
	}
	return []int{n}
}

func (s *idList) knows(cell string) bool { return len(s.matches(cell)) > 0 }

// resolve returns whom a name in a cell stands for, or -1 after reporting why nobody.
func (r *reader) resolve(t *table, row row, c int, name string, s *idList) int {
	found := s.matches(name)
	switch {
	case len(found) == 1:
		r.noteSpelling(t, row, c, name, s.ids[found[0]])
		return found[0]
	case len(found) > 1:
		r.fail(t.cellPlace(row, c), fmt.Sprintf("%s could be %s or %s", invalid.Quote(name), invalid.Quote(s.ids[found[0]]), invalid.Quote(s.ids[found[1]])))
	case isPlaceholder(name) || foldID(name) == "0":
		r.warnOnce(t, "blank", t.cellPlace(row, c), invalid.Quote(name)+" is taken as a blank")
	default:
		message := "unknown " + s.noun + " " + invalid.Quote(trim(name))
		if len(r.problems.Problems) < 20 {
			message += invalid.Suggest(name, slices.Values(s.ids))
		}
		if s.guessedEncoding || t.guessedEncoding {
			message += " (a file is not UTF-8; if it is not windows-1252 either, give its code page with --encoding)"
		}
		r.fail(t.cellPlace(row, c), message)
	}
	return -1
}

func (r *reader) noteSpelling(t *table, row row, c int, written, id string) {
	if written == id {
		return
	}
	message := invalid.Quote(written) + " is read as " + invalid.Quote(id)
	if isNumber(id) {
		r.warnOnce(t, "number", t.cellPlace(row, c), message)
	} else {
		r.warn(t.cellPlace(row, c), message)
	}
}
