package layout

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// MaxSuggestions bounds how often a near spelling is looked for, because each search goes through all of a side's ids.
const MaxSuggestions = 20

// IDList is one side's ids, in the order that its tables give them. A doctor or a hospital is an index into it.
type IDList struct {
	// These are what a problem's cause calls one of them, and several.
	Noun, Plural string

	IDs    []string
	exact  map[string]int
	folded map[string][]int // several ids may fold to the same
	// otherNames gives the ids that a folded name stands for, if it is nobody's id.
	otherNames map[string][]string

	// These say what the ids hold that could also part a list, so that such an id is not cut up.
	marks     map[rune]bool
	mostMarks int // in any one id
	hasSpaces bool

	// guessedEncoding says that a table's code page was guessed, which may be why a name is not found.
	guessedEncoding bool
}

// NewIDList returns an empty list of the things that two words name.
func NewIDList(noun, plural string) *IDList {
	return &IDList{
		Noun: noun, Plural: plural,
		exact: map[string]int{}, folded: map[string][]int{}, otherNames: map[string][]string{}, marks: map[rune]bool{},
	}
}

// Add appends an id and returns its index.
func (l *IDList) Add(id string) int {
	index := len(l.IDs)
	folded := spell.Fold(id)
	l.IDs = append(l.IDs, id)
	l.exact[id] = index
	l.folded[folded] = append(l.folded[folded], index)
	l.noteMarks(id)
	return index
}

// AddOtherName lets a name stand for an id, which need not be in the list yet.
func (l *IDList) AddOtherName(name, id string) {
	if folded := spell.Fold(name); !slices.Contains(l.otherNames[folded], id) {
		l.otherNames[folded] = append(l.otherNames[folded], id)
		l.noteMarks(name)
	}
}

// idFor returns the id that a name stands for, which is itself unless it is another name.
func (l *IDList) idFor(name string) string {
	return append(slices.Clip(l.otherNames[spell.Fold(name)]), spell.Clean(name))[0]
}

func (l *IDList) noteMarks(id string) {
	marks := 0
	for _, char := range id {
		if unicode.IsSpace(char) {
			l.hasSpaces = true
		}
		if spell.IsListMark(char) {
			l.marks[char] = true
			marks++
		}
	}

	const maxMarks = 8 // Each mark costs a further look-up for every name in every list.
	l.mostMarks = max(l.mostMarks, min(marks, maxMarks))
}

// FoldedIDs returns the ids as a set.
func (l *IDList) FoldedIDs() spell.IDSet {
	ids := make(spell.IDSet, len(l.folded))
	for id := range l.folded {
		ids[id] = true
	}
	return ids
}

// Matches returns those whom a cell could name: the one it spells, or else all that it folds to, or else all that it is another name for.
func (l *IDList) Matches(cell string) []int {
	found := l.matchesByID(cell)
	if len(found) == 0 && len(l.otherNames) > 0 {
		for _, id := range l.otherNames[spell.Fold(cell)] {
			found = append(found, l.matchesByID(id)...)
		}
	}
	return found
}

func (l *IDList) matchesByID(cell string) []int {
	if index, found := l.exact[cell]; found {
		return []int{index}
	}
	if index, found := l.exact[spell.Clean(cell)]; found {
		return []int{index}
	}
	return l.folded[spell.Fold(cell)]
}

// Knows reports whether a cell could name anyone in the list.
func (l *IDList) Knows(cell string) bool { return len(l.Matches(cell)) > 0 }

// Resolve returns whom a name in a cell stands for. Otherwise it reports why, and returns nobody.
func (r *Reading) Resolve(t *Table, row load.Row, c int, name string, known *IDList) int {
	found := known.Matches(name)
	if len(found) == 1 {
		if len(known.otherNames) == 0 || known.otherNames[spell.Fold(name)] == nil {
			r.warnIfRespelt(t, row, c, name, known.IDs[found[0]])
		}
		return found[0]
	}

	place := t.CellPlace(row, c)
	switch {
	case len(found) > 1:
		r.Fail(place, problem.AmbiguousID.Says(`"{id}" could be "{first}" or "{second}"`, name, known.IDs[found[0]], known.IDs[found[1]]))
	case spell.IsPlaceholder(name) || spell.Fold(name) == "0":
		r.WarnTakenAsBlank(place, name)
	default:
		r.Fail(place, r.UnknownName(t, name, known))
	}
	return Nobody
}

// UnknownName returns the problem of a name that is nobody's, with the nearest that is.
func (r *Reading) UnknownName(t *Table, name string, known *IDList) *problem.Problem {
	p := problem.UnknownID.Says("unknown "+known.Noun+` "{id}"`, spell.Trim(name))
	if len(r.Problems.Problems) < MaxSuggestions {
		known.suggest(p, name)
	}
	if known.guessedEncoding || t.GuessedEncoding {
		p.Advise(" (a file is not UTF-8; if it is not windows-1252 either, give its code page with --encoding)", problem.Set("encoding", ""))
	}
	return p
}

// suggest asks whether a name is a slip for an id, or an id with something added, as in "Holm (Botany)".
func (l *IDList) suggest(p *problem.Problem, name string) {
	start := name[:nextMark(name, 0, spell.IsListMark)]
	if found := l.Matches(start); len(found) == 1 && l.Noun == hospitalNoun {
		p.Meaning(l.IDs[found[0]]).Advise(fmt.Sprintf(" If so, say `otherNames: {%q: %q}` %s", spell.Trim(name), l.IDs[found[0]], InLayout))
	} else {
		p.Suggesting(name, slices.Values(l.IDs))
	}
}

// WarnTakenAsBlank warns of a cell such as "N/A", once for each table.
func (r *Reading) WarnTakenAsBlank(place problem.Place, placeholder string) {
	r.WarnOnce("blank", place, problem.TakenAsBlank.Says(`"{cell}" is taken as a blank`, placeholder))
}

// warnIfRespelt warns if a name was written otherwise than the id that it is read as.
func (r *Reading) warnIfRespelt(t *Table, row load.Row, c int, written, id string) {
	if written == id {
		return
	}

	message := problem.Respelt.Says(`"{written}" is read as "{id}"`, written, id)
	if spell.IsNumber(id) { // A program that rewrites one number rewrites them all.
		r.WarnOnce("number", t.CellPlace(row, c), message)
	} else {
		r.Warn(t.CellPlace(row, c), message)
	}
}

// HasNearSpelling reports whether a new id could be a slip for a known one.
func (l *IDList) HasNearSpelling(id string) bool { return l.slipOf(id) != "" }

// slipOf returns the known id that a new one may be a slip for, or nothing. Ids with other numbers in them are no slips.
func (l *IDList) slipOf(id string) string {
	const (
		mostCompared = 1000
		minBytes     = 4 // A shorter id is near many others by chance.
	)
	if len(id) < minBytes {
		return ""
	}
	notDigit := func(char rune) bool { return !unicode.IsDigit(char) }
	numbers := strings.FieldsFunc(id, notDigit)
	others := pick.Filter(pick.First(l.IDs, mostCompared), func(known string) bool {
		return slices.Equal(numbers, strings.FieldsFunc(known, notDigit))
	})
	return problem.Nearest(id, slices.Values(others))
}

// NamesAny reports whether a cell is, or lists, any of the ids.
func (l *IDList) NamesAny(cell string) bool {
	tiers, _ := SplitList(cell, l)
	return slices.ContainsFunc(slices.Concat(tiers...), l.Knows)
}

// Fills reports whether a column holds the ids, alone or in lists.
func (l *IDList) Fills(col *Column) bool {
	return pick.AtLeastHalfPass(pick.Filter(col.SmallSample(), func(cell string) bool { return !spell.IsPlaceholder(cell) }), l.NamesAny)
}

// ResolveAll returns everyone whom a cell lists.
func (r *Reading) ResolveAll(cell Cell, known *IDList) (found []int) {
	tiers, _ := SplitList(cell.Text, known)
	for _, name := range slices.Concat(tiers...) {
		if index := r.Resolve(cell.Table, cell.Row, cell.Column, name, known); index != Nobody {
			found = append(found, index)
		}
	}
	return found
}
