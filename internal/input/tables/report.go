package tables

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// maxWarnings is how many warnings are listed. The rest are only counted.
const maxWarnings = 1000

// These are the places of problems that are in no one table.
var (
	inTheFiles   = problem.Place{Field: "files"}
	inTheOptions = problem.Place{Field: "options"}
	inTheLayout  = problem.Place{Field: "layout"}
)

// report gathers what the stages of one reading find. The zero value is empty.
type report struct {
	isProposal bool // A person will look over the reading before it is used.

	problems      problem.Error
	notes         []string
	warnings      []*warning
	firstWarnings map[repairKey]*warning
}

type repairKey struct{ file, sheet, topic string }

// warning tells of something that was put right, or guessed.
type warning struct {
	*problem.Problem
	more int // how many others like it are not listed
}

// fail records a problem that makes the reading fail. The caller may carry on, to find further problems.
func (r *report) fail(place problem.Place, p *problem.Problem) { r.problems.Append(p.At(place)) }

// failed reports whether any problem has been recorded.
func (r *report) failed() bool {
	return r.problems.OrNil() != nil
}

// warn records a repair.
func (r *report) warn(place problem.Place, p *problem.Problem) {
	r.warnings = append(r.warnings, &warning{Problem: p.At(place).As(problem.IsWarning)})
}

// guess records a guess that could change the result.
func (r *report) guess(place problem.Place, p *problem.Problem) {
	r.warnings = append(r.warnings, &warning{Problem: p.At(place).As(problem.IsGuess)})
}

// warnOnce records a repair that a program may have made necessary in every row. Only the first on a topic in
// each table is listed, with a count of the others.
func (r *report) warnOnce(topic string, place problem.Place, p *problem.Problem) {
	key := repairKey{place.File, place.Sheet, topic}
	if first := r.firstWarnings[key]; first != nil {
		first.more++
		return
	}
	r.warn(place, p)
	if r.firstWarnings == nil {
		r.firstWarnings = map[repairKey]*warning{}
	}
	r.firstWarnings[key] = r.warnings[len(r.warnings)-1]
}

// finishWarnings returns the warnings that are to be listed. In a strict reading it makes problems of them instead.
func (r *report) finishWarnings(isStrict bool) (listed []*problem.Problem) {
	for i, w := range r.warnings {
		if w.more > 0 {
			w.Then(" (and {more} more like it in this table)", fmt.Sprint(w.more))
		}
		switch {
		case isStrict:
			r.problems.Append(w.As(problem.IsError).Advise("; strict reading allows no repair"))
		case i < maxWarnings:
			listed = append(listed, w.Problem)
		case i == maxWarnings:
			listed = append(listed, problem.Other.Says("and {count} more repairs", fmt.Sprint(len(r.warnings)-maxWarnings)).As(problem.IsWarning))
		}
	}
	return listed
}

// warnFirst records a warning that must not be among those that are only counted.
func (r *report) warnFirst(p *problem.Problem) {
	r.warnings = slices.Insert(r.warnings, 0, &warning{Problem: p})
}

// hasProblem reports whether some kind of problem has been recorded.
func (r *report) hasProblem(code problem.Code) bool {
	return slices.ContainsFunc(r.problems.Problems, func(p *problem.Problem) bool { return p.Code == code })
}
