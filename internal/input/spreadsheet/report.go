package spreadsheet

import (
	"fmt"
	"slices"
)

// maxWarnings is how many warnings are listed. The rest are only counted.
const maxWarnings = 1000

// warning tells of something that was put right, or guessed.
type warning struct {
	place   string
	message string
	more    int // how many others like it are not listed
}

// fail records a problem that makes the reading fail. The caller may carry on, to find further problems.
func (r *reader) fail(place, message string) {
	r.problems.Add(place, place+": "+message)
}

// doubt records a sign that a table was misread. It is a problem if the reading was guessed, and the advice says how
// to settle it. A layout settles it, but a proposal still warns, since that layout may be only half corrected.
// The console knows such a warning by its ending.
func (r *reader) doubt(t *table, sign, advice string) {
	switch {
	case !t.stated:
		r.fail(t.name, sign+advice)
	case r.isProposal:
		// It goes first, because only the first warnings are listed.
		r.warnings = slices.Insert(r.warnings, 0, &warning{place: t.name, message: sign + "; check that this is meant"})
	}
}

// failed reports whether any problem has been recorded.
func (r *reader) failed() bool {
	return r.problems.OrNil() != nil
}

// warn records a repair or a guess.
func (r *reader) warn(place, message string) {
	r.warnings = append(r.warnings, &warning{place: place, message: message})
}

// warnOnce records a repair that a program may have made necessary in every row. Only the first on a topic in
// each table is listed, with a count of the others.
func (r *reader) warnOnce(t *table, topic, place, message string) {
	key := t.name + topic
	if first := r.firstWarnings[key]; first != nil {
		first.more++
		return
	}

	first := &warning{place: place, message: message}
	r.warnings = append(r.warnings, first)
	r.firstWarnings[key] = first
}

// finishWarnings returns the warnings as text. Under the strict option it makes problems of them instead.
func (r *reader) finishWarnings() []string {
	var lines []string
	for i, w := range r.warnings {
		message := w.message
		if w.more > 0 {
			message += fmt.Sprintf(" (and %d more like it in this table)", w.more)
		}

		switch {
		case r.options.GetStrict():
			r.fail(w.place, message+"; strict reading allows no repair")
		case i < maxWarnings:
			lines = append(lines, w.place+": "+message)
		case i == maxWarnings:
			lines = append(lines, fmt.Sprintf("and %d more repairs", len(r.warnings)-maxWarnings))
		}
	}
	return lines
}
