package tables

import (
	"math"

	"github.com/matchd/matchd/internal/problem"
)

// inferResultColumns finds the header of a table that holds a matching, and its columns of the ids that the reading lists.
func inferResultColumns(reading *reader, t *table) (doctors, hospitals int, err error) {
	if t.hasResultHeader() {
		t.header = t.rows[0]
		t.rows = t.rows[1:]
		reading.describeColumns(t)
		return t.columnHeaded("doctor"), t.columnHeaded("hospital"), nil
	}

	// A stand-in table mentions all the doctors, so that a first row that names one is not taken for a header.
	standIn := &table{mentions: reading.doctors.foldedIDs()}
	newGuesser(newReader([]*table{t, standIn}, reading.report), nil, nil).findHeaders([]*table{t})
	if len(t.columns) < 2 {
		return 0, 0, problem.Missing.Says("needs a column of {doctors} and one of {hospitals}").At(t.place()).Err()
	}
	doctors = t.likeliestColumnOf(reading.doctors, doctorSide)
	t.assign(useID, doctors)
	return doctors, t.likeliestColumnOf(reading.hospitals, hospitalSide), nil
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
