package spreadsheet

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/matchd/matchd/internal/input/invalid"
)

type warning struct {
	place, message string
	more           int
}

func (r *reader) fail(place, message string) { r.problems.Add(place, place+": "+message) }

// warn records something that was put right, or guessed.
func (r *reader) warn(place, message string) {
	r.warnings = append(r.warnings, &warning{place: place, message: message})
}

// warnOnce records a repair that a program may have made necessary in every row. Only the first
// of a kind in each table is listed, with a count of the others.
func (r *reader) warnOnce(t *table, kind, place, message string) {
	if first := r.firstWarnings[t.name+kind]; first != nil {
		first.more++
		return
	}
	r.warn(place, message)
	r.firstWarnings[t.name+kind] = r.warnings[len(r.warnings)-1]
}

const maxWarnings = 1000

// finishWarnings returns the repairs, or under the strict option makes problems of them.
func (r *reader) finishWarnings() (warnings []string) {
	for i, repair := range r.warnings {
		message := repair.message
		if repair.more > 0 {
			message += fmt.Sprintf(" (and %d more like it in this table)", repair.more)
		}
		switch {
		case r.options.GetStrict():
			r.fail(repair.place, message+"; strict reading allows no repair")
		case i < maxWarnings:
			warnings = append(warnings, repair.place+": "+message)
		case i == maxWarnings:
			warnings = append(warnings, fmt.Sprintf("and %d more repairs", len(r.warnings)-maxWarnings))
		}
	}
	return warnings
}

// addNote says how a table was read.
func (r *reader) addNote(t *table) {
	var ignored []string
	for i, c := range t.columns {
		if !c.used {
			ignored = append(ignored, cmp.Or(c.header, t.columnName(i)))
		}
	}
	if len(ignored) > 0 {
		t.noteParts = append(t.noteParts, "ignored "+invalid.List(ignored))
	}
	r.notes = append(r.notes, t.name+": "+strings.Join(t.noteParts, "; "))
}
