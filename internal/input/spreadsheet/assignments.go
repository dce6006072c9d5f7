package spreadsheet

import (
	"math"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
)

// ReadAssignments reads a matching of a market from a table with a column of doctors and one of
// hospitals, such as matchd writes. It returns what it repaired too.
func ReadAssignments(file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits) (assignments []*pb.Assignment, warnings []string, err error) {
	r := &reader{options: options, limits: l, firstWarnings: map[string]*warning{}}
	tables, err := r.load(file)
	if err != nil {
		return nil, nil, err
	}
	doctors := newIDList("doctor")
	hospitals := newIDList("hospital")
	for _, id := range m.Doctors {
		doctors.add(id)
	}
	for h := range m.Hospitals {
		hospitals.add(m.Hospitals[h].ID)
	}
	t := tables[0]
	r.tables = []*table{t, {mentions: doctors.foldedIDs()}} // a first row that names a doctor is no header
	r.findHeaders(tables[:1])
	if len(t.columns) < 2 {
		return nil, nil, invalid.Field(t.name, "needs a column of doctors and one of hospitals")
	}
	doctor := t.likeliestColumnOf(doctors, 1)
	t.columns[doctor].used = true
	hospital := t.likeliestColumnOf(hospitals, -1)
	for _, row := range t.rows {
		a := &pb.Assignment{}
		if cell := t.cell(row, hospital); trim(cell) != "" {
			if h := r.resolve(t, row, hospital, cell, hospitals); h >= 0 {
				a.Hospital = &hospitals.ids[h]
			}
		}
		if cell := t.cell(row, doctor); trim(cell) != "" { // else the row is a hospital that took nobody
			if d := r.resolve(t, row, doctor, cell, doctors); d >= 0 {
				a.Doctor, assignments = doctors.ids[d], append(assignments, a)
			}
		}
	}
	warnings = r.finishWarnings()
	return assignments, warnings, r.problems.OrNil()
}

// likeliestColumnOf returns the unused column that is most like one side's, by its ids and its header, and then the first.
func (t *table) likeliestColumnOf(s *idList, side side) (best int) {
	top := math.Inf(-1)
	for _, c := range t.unusedWhere(func(*column) bool { return true }) {
		column := &t.columns[c]
		// Small numbers are in every column, so they count for less.
		score := fractionOf(column.sample, s.knows)*(2-pointsIf(column.numeric, 1.5)) + float64(column.words.side()*side) - pointsIf(column.words.isQuestion(), 1)
		if column.header == "" && t.header.number > 0 { // an index
			score--
		}
		if score > top {
			best = c
			top = score
		}
	}
	return best
}
