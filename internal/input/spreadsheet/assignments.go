package spreadsheet

import (
	"math"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
)

// ReadAssignments reads a matching of a market from a table with a column of doctors and one of
// hospitals, such as matchd writes. In a workbook, that is the first sheet. It returns what it repaired too.
func ReadAssignments(
	file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits,
) (assignments []*pb.Assignment, warnings []string, err error) {
	r := newReader(options, l)
	tables, err := r.load(file)
	if err != nil {
		return nil, nil, err
	}
	t := tables[0]
	doctors, hospitals := idsOfMarket(m)

	// A stand-in table mentions all the doctors, so that a first row that names one is not taken for a header.
	r.tables = []*table{t, {mentions: doctors.foldedIDs()}}
	r.findHeaders([]*table{t})
	if len(t.columns) < 2 {
		return nil, nil, invalid.Field(t.name, "needs a column of doctors and one of hospitals")
	}

	doctorColumn := t.likeliestColumnOf(doctors, doctorSide)
	t.columns[doctorColumn].used = true
	hospitalColumn := t.likeliestColumnOf(hospitals, hospitalSide)

	for _, row := range t.rows {
		h := r.resolveUnlessBlank(t, row, hospitalColumn, hospitals)
		d := r.resolveUnlessBlank(t, row, doctorColumn, doctors)
		if d == nobody { // A hospital that took nobody has such a row.
			continue
		}

		assignment := &pb.Assignment{Doctor: doctors.ids[d]}
		if h != nobody {
			assignment.Hospital = &hospitals.ids[h]
		}
		assignments = append(assignments, assignment)
	}

	warnings = r.finishWarnings()
	return assignments, warnings, r.problems.OrNil()
}

func idsOfMarket(m *market.Market) (doctors, hospitals *idList) {
	doctors = newIDList("doctor")
	for _, id := range m.Doctors {
		doctors.add(id)
	}

	hospitals = newIDList("hospital")
	for h := range m.Hospitals {
		hospitals.add(m.Hospitals[h].ID)
	}
	return doctors, hospitals
}

// resolveUnlessBlank returns whom a whole cell names, or nobody.
func (r *reader) resolveUnlessBlank(t *table, row row, c int, known *idList) int {
	cell := t.cell(row, c)
	if isBlank(cell) {
		return nobody
	}
	return r.resolve(t, row, c, cell, known)
}

// likeliestColumnOf returns the unused column that is most like one side's, by its ids and its header, and then the first.
func (t *table) likeliestColumnOf(known *idList, wanted side) int {
	best := 0
	bestScore := math.Inf(-1)
	for _, c := range t.unusedColumns() {
		if score := t.scoreResultColumn(c, known, wanted); score > bestScore {
			best = c
			bestScore = score
		}
	}
	return best
}

// scoreResultColumn scores a column of a result as one side's.
func (t *table) scoreResultColumn(c int, known *idList, wanted side) float64 {
	// Known names outweigh any one hint in a header. Known numbers do not, because small numbers are in every column.
	const (
		knownNamesPoints   = 2
		knownNumbersPoints = 0.5
		headerPoints       = 1
	)

	col := &t.columns[c]
	score := fractionOf(col.sample, known.knows)
	if col.numeric {
		score *= knownNumbersPoints
	} else {
		score *= knownNamesPoints
	}

	isIndex := col.header == "" && t.hasHeader()
	score += pointsIf(col.words.side() == wanted, headerPoints)
	score -= pointsIf(col.words.side() == wanted.opposite(), headerPoints)
	score -= pointsIf(col.words.isQuestion(), headerPoints)
	score -= pointsIf(isIndex, headerPoints)
	return score
}
