package infer

import (
	"math"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// ResultColumns finds the header of a table that holds a matching, and its columns of the ids that the reading lists.
func ResultColumns(reading *layout.Reading, t *layout.Table) (doctors, hospitals int, err error) {
	if t.HasResultHeader() {
		t.Header = t.Rows[0]
		t.Rows = t.Rows[1:]
		reading.DescribeColumns(t)
		if t.IsResultByHospital() {
			return t.ColumnWithIndex(1), t.ColumnWithIndex(0), nil
		}
		return t.ColumnWithIndex(0), t.ColumnWithIndex(1), nil
	}

	findHeaderAmongKnown(reading, t)
	if len(t.Columns) < 2 {
		return 0, 0, problem.Missing.Says("needs a column of {doctors} and one of {hospitals}").At(t.Place()).Err()
	}
	doctors = likeliestColumnOf(t, reading.Doctors, vocab.DoctorSide)
	t.Assign(layout.UseID, doctors)
	return doctors, likeliestColumnOf(t, reading.Hospitals, vocab.HospitalSide), nil
}

func findHeaderAmongKnown(reading *layout.Reading, t *layout.Table) {
	// A stand-in table mentions all the doctors, so that a first row that names one is not taken for a header.
	standIn := &layout.Table{Mentions: reading.Doctors.FoldedIDs()}
	newGuesser(layout.NewReading([]*layout.Table{t, standIn}, reading.Report), nil, nil).findHeaders([]*layout.Table{t})
}

// ReplyColumns are those of a table of replies. It need have none of hospitals.
type ReplyColumns struct{ Doctor, Reply, Hospital int }

// FindReplyColumns is ResultColumns for a table of replies.
func FindReplyColumns(reading *layout.Reading, t *layout.Table, isReply func(cell string) bool) (ReplyColumns, error) {
	findHeaderAmongKnown(reading, t)
	replies := t.UnusedWhere(func(col *layout.Column) bool { return slices.ContainsFunc(col.Sample, isReply) })
	if len(replies) == 0 {
		replies = t.UnusedWhere(func(col *layout.Column) bool { return spell.Fold(col.Header) == "reply" })
	}
	if len(replies) != 1 || len(t.Columns) < 2 {
		return ReplyColumns{}, problem.Missing.Says("needs a column of {doctors}, and just one that says accept, wait, decline or withdraw").
			At(t.Place()).Err()
	}

	found := ReplyColumns{Reply: replies[0], Hospital: layout.NoColumn}
	t.Assign(layout.UseID, found.Reply)
	found.Doctor = likeliestColumnOf(t, reading.Doctors, vocab.DoctorSide)
	t.Assign(layout.UseID, found.Doctor)
	places := t.UnusedWhere(func(col *layout.Column) bool {
		return col.Words.Side() == vocab.HospitalSide && slices.ContainsFunc(col.Sample, reading.Hospitals.Knows)
	})
	if len(places) > 0 {
		found.Hospital = places[0]
	}
	return found, nil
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
