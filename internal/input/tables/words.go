package tables

import (
	"regexp"
	"slices"
	"strconv"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// side is a side of the market. The two sides are each other's negatives, so a side can be a term of a score.
type side int

const (
	doctorSide   side = 1
	noSide       side = 0
	hospitalSide side = -1
)

func (s side) opposite() side { return -s }

// words is a text's runs of letters and of digits, in lower case and without accents.
type words []string

// wordsOf splits a text into words, so that "Élève_firstChoice2" gives eleve, first, choice and 2.
func wordsOf(text string) words {
	const maxBytes = 400 // The start of a long text is enough for a hint.
	text = text[:min(len(text), maxBytes)]

	var found words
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

func (w words) has(v vocabulary) bool { return slices.ContainsFunc(w, v.holds) }

// spells is like has, but also tries each two words run together, so that "Pre-assigned" spells "preassigned".
func (w words) spells(v vocabulary) bool {
	for i := 1; i < len(w); i++ {
		if v.holds(w[i-1] + w[i]) {
			return true
		}
	}
	return w.has(v)
}

// side returns the first side that a text names, or noSide.
func (w words) side() side {
	for _, word := range w {
		if doctorWords.holds(word) {
			return doctorSide
		}
		if hospitalWords.holds(word) {
			return hospitalSide
		}
	}
	return noSide
}

// isQuestion reports whether a text asks for choices, seats or a score, as an id such as "Lab A" does not.
func (w words) isQuestion() bool {
	return w.has(choiceWords) || w.has(capacityWords) || w.has(scoreWords)
}

// isHeader reports whether a text has any of the words that headers usually have.
func (w words) isHeader() bool {
	return w.side() != noSide || w.isQuestion() || w.has(idWords) || w.has(nameWords) || w.has(timeWords)
}

// ordinal returns the place that a text names, such as 2 for "2nd choice" or "your second wish", or 0.
// A place in words comes first, and otherwise the last number counts, as in "Q7 choice 2".
func (w words) ordinal() int {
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
var remarkStart = regexp.MustCompile(`[(\[:,]| [-–] | of `)

// ordinalOfHeader returns the place that a header names, or 0. A number in a remark after the place does not count.
func ordinalOfHeader(header string) int {
	const maxRemarks = 4 // Each costs a pass over the header.
	for _, at := range remarkStart.FindAllStringIndex(header, maxRemarks) {
		before := wordsOf(header[:at[0]])
		if before.endsWithPlace() && !wordsOf(header[at[0]:]).endsWithPlace() {
			return before.ordinal()
		}
	}
	return wordsOf(header).ordinal()
}

// endsWithPlace reports whether a text ends in the likes of "choice 2" or "2nd choice".
func (w words) endsWithPlace() bool {
	n := len(w)
	if n >= 2 && choiceWords.holds(w[n-2]) && isNumber(w[n-1]) {
		return isSmallNumber(w[n-1]) // A year is no place.
	}
	return n >= 3 && choiceWords.holds(w[n-1]) && placeInDigits.MatchString(w[n-3]+w[n-2])
}
