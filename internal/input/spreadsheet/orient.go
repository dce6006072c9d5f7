package spreadsheet

import (
	"maps"
	"slices"
)

// orient makes each table's id column hold its own side: by the options, by taking the other column of a
// table of pairs, or by transposing a matrix.
func (r *reader) orient(roles tableRoles) {
	roles.doctors.confirmIDColumn(r.options.GetDoctorColumn(), doctorSide)
	for _, t := range roles.hospitalTables() {
		t.confirmIDColumn(r.options.GetHospitalColumn(), hospitalSide)
	}

	hospitalIDs := roles.likelyHospitalIDs()
	r.orientDoctors(roles, hospitalIDs)
	r.orientHospitals(roles, hospitalIDs)
}

// confirmIDColumn revisits the choice of id column now that the table's side is known. A header that the user named decides.
func (t *table) confirmIDColumn(namedHeader string, own side) {
	if c := t.columnHeaded(namedHeader); c != noColumn {
		t.idColumn = c
		return
	}
	t.preferIDColumnOf(own)
}

// likelyHospitalIDs returns the hospitals' ids, as far as they are known before their own table is the right way round.
func (roles tableRoles) likelyHospitalIDs() idSet {
	if roles.capacities == nil && roles.hospitals.isMatrix() {
		return roles.doctors.headerIDs()
	}
	return roles.seatsTable().ownIDs()
}

// orientDoctors transposes the doctors' table if it is a matrix with the hospitals down the left.
func (r *reader) orientDoctors(roles tableRoles, hospitalIDs idSet) {
	t := roles.doctors
	if !t.isMatrix() {
		return
	}
	down, across := t.edgeSimilarity(hospitalIDs)
	if down <= mostlySame {
		return
	}

	// Doctors 1, 2, 3 with numbers for choices look like hospitals 1, 2, 3 with numbers for ranks. So ids that are
	// numbers need more evidence: a corner that names the hospitals, or exactly their ids with other ids along the top.
	if ids := &t.columns[t.idColumn]; ids.numeric {
		couldBeDoctor := func(header string) bool {
			return isNumber(header) || roles.hospitals.mentions.holdsWholeOrInPieces(header)
		}
		headers := slices.Collect(maps.Keys(t.headerIDs()))
		headedHospitals := ids.mostlyDistinct && ids.words.side() == hospitalSide
		exactlyHospitals := down == 1 && ids.words.side() == noSide && mostPass(headers, couldBeDoctor)
		if !headedHospitals && !exactlyHospitals {
			return
		}
	}

	r.transposeIfRowsAre(t, hospitalSide, down, across)
}

// orientHospitals transposes the hospitals' table if it is a matrix with the doctors down the left.
func (r *reader) orientHospitals(roles tableRoles, hospitalIDs idSet) {
	t := roles.hospitals
	if !t.isMatrix() || similarity(t.headerIDs(), hospitalIDs) <= mostlySame {
		return
	}

	down, across := t.edgeSimilarity(roles.doctors.ownIDs())
	r.transposeIfRowsAre(t, doctorSide, down, across)
}

// edgeSimilarity returns how similar some ids are to those down the left of a matrix, and to those across its top.
func (t *table) edgeSimilarity(ids idSet) (down, across float64) {
	return similarity(t.ownIDs(), ids), similarity(t.headerIDs(), ids)
}

// transposeIfRowsAre transposes a matrix whose rows are the wrong side, given how similar that side's ids are to
// each edge. If both edges are as similar, the corner decides.
func (r *reader) transposeIfRowsAre(t *table, wrong side, down, across float64) {
	corner := t.columns[t.idColumn].words.side()
	switch {
	case down > across, down == across && corner == wrong:
		r.transpose(t)
	case down == across && corner == noSide:
		r.warn(t.headerPlace(t.idColumn),
			`the same ids run down and across, so each row is taken as one ranking; write "doctor" or "hospital" here to say what the rows are`)
	}
}

// isMatrix reports whether all columns after a table's ids could be a matrix's, and it is dense enough to transpose.
func (t *table) isMatrix() bool {
	if !t.hasHeader() || len(t.rows) == 0 {
		return false
	}

	// Transposing makes cells for the empty rows too, so they may multiply a large table's cells by no more than this.
	const maxGrowth = 4
	cells := len(t.rows) * len(t.columns)
	transposedCells := t.rows[len(t.rows)-1].number * len(t.columns)
	if transposedCells >= sparseCells+maxGrowth*cells {
		return false
	}

	for c := t.idColumn + 1; c < len(t.columns); c++ {
		if !t.columns[c].couldBeInMatrix() {
			return false
		}
	}
	return true
}

// couldBeInMatrix reports whether a column has a header, is not the seats, and holds numbers or blanks.
func (col *column) couldBeInMatrix() bool {
	if col.header == "" || col.words.has(capacityWords) {
		return false
	}
	return len(col.sample) == 0 || col.isMostlyNumbers() || atLeastHalfPass(col.sample, isPlaceholder)
}

// transpose makes a matrix's columns its rows. Each cell keeps its position in the file, so that messages can name it.
func (r *reader) transpose(t *table) {
	oldRows := append([]row{t.header}, t.rows...)
	width := oldRows[len(oldRows)-1].number

	var newRows []row
	for c := t.idColumn; c < len(t.columns); c++ {
		cells := make([]string, width)
		for _, old := range oldRows {
			cells[old.number-1] = t.cell(old, c)
		}
		newRows = append(newRows, row{number: t.columns[c].index + 1, cells: cells})
	}

	// The corner may name either side, so a neutral word takes its place.
	newRows[0].cells[t.header.number-1] = "id"

	t.header = newRows[0]
	t.rows = newRows[1:]
	t.idColumn = 0
	t.transposed = true
	t.note("read by column")
	r.describeColumns(t)
}
