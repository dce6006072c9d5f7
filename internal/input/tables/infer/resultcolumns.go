package infer

import (
	"math"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// ResultColumns finds the header of a table that holds a matching, and its columns of the ids that the reading lists.
func ResultColumns(reading *layout.Reading, t *layout.Table) (doctors, hospitals int, err error) {
	if t.HasResultHeader() {
		t.Header = t.Rows[0]
		t.Rows = t.Rows[1:]
		reading.DescribeColumns(t)
		return t.ColumnHeaded("doctor"), t.ColumnHeaded("hospital"), nil
	}

	// A stand-in table mentions all the doctors, so that a first row that names one is not taken for a header.
	standIn := &layout.Table{Mentions: reading.Doctors.FoldedIDs()}
	newGuesser(layout.NewReading([]*layout.Table{t, standIn}, reading.Report), nil, nil).findHeaders([]*layout.Table{t})
	if len(t.Columns) < 2 {
		return 0, 0, problem.Missing.Says("needs a column of {doctors} and one of {hospitals}").At(t.Place()).Err()
	}
	doctors = likeliestColumnOf(t, reading.Doctors, vocab.DoctorSide)
	t.Assign(layout.UseID, doctors)
	return doctors, likeliestColumnOf(t, reading.Hospitals, vocab.HospitalSide), nil
}

// likeliestColumnOf returns the unused column that is most like one side's, by its ids and its header, and then the first.
func likeliestColumnOf(t *layout.Table, known *layout.IDList, wanted vocab.Side) int {
	best := 0
	bestScore := math.Inf(-1)
	for _, c := range t.UnusedColumns() {
		if score := scoreResultColumn(t, c, known, wanted); score > bestScore {
			best = c
			bestScore = score
		}
	}
	return best
}

// scoreResultColumn scores a column of a result as one side's.
func scoreResultColumn(t *layout.Table, c int, known *layout.IDList, wanted vocab.Side) float64 {
	// Known names outweigh any one hint in a header. Known numbers do not, because small numbers are in every column.
	const (
		knownNamesPoints   = 2
		knownNumbersPoints = 0.5
		headerPoints       = 1
	)

	col := &t.Columns[c]
	score := pick.FractionOf(col.Sample, known.Knows)
	if col.Numeric {
		score *= knownNumbersPoints
	} else {
		score *= knownNamesPoints
	}

	isIndex := col.Header == "" && t.HasHeader()
	score += pointsIf(col.Words.Side() == wanted, headerPoints)
	score -= pointsIf(col.Words.Side() == wanted.Opposite(), headerPoints)
	score -= pointsIf(col.Words.IsQuestion(), headerPoints)
	score -= pointsIf(isIndex, headerPoints)
	return score
}
