package tables

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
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

// warning tells of something that was put right, or guessed.
type warning struct {
	*problem.Problem
	more int // how many others like it are not listed
}

// fail records a problem that makes the reading fail. The caller may carry on, to find further problems.
func (r *reader) fail(place problem.Place, p *problem.Problem) { r.problems.Append(p.At(place)) }

// doubt records a sign that a table was misread. It is a problem if the reading was guessed, and the advice says how
// to settle it. A layout settles it, but a proposal still warns, since that layout may be only half corrected.
func (r *reader) doubt(t *table, sign *problem.Problem, advice string, remedies ...*pb.Remedy) {
	sign.As(problem.IsDoubt).At(t.place())
	switch {
	case !t.stated:
		r.problems.Append(sign.Advise(advice, remedies...))
	case r.isProposal:
		// It goes first, because only the first warnings are listed.
		r.warnings = slices.Insert(r.warnings, 0, &warning{Problem: sign.Advise("; check that this is meant", problem.Confirm())})
	}
}

// failed reports whether any problem has been recorded.
func (r *reader) failed() bool {
	return r.problems.OrNil() != nil
}

// warn records a repair.
func (r *reader) warn(place problem.Place, p *problem.Problem) {
	r.warnings = append(r.warnings, &warning{Problem: p.At(place).As(problem.IsWarning)})
}

// guess records a guess that could change the result.
func (r *reader) guess(place problem.Place, p *problem.Problem) {
	r.warnings = append(r.warnings, &warning{Problem: p.At(place).As(problem.IsGuess)})
}

// warnOnce records a repair that a program may have made necessary in every row. Only the first on a topic in
// each table is listed, with a count of the others.
func (r *reader) warnOnce(t *table, topic string, place problem.Place, p *problem.Problem) {
	key := t.name + topic
	if first := r.firstWarnings[key]; first != nil {
		first.more++
		return
	}
	r.warn(place, p)
	r.firstWarnings[key] = r.warnings[len(r.warnings)-1]
}

// finishWarnings returns the warnings that are to be listed. Under the strict option it makes problems of them instead.
func (r *reader) finishWarnings() (listed []*problem.Problem) {
	for i, w := range r.warnings {
		if w.more > 0 {
			w.Then(" (and {more} more like it in this table)", fmt.Sprint(w.more))
		}
		switch {
		case r.options.GetStrict():
			r.problems.Append(w.As(problem.IsError).Advise("; strict reading allows no repair"))
		case i < maxWarnings:
			listed = append(listed, w.Problem)
		case i == maxWarnings:
			listed = append(listed, problem.Other.Says("and {count} more repairs", fmt.Sprint(len(r.warnings)-maxWarnings)).As(problem.IsWarning))
		}
	}
	return listed
}

// remedy is that of giving a column this use. If its name is empty, the user is to pick the column.
func (u use) remedy(column string) *pb.Remedy {
	if u == unused {
		return problem.GiveUse(column, "")
	}
	return problem.GiveUse(column, u.key())
}
