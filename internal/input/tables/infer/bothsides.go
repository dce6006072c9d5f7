package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// This file finds the tables that hold something of each side, and so are read twice.

// doctorsAcross returns the columns at a table's right that could each be one doctor's ranking.
func doctorsAcross(t *layout.Table) []int {
	first := len(t.Columns)
	for first > t.IDColumn+1 {
		col := &t.Columns[first-1]
		isAboutHospital := col.Words.IsQuestion() || mayBeSeats(col) || col.Words.Has(vocab.Limit) || col.Words.Side() == vocab.HospitalSide
		if !couldBeInMatrix(col) || isAboutHospital {
			break
		}
		first--
	}
	return t.AllColumns()[first:]
}

// hasDoctorsAcross reports whether a market's only table has a row for each hospital, and a column for each doctor.
func (g *guesser) hasDoctorsAcross(t *layout.Table) bool {
	hasSeats := slices.ContainsFunc(t.Columns, func(col layout.Column) bool { return col.IsHeadedSeats() })
	rowsAreHospitals := t.Columns[t.IDColumn].Words.Side() == vocab.HospitalSide || hasSeats
	isNamed := g.options.GetDoctorColumn() != "" || len(g.options.GetChoiceColumns()) > 0
	return rowsAreHospitals && !isNamed && t.HasHeader() && t.CanTranspose() && len(doctorsAcross(t)) > 1 && g.exports[t] == nil
}

// splitBySide leaves such a table the columns about its hospitals, and gives the doctors' to its twin.
func (g *guesser) splitBySide(t *layout.Table) tableRoles {
	doctors := t.Twin()
	across := doctorsAcross(t)
	for c := across[0] - 1; c >= 0; c-- {
		if c != t.IDColumn {
			doctors.Drop(c)
		}
	}
	for range across {
		t.Drop(across[0])
	}
	g.Transpose(doctors, 0)
	g.Tables = append(g.Tables, doctors)
	return tableRoles{doctors: doctors, hospitals: t}
}

// agreesWithRanks reports whether no owner in a table of pairs has a higher score for a pair that they rank lower.
// If so, the scores may be just their own order again.
func agreesWithRanks(t *layout.Table, ranks, scores int) bool {
	type pair struct{ rank, score float64 }
	previous := map[string]pair{}
	for _, row := range t.Rows {
		var next pair
		next.rank, _ = spell.AsNumber(t.Cell(row, ranks))
		next.score, _ = spell.AsNumber(t.Cell(row, scores))
		id := spell.Fold(t.Cell(row, t.IDColumn))
		if last, hasLast := previous[id]; hasLast && (next.rank-last.rank)*(next.score-last.score) > 0 {
			return false
		}
		previous[id] = next
	}
	return true
}

// readAsHospitalsOrder has a twin of the doctors' table of pairs give the hospitals' order, by a column of scores.
func (g *guesser) readAsHospitalsOrder(t *layout.Table, c int) {
	twin := t.Twin()
	twin.Role = layout.RoleHospitalDetails
	twin.Order = g.scoreDirection(&t.Columns[c])
	twin.IDColumn = t.PairColumn
	twin.PairColumn = t.IDColumn
	twin.Assign(layout.UseIgnore, twin.AllColumns()...)
	twin.Assign(layout.UseID, twin.IDColumn)
	twin.Assign(layout.UsePair, twin.PairColumn)
	twin.Assign(layout.UsePairOrder, c)
	t.Assign(layout.UseIgnore, c)
	g.Tables = append(g.Tables, twin)
}
