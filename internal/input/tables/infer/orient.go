package infer

import (
	"maps"
	"slices"
	"strconv"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// orient makes each table's id column hold its own side: by the options, by taking the other column of a
// table of pairs, or by transposing a matrix.
func (g *guesser) orient(roles tableRoles) {
	confirmIDColumn(roles.doctors, g.columnsNamed(roles.doctors, g.options.GetDoctorColumn()), vocab.DoctorSide)
	for _, t := range roles.hospitalTables() {
		named := g.columnsNamed(t, g.options.GetHospitalColumn())
		if t == roles.capacities && !t.HasColumn(g.options.GetHospitalColumn()) { // A letter is meant for the hospitals' own table.
			named = nil
		}
		confirmIDColumn(t, named, vocab.HospitalSide)
	}
	if roles.hospitals == nil {
		return
	}

	hospitalIDs := roles.likelyHospitalIDs()
	g.orientDoctors(roles, hospitalIDs)
	g.orientHospitals(roles, hospitalIDs)
}

// confirmIDColumn revisits the choice of id column now that the table's side is known. Columns that the user named decide.
func confirmIDColumn(t *layout.Table, named []int, own vocab.Side) {
	if len(named) > 0 {
		t.IDColumn = t.Join(named)
		return
	}
	preferIDColumnOf(t, own)
}

// likelyHospitalIDs returns the hospitals' ids, as far as they are known before their own table is the right way round.
func (roles tableRoles) likelyHospitalIDs() spell.IDSet {
	if roles.capacities == nil && isMatrix(roles.hospitals) {
		return headerIDs(roles.doctors)
	}
	return ownIDs(roles.seatsTable())
}

// orientDoctors transposes the doctors' table if it is a matrix with the hospitals down the left.
func (g *guesser) orientDoctors(roles tableRoles, hospitalIDs spell.IDSet) {
	t := roles.doctors
	if !isMatrix(t) || t.Transposed {
		return
	}
	down, across := edgeSimilarity(t, hospitalIDs)
	if down <= mostlySame {
		return
	}

	// Doctors 1, 2, 3 with numbers for choices look like hospitals 1, 2, 3 with numbers for ranks. So ids that are
	// numbers need more evidence: a corner that names the hospitals, or exactly their ids with other ids along the top.
	if ids := &t.Columns[t.IDColumn]; ids.Numeric {
		couldBeDoctor := func(header string) bool {
			return spell.IsNumber(header) || roles.hospitals.Mentions.HoldsWholeOrInPieces(header)
		}
		headers := slices.Collect(maps.Keys(headerIDs(t)))
		headedHospitals := ids.MostlyDistinct && ids.Words.Side() == vocab.HospitalSide
		exactlyHospitals := down == 1 && ids.Words.Side() == vocab.NoSide && pick.MostPass(headers, couldBeDoctor)
		if !headedHospitals && !exactlyHospitals {
			return
		}
	}

	g.transposeIfRowsAre(t, vocab.HospitalSide, down, across)
}

// orientHospitals transposes the hospitals' table if it is a matrix with the doctors down the left.
func (g *guesser) orientHospitals(roles tableRoles, hospitalIDs spell.IDSet) {
	t := roles.hospitals
	if !isMatrix(t) || similarity(headerIDs(t), hospitalIDs) <= mostlySame {
		return
	}

	down, across := edgeSimilarity(t, ownIDs(roles.doctors))
	g.transposeIfRowsAre(t, vocab.DoctorSide, down, across)
}

// edgeSimilarity returns how similar some ids are to those down the left of a matrix, and to those across its top.
func edgeSimilarity(t *layout.Table, ids spell.IDSet) (down, across float64) {
	return similarity(ownIDs(t), ids), similarity(headerIDs(t), ids)
}

// transposeIfRowsAre transposes a matrix whose rows are the wrong side, given how similar that side's ids are to
// each edge. If both edges are as similar, the corner decides.
func (g *guesser) transposeIfRowsAre(t *layout.Table, wrong vocab.Side, down, across float64) {
	corner := t.Columns[t.IDColumn].Words.Side()
	switch {
	case down >= across && g.hasDefaultHeaders(t):
		g.Fail(t.Place(), problem.NoOrder.Says("has only the headers that R makes up, so nothing says whether its rankings run across or down, "+
			"or whether its numbers are ids or ranks").
			Advise(". If each column lists ids, say `byColumn: true`, `numberFrom: 1` and `choices: \"*\"` "+layout.InLayout,
				problem.Set("byColumn", "true"), problem.Set("numberFrom", "1")))
	case down > across, down == across && corner == wrong:
		for range t.IDColumn {
			t.Drop(0)
		}
		g.Transpose(t, 0)
	case down == across && corner == vocab.NoSide:
		g.Warn(t.HeaderPlace(t.IDColumn), problem.RolesUnclear.Says(`the same ids run down and across, so each row is taken as one ranking; `+
			`write "doctor" or "hospital" here to say what the rows are`))
	}
}

// hasDefaultHeaders reports whether a matrix is headed V1, V2 and so on, and no other table has such ids.
func (g *guesser) hasDefaultHeaders(t *layout.Table) bool {
	for i, col := range t.Columns[t.IDColumn+1:] {
		number := strconv.Itoa(i + 1)
		if col.Header != "V"+number && col.Header != "X"+number || g.IsMentionedElsewhere(t, col.Header) {
			return false
		}
	}
	return len(t.Columns) > t.IDColumn+1
}

// isMatrix reports whether all columns after a table's ids could be a matrix's, and it is dense enough to transpose.
func isMatrix(t *layout.Table) bool {
	if !t.HasHeader() || !t.CanTranspose() {
		return false
	}
	for c := t.IDColumn + 1; c < len(t.Columns); c++ {
		if !couldBeInMatrix(&t.Columns[c]) {
			return false
		}
	}
	return true
}

// couldBeInMatrix reports whether a column has a header, is not the seats, and holds numbers or blanks.
func couldBeInMatrix(col *layout.Column) bool {
	if col.Header == "" || col.Words.Has(vocab.Capacity) {
		return false
	}
	return len(col.Sample) == 0 || col.IsMostlyNumbers() || pick.AtLeastHalfPass(col.Sample, spell.IsPlaceholder)
}
