package problem

import (
	"fmt"
	"strings"
)

// Error lists problems in the order found, so that all are reported at once. The zero value has none.
type Error struct {
	Problems []*Problem
	More     int // how many were left out
}

// Append records a problem that has its place.
func (e *Error) Append(p *Problem) {
	if e.Full() {
		e.More++
		return
	}
	e.Problems = append(e.Problems, p)
}

// Add records a problem with a field.
func (e *Error) Add(field string, p *Problem) { e.Append(p.At(Place{Field: field})) }

// MaxProblems is how many problems an Error lists.
const MaxProblems = 100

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
		return e.Problems[0].Text()
	}
	total := len(e.Problems) + e.More
	lines := []string{fmt.Sprintf("%d problems:", total)}
	for _, p := range e.Problems[:min(most, len(e.Problems))] {
		lines = append(lines, "  "+p.Text())
	}
	if rest := total - (len(lines) - 1); rest > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", rest))
	}
	return strings.Join(lines, "\n")
}
