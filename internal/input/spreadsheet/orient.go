package spreadsheet

import (
	"cmp"
	"maps"
	"slices"
)

// orient makes each table's subject its own side: by the options, by taking the other column of a
// table of pairs, or by turning a matrix.
func (r *reader) orient(c tableRoles) {
	for _, t := range c.all() {
		name := r.options.GetHospitalColumn()
		side := hospitalSide
		if t == c.doctors {
			name = r.options.GetDoctorColumn()
			side = 1
		}
		if named := t.columnHeaded(name); named >= 0 {
			t.idColumn = named
		} else {
			t.preferIDColumnOf(side)
		}
	}
	// What the hospitals' ids are, as far as is known before their own table is the right way round.
	hospitals := c.doctors.headerIDs()
	if seated := cmp.Or(c.capacities, c.hospitals); c.capacities != nil || !seated.isMatrix() {
		hospitals = seated.idsIn(seated.idColumn)
	}
	if t := c.doctors; t.isMatrix() {
		down, across := t.edgeSimilarity(hospitals)
		// Doctors 1, 2, 3 with numbers for choices look like hospitals 1, 2, 3 with numbers for ranks.
		own := &t.columns[t.idColumn]
		isID := func(header string) bool { return isNumber(header) || c.hospitals.mentions.holdsWholeOrInPieces(header) }
		sure := !own.numeric || own.mostlyDistinct && own.words.side() < 0 ||
			down == 1 && own.words.side() == 0 && fractionOf(slices.Collect(maps.Keys(t.headerIDs())), isID) > 0.5
		if sure && down > 0.5 && (down > across || down == across && r.cornerNames(t, -1)) {
			r.transpose(t)
		}
	}
	if t := c.hospitals; t.isMatrix() {
		down, across := t.edgeSimilarity(c.doctors.idsIn(c.doctors.idColumn))
		if _, headed := t.edgeSimilarity(hospitals); headed > 0.5 && (down > across || down == across && r.cornerNames(t, 1)) {
			r.transpose(t)
		}
	}
}

// cornerNames reports whether a matrix with the same ids on both edges says that its rows are the given side.
func (r *reader) cornerNames(t *table, side side) bool {
	named := t.columns[t.idColumn].words.side()
	if named == 0 {
		r.warn(t.cellPlace(t.header, t.idColumn), `the same ids run down and across, so each row is taken as one ranking; write "doctor" or "hospital" here to say what the rows are`)
	}
	return named == side
}

// edgeSimilarity returns how like some ids a table's own column is, and how like them its header.
func (t *table) edgeSimilarity(ids idSet) (down, across float64) {
	return similarity(t.idsIn(t.idColumn), ids), similarity(t.headerIDs(), ids)
}

// isMatrix reports whether all columns after a table's own have a header, are not the seats, and hold mostly numbers.
func (t *table) isMatrix() bool {
	return t.header.number > 0 && len(t.rows) > 0 && t.rows[len(t.rows)-1].number*len(t.columns) < sparseCells+4*len(t.rows)*len(t.columns) &&
		!slices.ContainsFunc(t.columns[t.idColumn+1:], func(c column) bool {
			return c.header == "" || c.words.has(capacityWords) || !c.isMostlyNumbers() && len(c.sample) > 0 && fractionOf(c.sample, isPlaceholder) < 0.5
		})
}

// transpose makes a matrix's columns its rows.
func (r *reader) transpose(t *table) {
	all := append([]row{t.header}, t.rows...)
	turned := make([]row, len(t.columns)-t.idColumn)
	for i := range turned {
		c := t.idColumn + i
		turned[i] = row{number: t.columns[c].index + 1, cells: make([]string, all[len(all)-1].number)}
		for _, row := range all {
			turned[i].cells[row.number-1] = t.cell(row, c)
		}
	}
	turned[0].cells[t.header.number-1] = "id" // the corner may name either side
	t.header = turned[0]
	t.rows = turned[1:]
	t.idColumn = 0
	t.transposed = true
	t.noteParts = append(t.noteParts, "read by column")
	r.describeColumns(t)
}
