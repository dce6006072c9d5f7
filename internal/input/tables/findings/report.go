// Package findings gathers the problems, the warnings and the notes of one reading of some tables.
package findings

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// maxWarnings is how many warnings are listed. The rest are only counted.
const maxWarnings = 1000

// These are the places of problems that are in no one table.
var (
	InTheFiles   = problem.Place{Field: "files"}
	InTheOptions = problem.Place{Field: "options"}
	InTheLayout  = problem.Place{Field: "layout"}
)

// Report gathers what the stages of one reading find. The zero value is empty.
type Report struct {
	IsProposal bool // A person will look over the reading before it is used.

	Problems      problem.Error
	Offered       []Offered
	Notes         []string
	warnings      []*warning
	firstWarnings map[repairKey]*warning
}

type repairKey struct{ file, sheet, topic string }

// warning tells of something that was put right, or guessed.
type warning struct {
	*problem.Problem
	more int // how many others like it are not listed
}

// Fail records a problem that makes the reading fail. The caller may carry on, to find further problems.
func (r *Report) Fail(place problem.Place, p *problem.Problem) { r.Problems.Append(p.At(place)) }

// Failed reports whether any problem has been recorded.
func (r *Report) Failed() bool {
	return r.Problems.OrNil() != nil
}

// Warn records a repair.
func (r *Report) Warn(place problem.Place, p *problem.Problem) {
	r.warnings = append(r.warnings, &warning{Problem: p.At(place).As(problem.IsWarning)})
}

// Guess records a guess that could change the result.
func (r *Report) Guess(place problem.Place, p *problem.Problem) {
	r.warnings = append(r.warnings, &warning{Problem: p.At(place).As(problem.IsGuess)})
}

// WarnOnce records a repair that a program may have made necessary in every row. Only the first on a topic in
// each table is listed, with a count of the others.
func (r *Report) WarnOnce(topic string, place problem.Place, p *problem.Problem) {
	key := repairKey{place.File, place.Sheet, topic}
	if first := r.firstWarnings[key]; first != nil {
		first.more++
		return
	}
	r.Warn(place, p)
	if r.firstWarnings == nil {
		r.firstWarnings = map[repairKey]*warning{}
	}
	r.firstWarnings[key] = r.warnings[len(r.warnings)-1]
}

// FinishWarnings returns the warnings that are to be listed. In a strict reading it makes problems of them instead.
func (r *Report) FinishWarnings(isStrict bool) (listed []*problem.Problem) {
	for i, w := range r.warnings {
		if w.more > 0 {
			w.Then(" (and {more} more like it in this table)", fmt.Sprint(w.more))
		}
		switch {
		case isStrict && w.Severity != problem.IsDoubt: // A layout has settled a doubt, which is no repair.
			r.Problems.Append(w.As(problem.IsError).Advise("; strict reading allows no repair"))
		case i < maxWarnings:
			listed = append(listed, w.Problem)
		case i == maxWarnings:
			listed = append(listed, problem.Other.Says("and {count} more repairs", fmt.Sprint(len(r.warnings)-maxWarnings)).As(problem.IsWarning))
		}
	}
	return listed
}

// WarnFirst records a warning that must not be among those that are only counted.
func (r *Report) WarnFirst(p *problem.Problem) {
	r.warnings = slices.Insert(r.warnings, 0, &warning{Problem: p})
}

// HasDoubt reports whether the last look has seen a sign of a misreading.
func (r *Report) HasDoubt() bool {
	return slices.ContainsFunc(r.Problems.Problems, func(p *problem.Problem) bool { return p.Severity == problem.IsDoubt }) ||
		slices.ContainsFunc(r.warnings, func(w *warning) bool { return w.Severity == problem.IsDoubt })
}

// HasProblem reports whether some kind of problem has been recorded.
func (r *Report) HasProblem(code problem.Code) bool {
	return slices.ContainsFunc(r.Problems.Problems, func(p *problem.Problem) bool { return p.Code == code })
}
