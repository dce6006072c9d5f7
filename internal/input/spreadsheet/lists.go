package spreadsheet

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

func isListMark(r rune) bool { return strings.ContainsRune(",;|>=\n[](){}\"、，；", r) }

// listToken is a name, or else a mark between names.
type listToken struct {
	name string
	mark rune
}

// splitList returns the names in a cell, best first, with those that tie together: "A; B", "[A, B]",
// "A > B = C" or "A, (B, C)". It reports too whether a ">" spells the order out, and then nothing else parts tiers.
func splitList(cell string, known *idList) (tiers [][]string, spelt bool) {
	if trim(cell) == "" {
		return nil, false
	}
	if known.knows(cell) {
		return [][]string{{cell}}, false
	}
	tokens := tokenize(cell, known)
	if isWrapped(tokens) && (tokens[0].mark == '[' || strings.ContainsAny(cell, `'"`)) { // as a program prints a list
		tokens = tokens[1 : len(tokens)-1]
	}
	spelt = slices.Contains(tokens, listToken{mark: '>'})
	depth := 0
	joined := false
	for _, t := range tokens {
		depth = max(0, depth+t.nesting())
		switch {
		case t.mark == 0 && joined:
			tiers[len(tiers)-1] = append(tiers[len(tiers)-1], t.name)
			joined = depth > 0 || spelt
		case t.mark == 0:
			tiers = append(tiers, []string{unnumbered(t.name, len(tiers)+1, known)})
			joined = depth > 0 || spelt
		case t.mark == '=':
			joined = len(tiers) > 0
		case t.mark == '>', t.nesting() < 0 && depth == 0 && !spelt:
			joined = false
		}
	}
	return tiers, spelt
}

func (t listToken) nesting() int {
	switch t.mark {
	case '(', '[', '{':
		return 1
	case ')', ']', '}':
		return -1
	default:
		return 0
	}
}

// isWrapped reports whether the last token closes a bracket that the first opens.
func isWrapped(tokens []listToken) bool {
	depth := 0
	for i, t := range tokens {
		depth += t.nesting()
		if depth <= 0 {
			return i > 0 && i == len(tokens)-1
		}
	}
	return false
}

func tokenize(text string, known *idList) (tokens []listToken) {
	for text = trim(text); text != ""; text = trim(text) {
		name := leadingName(text, known)
		if name == "" {
			mark, size := utf8.DecodeRuneInString(text)
			tokens = append(tokens, listToken{mark: mark})
			text = text[size:]
			continue
		}
		for _, part := range splitBySpace(unquote(name, known), known) {
			if trim(part) != "" {
				tokens = append(tokens, listToken{name: part})
			}
		}
		text = text[len(name):]
	}
	return tokens
}

var qualifier = regexp.MustCompile(`^\(([^(),;=]{1,80})\)`)

// leadingName returns the name that a text starts with, or nothing if it starts with a mark. That is the
// longest known one that ends at a mark, so that names may hold marks themselves.
func leadingName(text string, known *idList) string {
	end := nextMark(text, 0, isListMark)
	first := text[:end]
	name := ""
	for marks := 0; ; marks++ {
		if known.knows(unquote(text[:end], known)) {
			name = text[:end]
		}
		if end == len(text) || marks >= known.mostMarks+2 || known.mostMarks == 0 {
			break
		}
		_, size := utf8.DecodeRuneInString(text[end:])
		end = nextMark(text, end+size, isListMark)
	}
	switch {
	case name != "":
	case first == "" || len(splitBySpace(first, known)) > 1:
		return first
	default: // so that a misspelt name is reported whole
		name = text[:nextMark(text, 0, func(r rune) bool { return isListMark(r) && !known.marks[r] })]
	}
	// "A (B C)" is a list with a tie, and "A (B)" is one name.
	if after := qualifier.FindStringSubmatch(text[len(name):]); after != nil && len(splitBySpace(after[1], known)) < 2 {
		name += after[0]
	}
	return name
}

func nextMark(text string, from int, isMark func(rune) bool) int {
	if i := strings.IndexFunc(text[from:], isMark); i >= 0 {
		return from + i
	}
	return len(text)
}

func unquote(name string, known *idList) string {
	name = trim(name)
	if !strings.HasPrefix(name, "'") || known.knows(name) {
		return name
	}
	return strings.Trim(name, "'")
}

// splitBySpace splits a text that is mostly ids, unless ids may hold spaces themselves.
func splitBySpace(text string, known *idList) []string {
	if parts := strings.Fields(text); len(parts) > 1 && !known.hasSpaces && fractionOf(parts, known.knows) > 0.5 {
		return parts
	}
	return []string{text}
}

// unnumbered drops the "2. " before a name, if that is its place.
func unnumbered(name string, place int, known *idList) string {
	if rest, cut := strings.CutPrefix(name, strconv.Itoa(place)+". "); cut && !known.knows(name) {
		return rest
	}
	return name
}
