package spreadsheet

import (
	"slices"
	"strconv"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// words is a text's runs of letters and of digits, in lower case and without accents.
type words []string

func wordsOf(text string) (w words) {
	var word []rune
	previous := ' '
	for _, r := range norm.NFD.String(text[:min(len(text), 400)]) + " " {
		if unicode.Is(unicode.Mn, r) {
			continue
		}
		inWord := unicode.IsLetter(r) || unicode.IsDigit(r)
		if len(word) > 0 && (!inWord || unicode.IsDigit(r) != unicode.IsDigit(previous) || unicode.IsUpper(r) && unicode.IsLower(previous)) {
			w = append(w, string(word))
			word = word[:0]
		}
		previous = r
		if inWord {
			word = append(word, unicode.ToLower(r))
		}
	}
	return w
}

func (w words) has(v vocabulary) bool { return slices.ContainsFunc(w, v.holds) }

// side is positive if the first word that names a side names the doctors, and negative if the hospitals.
func (w words) side() int {
	for _, word := range w {
		if doctorWords.holds(word) {
			return 1
		} else if hospitalWords.holds(word) {
			return -1
		}
	}
	return 0
}

// isQuestion reports whether a text asks for choices, seats or a score, as an id such as "Lab A" does not.
func (w words) isQuestion() bool {
	return w.has(choiceWords) || w.has(capacityWords) || w.has(scoreWords)
}

func (w words) isHeader() bool {
	return w.side() != 0 || w.isQuestion() || w.has(idWords) || w.has(nameWords) || w.has(timeWords)
}

// ordinal returns the place that a text names, such as 2 for "2nd choice" or "your second wish", or 0.
func (w words) ordinal() int {
	for _, word := range w {
		if place := slices.IndexFunc(ordinalWords, func(names []string) bool { return slices.Contains(names, word) }); place >= 0 {
			return place + 1
		}
	}
	for _, word := range slices.Backward(w) {
		if n, err := strconv.Atoi(word); err == nil {
			return n
		}
	}
	return 0
}
