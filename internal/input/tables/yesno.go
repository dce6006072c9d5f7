package tables

import (
	"iter"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// readYes reads a cell that must say yes or no.
func (r *reader) readYes(cell cellAt) bool {
	if !isYesOrNo(cell.text) {
		r.fail(cell.place(), problem.NotYesOrNo.Says(`"{cell}" is neither yes nor no`, cell.text))
	}
	return isYes(cell.text)
}

// readAnswers returns each owner's yes or no in the columns that have a use. One who has none gets no.
func (r *reader) readAnswers(s subject, u use, owners *idList) []bool {
	answers := make([]bool, len(owners.ids))
	for cell := range r.cells(s, u) {
		answers[cell.owner] = r.readYes(cell)
	}
	r.refuseYesAndNo([]iter.Seq[cellAt]{r.cells(s, u)}, owners, "make them agree, or leave one blank")
	return answers
}

func isYes(cell string) bool { return yesWords.holds(answerIn(cell)) }

func isYesOrNo(cell string) bool {
	answer := answerIn(cell)
	return yesWords.holds(answer) || noWords.holds(answer)
}

// answerIn returns a cell's letters and digits as a vocabulary spells them, so that "Sí!" gives "si".
func answerIn(cell string) string { return strings.Join(wordsOf(cleanID(cell)), "") }

func isYesOrNoInWords(cell string) bool { return isYesOrNo(cell) && !isNumber(cell) }
