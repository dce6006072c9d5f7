// Package problem collects what is wrong with an input, so that all of it is reported at once.
package problem

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// MaxProblems is how many problems an Error lists.
const MaxProblems = 100

// Problem is one thing wrong with an input.
type Problem struct {
	Field   string // a path, such as doctors[12].ranking[0], or a file with a row and a column
	Message string // the place and the cause, for a person
}

// Error lists problems in the order found. The zero value has none.
type Error struct {
	Problems []Problem
	More     int // how many were left out
}

// Field returns the error of a single problem, whose message begins with the field.
func Field(field, cause string) error {
	return &Error{Problems: []Problem{{field, field + ": " + cause}}}
}

// Add records a problem.
func (e *Error) Add(field, message string) {
	if e.Full() {
		e.More++
		return
	}
	e.Problems = append(e.Problems, Problem{field, message})
}

// Full reports whether further problems are only counted.
func (e *Error) Full() bool { return len(e.Problems) >= MaxProblems }

// OrNil returns e if it has any problem.
func (e *Error) OrNil() error {
	if len(e.Problems) == 0 {
		return nil
	}
	return e
}

func (e *Error) Error() string { return e.Summary(MaxProblems) }

// Summary lists the first problems, a line each, and counts the rest.
func (e *Error) Summary(most int) string {
	if len(e.Problems) == 1 && e.More == 0 {
		return e.Problems[0].Message
	}
	total := len(e.Problems) + e.More
	lines := []string{fmt.Sprintf("%d problems:", total)}
	for _, p := range e.Problems[:min(most, len(e.Problems))] {
		lines = append(lines, "  "+p.Message)
	}
	if rest := total - (len(lines) - 1); rest > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", rest))
	}
	return strings.Join(lines, "\n")
}

// maxQuoted is how many bytes of a user's text a message repeats.
const maxQuoted = 80

// Quote quotes a user's text for a message, cut short if it is long.
func Quote(text string) string {
	if len(text) <= maxQuoted {
		return strconv.Quote(text)
	}
	return strconv.Quote(strings.ToValidUTF8(text[:maxQuoted], "")) + "..."
}

// List quotes the first few names and counts the rest.
func List(names []string) string {
	const most = 20
	quoted := make([]string, 0, most+1)
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

// Suggest returns `; did you mean "x"?` for the known name nearest to a misspelt one, or nothing if none is near.
func Suggest(misspelt string, known iter.Seq[string]) string {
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
	if best == "" {
		return ""
	}
	return "; did you mean " + Quote(best) + "?"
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
