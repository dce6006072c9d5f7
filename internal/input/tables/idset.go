package tables

import (
	"strings"
)

// idSet is a set of folded ids. The heuristics use such sets to compare tables before any id is known for certain.
type idSet map[string]bool

func (s idSet) add(cell string) { s[foldID(cell)] = true }

func (s idSet) holds(cell string) bool { return s[foldID(cell)] }

// holdsWholeOrInPieces is like holds, but also finds an id such as "Art, Design" that was cut up as if it were a list.
func (s idSet) holdsWholeOrInPieces(id string) bool {
	if s.holds(id) {
		return true
	}
	return hasListMark(id) && allPass(strings.FieldsFunc(id, isListMark), s.holds)
}

// addWithPieces adds a cell, and each name that it would hold if it were a list.
func (s idSet) addWithPieces(cell string) {
	s.add(cell)
	for piece := range strings.FieldsFuncSeq(cell, isListMark) {
		s.add(piece)

		// "S1 S2 S3" is a list parted by spaces, but "Lab 3" is one name.
		if parts := strings.Fields(piece); len(parts) > 1 && allPass(parts, hasDigit) {
			for _, part := range parts {
				s.add(part)
			}
		}
	}
}

// isListMark reports whether a character may stand between the names of a list, or around them.
func isListMark(char rune) bool { return strings.ContainsRune(",;|>=\n[](){}\"、，；", char) }

func hasListMark(text string) bool { return strings.ContainsFunc(text, isListMark) }
