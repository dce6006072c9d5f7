package spell

import (
	"strings"

	"github.com/matchd/matchd/internal/input/tables/pick"
)

// IDSet is a set of folded ids. The heuristics use such sets to compare tables before any id is known for certain.
type IDSet map[string]bool

// Add adds the id in each of some cells.
func (s IDSet) Add(cells ...string) {
	for _, cell := range cells {
		s[Fold(cell)] = true
	}
}

// Holds reports whether the id in a cell is in the set.
func (s IDSet) Holds(cell string) bool { return s[Fold(cell)] }

// HoldsWholeOrInPieces is like Holds, but also finds an id such as "Art, Design" that was cut up as if it were a list.
func (s IDSet) HoldsWholeOrInPieces(id string) bool {
	if s.Holds(id) {
		return true
	}
	return HasListMark(id) && pick.AllPass(strings.FieldsFunc(id, IsListMark), s.Holds)
}

// AddWithPieces adds a cell, and each name that it would hold if it were a list.
func (s IDSet) AddWithPieces(cell string) {
	s.Add(cell)
	for piece := range strings.FieldsFuncSeq(cell, IsListMark) {
		s.Add(piece)

		// "S1 S2 S3" is a list parted by spaces, but "Lab 3" is one name.
		if parts := strings.Fields(piece); len(parts) > 1 && pick.AllPass(parts, HasDigit) {
			s.Add(parts...)
		}
	}
}

// IsListMark reports whether a character may stand between the names of a list, or around them.
func IsListMark(char rune) bool { return strings.ContainsRune(",;|>=\n[](){}\"、，；", char) }

// HasListMark reports whether a text could be a list.
func HasListMark(text string) bool { return strings.ContainsFunc(text, IsListMark) }
