package tables

import (
	"slices"
	"strings"
)

func isYes(cell string) bool { return yesWords.holds(answerIn(cell)) }

func isYesOrNo(cell string) bool {
	answer := answerIn(cell)
	return yesWords.holds(answer) || noWords.holds(answer)
}

// answerIn returns a cell's letters and digits as a vocabulary spells them, so that "Sí!" gives "si".
func answerIn(cell string) string { return strings.Join(wordsOf(cleanID(cell)), "") }

func isYesOrNoInWords(cell string) bool { return isYesOrNo(cell) && !isNumber(cell) }

// placeIn returns 2 for "2nd", "second" or "choice 2", and 0 for a plain number or any other text.
func placeIn(cell string) int {
	if isNumber(cell) {
		return 0
	}
	if placeInDigits.MatchString(trim(cell)) {
		return numberIn(cell)
	}

	cellWords := wordsOf(cell)
	if cellWords.has(choiceWords) && numberIn(cell) > 0 {
		return numberIn(cell)
	}

	// Any other number, as in "4 stars", is no place, so only a word can be one.
	return slices.DeleteFunc(cellWords, isNumber).ordinal()
}

func isPlace(cell string) bool { return placeIn(cell) > 0 }
