package layout

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// listToken is a name, or else a mark between names.
type listToken struct {
	name string
	mark rune // 0 for a name
}

// nesting returns 1 for an opening bracket, -1 for a closing one, and 0 for anything else.
func (token listToken) nesting() int {
	switch token.mark {
	case '(', '[', '{':
		return 1
	case ')', ']', '}':
		return -1
	default:
		return 0
	}
}

// SplitList returns the names in a cell, best first, with those that tie together: "A; B", "[A, B]",
// "A > B = C" or "A, (B, C)". It reports too whether a ">" spells the order out, and then nothing else parts tiers.
func SplitList(cell string, known *IDList) (tiers [][]string, explicitOrder bool) {
	if spell.IsBlank(cell) {
		return nil, false
	}
	if known.Knows(cell) {
		return [][]string{{cell}}, false
	}

	// The brackets in which a program prints a list, as [A, B] or ('A', 'B'), are not a tie.
	tokens := tokenise(cell, known)
	if isWrapped(tokens) && (tokens[0].mark == '[' || strings.ContainsAny(cell, `'"`)) {
		tokens = tokens[1 : len(tokens)-1]
	}

	explicitOrder = slices.Contains(tokens, listToken{mark: '>'})
	return groupIntoTiers(tokens, explicitOrder, known), explicitOrder
}

// groupIntoTiers gives each name a tier of its own, unless "=" or brackets tie it to the one before. With an
// explicit order, all the names between one ">" and the next are tied.
func groupIntoTiers(tokens []listToken, explicitOrder bool, known *IDList) [][]string {
	var tiers [][]string
	depth := 0
	nextIsTied := false
	for _, token := range tokens {
		depth = max(0, depth+token.nesting())
		closesBrackets := token.nesting() < 0 && depth == 0

		switch {
		case token.mark == 0:
			if nextIsTied {
				last := len(tiers) - 1
				tiers[last] = append(tiers[last], token.name)
			} else {
				tiers = append(tiers, []string{dropNumbering(token.name, len(tiers)+1, known)})
			}
			nextIsTied = depth > 0 || explicitOrder
		case token.mark == '=':
			nextIsTied = len(tiers) > 0
		case token.mark == '>', closesBrackets && !explicitOrder:
			nextIsTied = false
		}
	}
	return tiers
}

// isWrapped reports whether the last token closes a bracket that the first opens.
func isWrapped(tokens []listToken) bool {
	depth := 0
	for i, token := range tokens {
		depth += token.nesting()
		if depth <= 0 {
			return i > 0 && i == len(tokens)-1
		}
	}
	return false
}

// tokenise cuts a cell into names and marks.
func tokenise(cell string, known *IDList) []listToken {
	var tokens []listToken
	rest := spell.Trim(cell)
	for rest != "" {
		name := leadingName(rest, known)
		if name == "" {
			mark, size := utf8.DecodeRuneInString(rest)
			tokens = append(tokens, listToken{mark: mark})
			rest = spell.Trim(rest[size:])
			continue
		}

		for _, part := range splitBySpace(unquote(name, known), known) {
			if !spell.IsBlank(part) {
				tokens = append(tokens, listToken{name: part})
			}
		}
		rest = spell.Trim(rest[len(name):])
	}
	return tokens
}

// qualifier matches a short text in parentheses that holds no list, such as the end of "Art (new)".
// It is slow to compile, and most runs read no table.
var qualifier = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\(([^(),;=]{1,80})\)`) })

// leadingName returns the name that a text starts with, or nothing if it starts with a mark.
func leadingName(text string, known *IDList) string {
	name := longestKnownName(text, known)
	if name == "" {
		beforeMark := text[:nextMark(text, 0, spell.IsListMark)]
		if beforeMark == "" || isListBySpace(beforeMark, known) {
			return beforeMark
		}

		// An unknown name runs on over the marks that ids hold, so that a misspelt one is reported whole.
		isInNoID := func(char rune) bool { return spell.IsListMark(char) && !known.marks[char] }
		name = text[:nextMark(text, 0, isInNoID)]
	}

	// "A (B C)" is a list with a tie, and "A (B)" is one name.
	if match := qualifier().FindStringSubmatch(text[len(name):]); match != nil && !isListBySpace(match[1], known) {
		name += match[0]
	}
	return name
}

// longestKnownName returns the longest start of a text that is an id and ends at a mark, or nothing. It looks past
// the first mark because ids may hold marks themselves.
func longestKnownName(text string, known *IDList) string {
	const spareMarks = 2 // A cell may spell an id with more marks than it has, such as a line break for a space.
	marksLeft := 0
	if known.mostMarks > 0 {
		marksLeft = known.mostMarks + spareMarks
	}

	longest := ""
	end := nextMark(text, 0, spell.IsListMark)
	for {
		if known.Knows(unquote(text[:end], known)) {
			longest = text[:end]
		}
		if end == len(text) || marksLeft == 0 {
			return longest
		}

		_, size := utf8.DecodeRuneInString(text[end:])
		end = nextMark(text, end+size, spell.IsListMark)
		marksLeft--
	}
}

// nextMark returns the offset of the first mark at or after an offset, or the text's length if there is none.
func nextMark(text string, from int, isMark func(rune) bool) int {
	if i := strings.IndexFunc(text[from:], isMark); i >= 0 {
		return from + i
	}
	return len(text)
}

// unquote drops the single quotes around a name, unless they are part of the id.
func unquote(name string, known *IDList) string {
	name = spell.Trim(name)
	if !strings.HasPrefix(name, "'") || known.Knows(name) {
		return name
	}
	return strings.Trim(name, "'")
}

// splitBySpace splits a text that is mostly ids, unless ids may hold spaces themselves.
func splitBySpace(text string, known *IDList) []string {
	if parts := strings.Fields(text); len(parts) > 1 && !known.hasSpaces && pick.MostPass(parts, known.Knows) {
		return parts
	}
	return []string{text}
}

func isListBySpace(text string, known *IDList) bool { return len(splitBySpace(text, known)) > 1 }

// dropNumbering drops the "2. " before a name, if that is its place.
func dropNumbering(name string, place int, known *IDList) string {
	if rest, found := strings.CutPrefix(name, strconv.Itoa(place)+". "); found && !known.Knows(name) {
		return rest
	}
	return name
}
