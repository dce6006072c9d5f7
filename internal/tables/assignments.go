package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/invalid"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
)

// ReadAssignments reads a matching of a market from a table with a column of doctors and one of
// hospitals, such as matchd writes. It returns what it repaired too.
func ReadAssignments(file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits) (assignments []*pb.Assignment, warnings []string, err error) {
	r := &reader{options: options, limits: l, repeats: map[string]*repair{}}
	tables, err := r.load(file)
	if err != nil {
		return nil, nil, err
	}
	doctors, hospitals := newRoster("doctor"), newRoster("hospital")
	for _, id := range m.Doctors {
		doctors.add(id)
	}
	for h := range m.Hospitals {
		hospitals.add(m.Hospitals[h].ID)
	}
	t := tables[0]
	r.tables = []*table{t, {tokens: doctors.keys()}} // a first row that names a doctor is no header
	r.findHeaders(tables[:1])
	doctor, hospital := 0, 1
	if len(t.columns) > 1 && t.columns[0].words.side() < 0 {
		doctor, hospital = 1, slices.IndexFunc(t.columns, func(c column) bool { return c.words.side() < 0 })
	}
	if len(t.rows) > 0 && len(t.columns) < 2 {
		return nil, nil, invalid.Field(t.name, "needs a column of doctors and then one of hospitals")
	}
	for _, row := range t.rows {
		a := &pb.Assignment{}
		if d := r.resolve(t, row, doctor, t.cell(row, doctor), doctors); d >= 0 {
			a.Doctor, assignments = doctors.ids[d], append(assignments, a)
		}
		if cell := t.cell(row, hospital); trim(cell) != "" {
			if h := r.resolve(t, row, hospital, cell, hospitals); h >= 0 {
				a.Hospital = &hospitals.ids[h]
			}
		}
	}
	warnings = r.warnings()
	return assignments, warnings, r.problems.OrNil()
}
