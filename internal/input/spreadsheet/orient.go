package spreadsheet

import (
	"cmp"
	"maps"
	"slices"
)

// orient makes each table's subject its own side: by the options, by taking the other column of a
// table of pairs, or by turning a matrix.
func (r *reader) orient(c cast) {
	for _, t := range c.all() {
		name := r.options.GetHospitalColumn()
		side := -1
		if t == c.doctors {
			name = r.options.GetDoctorColumn()
			side = 1
		}
		if named := t.named(name); named >= 0 {
			t.subject = named
		} else {
			t.face(side)
		}
	}
	// What the hospitals' ids are, as far as is known before their own table is the right way round.
	hospitals := c.doctors.headerIDs()
	if seated := cmp.Or(c.capacities, c.hospitals); c.capacities != nil || !seated.isMatrix() {
		hospitals = seated.ids(seated.subject)
	}
	if t := c.doctors; t.isMatrix() {
		down, across := t.likeness(hospitals)
		// Doctors 1, 2, 3 with numbers for choices look like hospitals 1, 2, 3 with numbers for ranks.
		own := &t.columns[t.subject]
		isID := func(header string) bool { return isNumber(header) || c.hospitals.tokens.names(header) }
		sure := !own.numeric || own.distinct && own.words.side() < 0 ||
			down == 1 && own.words.side() == 0 && share(slices.Collect(maps.Keys(t.headerIDs())), isID) > 0.5
		if sure && down > 0.5 && (down > across || down == across && r.cornerNames(t, -1)) {
			r.turn(t)
		}
	}
	if t := c.hospitals; t.isMatrix() {
		down, across := t.likeness(c.doctors.ids(c.doctors.subject))
		if _, headed := t.likeness(hospitals); headed > 0.5 && (down > across || down == across && r.cornerNames(t, 1)) {
			r.turn(t)
		}
	}
}

// cornerNames reports whether a matrix with the same ids on both edges says that its rows are the given side.
func (r *reader) cornerNames(t *table, side int) bool {
	named := t.columns[t.subject].words.side()
	if named == 0 {
		r.repair(t.at(t.header, t.subject), `the same ids run down and across, so each row is taken as one ranking; write "doctor" or "hospital" here to say what the rows are`)
	}
	return named == side
}

// likeness returns how like some ids a table's own column is, and how like them its header.
func (t *table) likeness(ids keySet) (down, across float64) {
	return likeness(t.ids(t.subject), ids), likeness(t.headerIDs(), ids)
}

// isMatrix reports whether all columns after a table's own have a header, are not the seats, and hold mostly numbers.
func (t *table) isMatrix() bool {
	return t.header.number > 0 && len(t.rows) > 0 && t.rows[len(t.rows)-1].number*len(t.columns) < sparseCells+4*len(t.rows)*len(t.columns) &&
		!slices.ContainsFunc(t.columns[t.subject+1:], func(c column) bool {
			return c.header == "" || c.words.has(capacityWords) || !c.isNumbers() && len(c.sample) > 0 && share(c.sample, isPlaceholder) < 0.5
		})
}

// turn makes a matrix's columns its rows.
func (r *reader) turn(t *table) {
	all := append([]row{t.header}, t.rows...)
	turned := make([]row, len(t.columns)-t.subject)
	for i := range turned {
		c := t.subject + i
		turned[i] = row{number: t.columns[c].index + 1, cells: make([]string, all[len(all)-1].number)}
		for _, row := range all {
			turned[i].cells[row.number-1] = t.cell(row, c)
		}
	}
	turned[0].cells[t.header.number-1] = "id" // the corner may name either side
	t.header = turned[0]
	t.rows = turned[1:]
	t.subject = 0
	t.turned = true
	t.how = append(t.how, "read by column")
	r.survey(t)
}
