package tables

import (
	"iter"

	"github.com/matchd/matchd/internal/problem"
)

// readYes reads a cell that must say yes or no.
func (b *builder) readYes(cell cellAt) bool {
	if !isYesOrNo(cell.text) {
		b.fail(cell.place(), problem.NotYesOrNo.Says(`"{cell}" is neither yes nor no`, cell.text))
	}
	return isYes(cell.text)
}

// readAnswers returns each owner's yes or no in the columns that have a use. One who has none gets no.
func (b *builder) readAnswers(s subject, u use, owners *idList) []bool {
	answers := make([]bool, len(owners.ids))
	for cell := range b.cells(s, u) {
		answers[cell.owner] = b.readYes(cell)
	}
	b.refuseYesAndNo([]iter.Seq[cellAt]{b.cells(s, u)}, owners, "make them agree, or leave one blank")
	return answers
}
