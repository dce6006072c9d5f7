package tables

import (
	"slices"
	"strings"
	"unicode"

	"github.com/matchd/matchd/internal/problem"
)

// maxSuggestions bounds how often a near spelling is looked for, because each search goes through all of a side's ids.
const maxSuggestions = 20

// idList is one side's ids, in the order that its tables give them. A doctor or a hospital is an index into it.
type idList struct {
	// These are what a problem's cause calls one of them, and several.
	noun, plural string

	ids    []string
	exact  map[string]int
	folded map[string][]int // several ids may fold to the same

	// These say what the ids hold that could also part a list, so that such an id is not cut up.
	marks     map[rune]bool
	mostMarks int // in any one id
	hasSpaces bool

	// guessedEncoding says that a table's code page was guessed, which may be why a name is not found.
	guessedEncoding bool
}

func newIDList(noun, plural string) *idList {
	return &idList{noun: noun, plural: plural, exact: map[string]int{}, folded: map[string][]int{}, marks: map[rune]bool{}}
}

// add appends an id and returns its index.
func (l *idList) add(id string) int {
	index := len(l.ids)
	folded := foldID(id)
	l.ids = append(l.ids, id)
	l.exact[id] = index
	l.folded[folded] = append(l.folded[folded], index)

	marks := 0
	for _, char := range id {
		if unicode.IsSpace(char) {
			l.hasSpaces = true
		}
		if isListMark(char) {
			l.marks[char] = true
			marks++
		}
	}

	const maxMarks = 8 // Each mark costs a further look-up for every name in every list.
	l.mostMarks = max(l.mostMarks, min(marks, maxMarks))
	return index
}

func (l *idList) foldedIDs() idSet {
	ids := make(idSet, len(l.folded))
	for id := range l.folded {
		ids[id] = true
	}
	return ids
}

// matches returns those whom a cell could name: the one it spells, or else all that it folds to.
func (l *idList) matches(cell string) []int {
	if index, found := l.exact[cell]; found {
		return []int{index}
	}
	if index, found := l.exact[cleanID(cell)]; found {
		return []int{index}
	}
	return l.folded[foldID(cell)]
}

func (l *idList) knows(cell string) bool { return len(l.matches(cell)) > 0 }

// resolve returns whom a name in a cell stands for. Otherwise it reports why, and returns nobody.
func (r *reader) resolve(t *table, row row, c int, name string, known *idList) int {
	found := known.matches(name)
	if len(found) == 1 {
		r.warnIfRespelt(t, row, c, name, known.ids[found[0]])
		return found[0]
	}

	place := t.cellPlace(row, c)
	switch {
	case len(found) > 1:
		r.fail(place, problem.AmbiguousID.Says(`"{id}" could be "{first}" or "{second}"`, name, known.ids[found[0]], known.ids[found[1]]))
	case isPlaceholder(name) || foldID(name) == "0":
		r.warnTakenAsBlank(place, name)
	default:
		r.fail(place, r.unknownName(t, name, known))
	}
	return nobody
}

func (r *reader) unknownName(t *table, name string, known *idList) *problem.Problem {
	p := problem.UnknownID.Says("unknown "+known.noun+` "{id}"`, trim(name))
	if len(r.problems.Problems) < maxSuggestions {
		p.Suggesting(name, slices.Values(known.ids))
	}
	if known.guessedEncoding || t.guessedEncoding {
		p.Advise(" (a file is not UTF-8; if it is not windows-1252 either, give its code page with --encoding)", problem.Set("encoding", ""))
	}
	return p
}

func (r *reader) warnTakenAsBlank(place problem.Place, placeholder string) {
	r.warnOnce("blank", place, problem.TakenAsBlank.Says(`"{cell}" is taken as a blank`, placeholder))
}

// warnIfRespelt warns if a name was written otherwise than the id that it is read as.
func (r *reader) warnIfRespelt(t *table, row row, c int, written, id string) {
	if written == id {
		return
	}

	message := problem.Respelt.Says(`"{written}" is read as "{id}"`, written, id)
	if isNumber(id) { // A program that rewrites one number rewrites them all.
		r.warnOnce("number", t.cellPlace(row, c), message)
	} else {
		r.warn(t.cellPlace(row, c), message)
	}
}

// hasNearSpelling reports whether a new id could be a slip for a known one.
func (l *idList) hasNearSpelling(id string) bool { return l.slipOf(id) != "" }

// slipOf returns the known id that a new one may be a slip for, or nothing. Ids with other numbers in them are no slips.
func (l *idList) slipOf(id string) string {
	const (
		mostCompared = 1000
		minBytes     = 4 // A shorter id is near many others by chance.
	)
	if len(id) < minBytes {
		return ""
	}
	notDigit := func(char rune) bool { return !unicode.IsDigit(char) }
	numbers := strings.FieldsFunc(id, notDigit)
	others := filter(firstN(l.ids, mostCompared), func(known string) bool {
		return slices.Equal(numbers, strings.FieldsFunc(known, notDigit))
	})
	return problem.Nearest(id, slices.Values(others))
}

// namesAny reports whether a cell is, or lists, any of the ids.
func (l *idList) namesAny(cell string) bool {
	tiers, _ := splitList(cell, l)
	return slices.ContainsFunc(slices.Concat(tiers...), l.knows)
}

// fills reports whether a column holds the ids, alone or in lists.
func (l *idList) fills(col *column) bool {
	return atLeastHalfPass(filter(col.smallSample(), func(cell string) bool { return !isPlaceholder(cell) }), l.namesAny)
}

// resolveAll returns everyone whom a cell lists.
func (r *reader) resolveAll(cell cellAt, known *idList) (found []int) {
	tiers, _ := splitList(cell.text, known)
	for _, name := range slices.Concat(tiers...) {
		if index := r.resolve(cell.table, cell.row, cell.column, name, known); index != nobody {
			found = append(found, index)
		}
	}
	return found
}
