package tables

import (
	"maps"
	"slices"
	"strconv"

	"github.com/matchd/matchd/internal/problem"
)

// orient makes each table's id column hold its own side: by the options, by taking the other column of a
// table of pairs, or by transposing a matrix.
func (g *guesser) orient(roles tableRoles) {
	roles.doctors.confirmIDColumn(g.columnsNamed(roles.doctors, g.options.GetDoctorColumn()), doctorSide)
	for _, t := range roles.hospitalTables() {
		named := g.columnsNamed(t, g.options.GetHospitalColumn())
		if t == roles.capacities && !t.hasColumn(g.options.GetHospitalColumn()) { // A letter is meant for the hospitals' own table.
			named = nil
		}
		t.confirmIDColumn(named, hospitalSide)
	}
	if roles.hospitals == nil {
		return
	}

	hospitalIDs := roles.likelyHospitalIDs()
	g.orientDoctors(roles, hospitalIDs)
	g.orientHospitals(roles, hospitalIDs)
}

// confirmIDColumn revisits the choice of id column now that the table's side is known. Columns that the user named decide.
func (t *table) confirmIDColumn(named []int, own side) {
	if len(named) > 0 {
		t.idColumn = t.join(named)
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
func (g *guesser) orientDoctors(roles tableRoles, hospitalIDs idSet) {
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

	g.transposeIfRowsAre(t, hospitalSide, down, across)
}

// orientHospitals transposes the hospitals' table if it is a matrix with the doctors down the left.
func (g *guesser) orientHospitals(roles tableRoles, hospitalIDs idSet) {
	t := roles.hospitals
	if !t.isMatrix() || similarity(t.headerIDs(), hospitalIDs) <= mostlySame {
		return
	}

	down, across := t.edgeSimilarity(roles.doctors.ownIDs())
	g.transposeIfRowsAre(t, doctorSide, down, across)
}

// edgeSimilarity returns how similar some ids are to those down the left of a matrix, and to those across its top.
func (t *table) edgeSimilarity(ids idSet) (down, across float64) {
	return similarity(t.ownIDs(), ids), similarity(t.headerIDs(), ids)
}

// transposeIfRowsAre transposes a matrix whose rows are the wrong side, given how similar that side's ids are to
// each edge. If both edges are as similar, the corner decides.
func (g *guesser) transposeIfRowsAre(t *table, wrong side, down, across float64) {
	corner := t.columns[t.idColumn].words.side()
	switch {
	case down >= across && g.hasDefaultHeaders(t):
		g.fail(t.place(), problem.NoOrder.Says("has only the headers that R makes up, so nothing says whether its rankings run across or down, "+
			"or whether its numbers are ids or ranks").
			Advise(". If each column lists ids, say `byColumn: true`, `numberFrom: 1` and `choices: \"*\"` "+inLayout,
				problem.Set("byColumn", "true"), problem.Set("numberFrom", "1")))
	case down > across, down == across && corner == wrong:
		for range t.idColumn {
			t.drop(0)
		}
		g.transpose(t, 0)
	case down == across && corner == noSide:
		g.warn(t.headerPlace(t.idColumn), problem.RolesUnclear.Says(`the same ids run down and across, so each row is taken as one ranking; `+
			`write "doctor" or "hospital" here to say what the rows are`))
	}
}

// hasDefaultHeaders reports whether a matrix is headed V1, V2 and so on, and no other table has such ids.
func (g *guesser) hasDefaultHeaders(t *table) bool {
	for i, col := range t.columns[t.idColumn+1:] {
		number := strconv.Itoa(i + 1)
		if col.header != "V"+number && col.header != "X"+number || g.isMentionedElsewhere(t, col.header) {
			return false
		}
	}
	return len(t.columns) > t.idColumn+1
}

// isMatrix reports whether all columns after a table's ids could be a matrix's, and it is dense enough to transpose.
func (t *table) isMatrix() bool {
	if !t.hasHeader() || !t.canTranspose() {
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
