package tables

import (
	"cmp"
	"slices"
)

// orient makes each table's subject its own side: by the options, by taking the other column of a
// table of pairs, or by turning a matrix.
func (r *reader) orient(c cast) {
	for _, t := range c.all() {
		name, side := r.options.GetHospitalColumn(), -1
		if t == c.doctors {
			name, side = r.options.GetDoctorColumn(), 1
		}
		own := t.unused(func(c *column) bool { return c.words.side() == side && len(c.words) <= 2 && !c.words.has(choiceWords) })
		if named, subject := t.named(name), &t.columns[t.subject]; named >= 0 {
			t.subject = named
		} else if len(own) == 1 && subject.words.side() == -side && !subject.distinct {
			t.subject = own[0]
		}
	}
	// What the hospitals' ids are, as far as is known before their own table is the right way round.
	hospitals := c.doctors.headerIDs()
	if seated := cmp.Or(c.capacities, c.hospitals); c.capacities != nil || !seated.isMatrix() {
		hospitals = seated.ids(seated.subject)
	}
	if down, across := c.doctors.likeness(hospitals); c.doctors.isMatrix() && down > max(across, 0.5) {
		c.doctors.turn()
	}
	t := c.hospitals
	down, across := t.likeness(c.doctors.ids(c.doctors.subject))
	if _, headed := t.likeness(hospitals); t.isMatrix() && headed > 0.5 && (down > across || down == across && t.columns[t.subject].words.side() > 0) {
		t.turn()
	}
}

// likeness returns how like some ids a table's own column is, and how like them its header.
func (t *table) likeness(ids keySet) (down, across float64) {
	return likeness(t.ids(t.subject), ids), likeness(t.headerIDs(), ids)
}

// isMatrix reports whether all columns after a table's own have a header and hold only numbers.
func (t *table) isMatrix() bool {
	return t.header.number > 0 && len(t.rows) > 0 && t.rows[len(t.rows)-1].number*len(t.columns) < sparseCells+4*len(t.rows)*len(t.columns) &&
		!slices.ContainsFunc(t.columns[t.subject+1:], func(c column) bool { return c.header == "" || !c.numeric && len(c.sample) > 0 })
}
