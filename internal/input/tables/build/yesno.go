package build

import (
	"iter"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// readYes reads a cell that must say yes or no.
func (b *builder) readYes(cell layout.Cell) bool {
	if !vocab.IsYesOrNo(cell.Text) {
		b.Fail(cell.Place(), problem.NotYesOrNo.Says(`"{cell}" is neither yes nor no`, cell.Text))
	}
	return vocab.IsYes(cell.Text)
}

// readAnswers returns each owner's yes or no in the columns that have a use. One who has none gets no.
func (b *builder) readAnswers(s layout.Subject, u layout.Use, owners *layout.IDList) []bool {
	answers := make([]bool, len(owners.IDs))
	for cell := range b.Cells(s, u) {
		answers[cell.Owner] = b.readYes(cell)
	}
	b.refuseYesAndNo([]iter.Seq[layout.Cell]{b.Cells(s, u)}, owners, "make them agree, or leave one blank")
	return answers
}
