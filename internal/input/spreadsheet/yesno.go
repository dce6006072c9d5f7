package spreadsheet

import (
	"strings"

	"github.com/matchd/matchd/internal/input/invalid"
)

// readYes reads a cell that must say yes or no.
func (r *reader) readYes(cell cellAt) bool {
	if !isYesOrNo(cell.text) {
		r.fail(cell.place(), invalid.Quote(cell.text)+" is neither yes nor no")
	}
	return isYes(cell.text)
}

func isYes(cell string) bool { return yesWords.holds(answerIn(cell)) }

func isYesOrNo(cell string) bool {
	answer := answerIn(cell)
	return yesWords.holds(answer) || noWords.holds(answer)
}

// answerIn returns a cell's letters and digits as a vocabulary spells them, so that "Sí!" gives "si".
func answerIn(cell string) string { return strings.Join(wordsOf(cleanID(cell)), "") }

func isYesOrNoInWords(cell string) bool { return isYesOrNo(cell) && !isNumber(cell) }
