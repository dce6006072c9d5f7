package problem

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known name that is nearest to a misspelt one, or nothing if none is near.
func Nearest(misspelt string, known iter.Seq[string]) string {
	const maxTried = 200_000
	if misspelt == "" || len(misspelt) > maxQuoted {
		return ""
	}
	folded := strings.ToLower(strings.TrimSpace(misspelt))
	best := ""
	distance := 2 + utf8.RuneCountInString(misspelt)/5
	tried := 0
	for name := range known {
		tried++
		if tried > maxTried {
			break
		}
		if gap := len(name) - len(folded); max(gap, -gap) <= distance {
			if d := distanceOf(folded, strings.ToLower(name)); d < distance {
				best = name
				distance = d
			}
		}
	}
	return best
}

// Suggest returns `; did you mean "x"?` for the Nearest name, or nothing. It is for a text that is no Problem.
func Suggest(misspelt string, known iter.Seq[string]) string {
	if nearest := Nearest(misspelt, known); nearest != "" {
		return "; did you mean " + Quote(nearest) + "?"
	}
	return ""
}

// IsOneSlipFrom reports whether two names differ only in case, in spaces around them, or by one slip of the fingers.
func IsOneSlipFrom(a, b string) bool {
	a = strings.ToLower(strings.TrimSpace(a))
	b = strings.ToLower(strings.TrimSpace(b))
	gap := len(a) - len(b)
	return max(gap, -gap) <= utf8.UTFMax && distanceOf(a, b) <= 1
}

// distanceOf counts two letters that changed places as one slip, where the edit distance has two.
func distanceOf(a, b string) int {
	distance := levenshtein.ComputeDistance(a, b)
	if distance == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b)))) {
		return 1
	}
	return distance
}
