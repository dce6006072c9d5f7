package spreadsheet

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/matchd/matchd/internal/input/invalid"
)

type repair struct {
	place, message string
	more           int
}

func (r *reader) fail(place, message string) { r.problems.Add(place, place+": "+message) }

// repair records something that was put right, or guessed.
func (r *reader) repair(place, message string) {
	r.repairs = append(r.repairs, &repair{place: place, message: message})
}

// repairOften records a repair that a program may have made necessary in every row. Only the first
// of a kind in each table is listed, with a count of the others.
func (r *reader) repairOften(t *table, kind, place, message string) {
	if first := r.repeats[t.name+kind]; first != nil {
		first.more++
		return
	}
	r.repair(place, message)
	r.repeats[t.name+kind] = r.repairs[len(r.repairs)-1]
}

const maxWarnings = 1000

// warnings returns the repairs, or under the strict option makes problems of them.
func (r *reader) warnings() (warnings []string) {
	for i, repair := range r.repairs {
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
			warnings = append(warnings, fmt.Sprintf("and %d more repairs", len(r.repairs)-maxWarnings))
		}
	}
	return warnings
}

// describe says how a table was read.
func (r *reader) describe(t *table) {
	var ignored []string
	for i, c := range t.columns {
		if !c.used {
			ignored = append(ignored, cmp.Or(c.header, t.columnName(i)))
		}
	}
	if len(ignored) > 0 {
		t.how = append(t.how, "ignored "+invalid.List(ignored))
	}
	r.notes = append(r.notes, t.name+": "+strings.Join(t.how, "; "))
}
