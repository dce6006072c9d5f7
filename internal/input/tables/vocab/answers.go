package vocab

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/spell"
)

// IsYes reports whether a cell says yes, as "x" and "1" do too.
func IsYes(cell string) bool { return Yes.Holds(answerIn(cell)) }

// IsNo reports whether a cell says no, as "0" does too.
func IsNo(cell string) bool { return No.Holds(answerIn(cell)) }

// IsYesOrNo reports whether a cell says either.
func IsYesOrNo(cell string) bool {
	answer := answerIn(cell)
	return Yes.Holds(answer) || No.Holds(answer)
}

// answerIn returns a cell's letters and digits as a vocabulary spells them, so that "Sí!" gives "si".
func answerIn(cell string) string { return strings.Join(WordsOf(spell.Clean(cell)), "") }

// IsYesOrNoInWords leaves out 0 and 1, which may be ids.
func IsYesOrNoInWords(cell string) bool { return IsYesOrNo(cell) && !spell.IsNumber(cell) }

// PlaceIn returns 2 for "2nd", "second" or "choice 2", and 0 for a plain number or any other text.
func PlaceIn(cell string) int {
	if spell.IsNumber(cell) {
		return 0
	}
	if spell.PlaceInDigits().MatchString(spell.Trim(cell)) {
		return spell.NumberIn(cell)
	}

	cellWords := WordsOf(cell)
	if cellWords.Has(Choice) && spell.NumberIn(cell) > 0 {
		return spell.NumberIn(cell)
	}

	// Any other number, as in "4 stars", is no place, so only a word can be one.
	return slices.DeleteFunc(cellWords, spell.IsNumber).ordinal()
}

// IsPlace reports whether a cell names a place in a ranking, as "2nd" does.
func IsPlace(cell string) bool { return PlaceIn(cell) > 0 }
