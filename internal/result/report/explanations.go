package report

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"strings"

	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
)

// writeExplanationsCSV writes a row for each doctor, for a mail merge. No cell has a line break of matchd's own,
// since word processors take one for the end of a row.
func writeExplanationsCSV(ctx context.Context, w io.Writer, r *result.Result) error {
	sentences, err := explain.New(r).Sentences(ctx)
	if err != nil {
		return err
	}
	m := r.Market
	out := csv.NewWriter(w)
	if err := out.Write([]string{"doctor", "name", "address", "hospital", "hospital_name", "rank", "result", "explanation"}); err != nil {
		return err
	}
	for d := range int32(len(m.Doctors)) {
		a := r.Assignment(d)
		address := m.Address(d)
		if address == "" && strings.Contains(a.GetDoctor(), "@") { // a form often has no other id
			address = a.GetDoctor()
		}
		hospitalName := ""
		if a.Hospital != nil {
			hospitalName = m.HospitalLabel(m.LookUpHospital(a.GetHospital()))
		}
		line := []string{
			cells.InCSV(a.GetDoctor()),
			cells.InCSV(cmp.Or(m.DoctorName(d), a.GetDoctor())),
			cells.InCSV(address),
			cells.InCSV(a.GetHospital()),
			cells.InCSV(hospitalName),
			digitsOf(a.Rank),
			sentences[d][0],
			cells.Fit(cells.InCSV(strings.Join(sentences[d][1:], " "))),
		}
		if err := out.Write(line); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
