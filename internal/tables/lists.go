package tables

import (
	"cmp"
	"strings"
	"unicode/utf8"
)

// splitList returns the names in a cell, best first, with those that tie together: "A; B", "[A, B]",
// "A > B = C" or "A, (B, C)". A name that holds such marks itself is kept whole.
func splitList(cell string, known *roster) (tiers [][]string) {
	if trim(cell) == "" {
		return nil
	}
	if known.knows(cell) {
		return [][]string{{cell}}
	}
	rest := trim(cell)
	if len(rest) >= 2 && rest[0] == '[' && rest[len(rest)-1] == ']' {
		rest = rest[1 : len(rest)-1]
	}
	depth, joined := 0, false
	for rest != "" {
		if name := leadingName(rest, known); trim(name) != "" {
			for _, part := range splitBySpace(unquote(name, known), known) {
				if !joined {
					tiers = append(tiers, nil)
				}
				tiers[len(tiers)-1], joined = append(tiers[len(tiers)-1], part), depth > 0
			}
			rest = rest[len(name):]
			continue
		}
		switch rest[0] {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth = max(0, depth-1)
			joined = joined && depth > 0
		case '=':
			joined = len(tiers) > 0
		}
		_, size := utf8.DecodeRuneInString(rest)
		rest = rest[size:]
	}
	return tiers
}

// leadingName returns the longest known name that text starts with and that ends at a mark, or else
// the text up to the first mark.
func leadingName(text string, known *roster) string {
	const longest = 6 // marks within one name
	first, best := "", ""
	for end, marks := 0, 0; end <= len(text) && marks < longest; end++ {
		if end < len(text) && !isListMark(rune(text[end])) {
			continue
		}
		if marks++; marks == 1 {
			first = text[:end]
		}
		if trim(first) == "" {
			break
		}
		if known.knows(unquote(text[:end], known)) {
			best = text[:end]
		}
	}
	return cmp.Or(best, first)
}

func unquote(name string, known *roster) string {
	if name = trim(name); known.knows(name) {
		return name
	}
	return strings.Trim(name, "'")
}

// splitBySpace splits a name that is not known, if its first word is.
func splitBySpace(name string, known *roster) []string {
	if parts := strings.Fields(name); len(parts) > 1 && !known.knows(name) && known.knows(parts[0]) {
		return parts
	}
	return []string{name}
}
