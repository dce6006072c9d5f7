// Package vocab knows the words, in several languages, that hint at what a header or a cell means.
package vocab

import (
	"slices"
	"strconv"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// Side is a side of the market. The two sides are each other's negatives, so a side can be a term of a score.
type Side int

// The sides.
const (
	DoctorSide   Side = 1
	NoSide       Side = 0
	HospitalSide Side = -1
)

// Opposite returns the other side.
func (s Side) Opposite() Side { return -s }

// Words is a text's runs of letters and of digits, in lower case and without accents.
type Words []string

// WordsOf splits a text into words, so that "Élève_firstChoice2" gives eleve, first, choice and 2.
func WordsOf(text string) Words {
	const maxBytes = 400 // The start of a long text is enough for a hint.
	text = text[:min(len(text), maxBytes)]

	var found Words
	var word []rune
	previous := ' '
	for _, char := range norm.NFD.String(text) + " " { // The space ends the last word.
		if unicode.Is(unicode.Mn, char) { // NFD has parted this accent from its letter.
			continue
		}
		if len(word) > 0 && endsWord(previous, char) {
			found = append(found, string(word))
			word = word[:0]
		}
		if isInWord(char) {
			word = append(word, unicode.ToLower(char))
		}
		previous = char
	}
	return found
}

func isInWord(char rune) bool { return unicode.IsLetter(char) || unicode.IsDigit(char) }

// endsWord reports whether a word ends between two characters.
func endsWord(previous, next rune) bool {
	digitsStartOrStop := unicode.IsDigit(previous) != unicode.IsDigit(next)
	camelCase := unicode.IsLower(previous) && unicode.IsUpper(next)
	return !isInWord(next) || digitsStartOrStop || camelCase
}

// Has reports whether any of the words is in a list.
func (w Words) Has(v List) bool { return slices.ContainsFunc(w, v.Holds) }

// Spells is like Has, but also tries each two words run together, so that "Pre-assigned" spells "preassigned".
func (w Words) Spells(v List) bool {
	for i := 1; i < len(w); i++ {
		if v.Holds(w[i-1] + w[i]) {
			return true
		}
	}
	return w.Has(v)
}

// Side returns the first side that a text names, or NoSide.
func (w Words) Side() Side {
	for _, word := range w {
		if Doctor.Holds(word) {
			return DoctorSide
		}
		if Hospital.Holds(word) {
			return HospitalSide
		}
	}
	return NoSide
}

// IsQuestion reports whether a text asks for choices, seats or a score, as an id such as "Lab A" does not.
func (w Words) IsQuestion() bool {
	return w.Has(Choice) || w.Has(Capacity) || w.Has(Score)
}

// IsHeader reports whether a text has any of the words that headers usually have.
func (w Words) IsHeader() bool {
	return w.Side() != NoSide || w.IsQuestion() || w.Has(ID) || w.Has(Name) || w.Has(Time)
}

// ordinal returns the place that a text names, such as 2 for "2nd choice" or "your second wish", or 0.
// A place in words comes first, and otherwise the last number counts, as in "Q7 choice 2".
func (w Words) ordinal() int {
	for _, word := range w {
		for i, spellings := range ordinalWords {
			if slices.Contains(spellings, word) {
				return i + 1
			}
		}
	}

	for _, word := range slices.Backward(w) {
		if place, err := strconv.Atoi(word); err == nil {
			return place
		}
	}
	return 0
}

// remarkStart matches where a header may go on to a remark, as in "Choice 1 (3 points)" or "Tier 1 of 3".
var remarkStart = pattern.Lazy(`[(\[:,]| [-–] | of `)

// OrdinalOfHeader returns the place that a header names, or 0. A number in a remark after the place does not count.
func OrdinalOfHeader(header string) int {
	const maxRemarks = 4 // Each costs a pass over the header.
	for _, at := range remarkStart().FindAllStringIndex(header, maxRemarks) {
		before := WordsOf(header[:at[0]])
		if before.endsWithPlace() && !WordsOf(header[at[0]:]).endsWithPlace() {
			return before.ordinal()
		}
	}
	return WordsOf(header).ordinal()
}

// endsWithPlace reports whether a text ends in the likes of "choice 2" or "2nd choice".
func (w Words) endsWithPlace() bool {
	n := len(w)
	if n >= 2 && Choice.Holds(w[n-2]) && spell.IsNumber(w[n-1]) {
		return spell.IsSmallNumber(w[n-1]) // A year is no place.
	}
	return n >= 3 && Choice.Holds(w[n-1]) && spell.PlaceInDigits().MatchString(w[n-3]+w[n-2])
}
