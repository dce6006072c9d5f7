package report

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"strings"

	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/market"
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
		var ids, names []string
		for place := range market.EachPlace(a) {
			if place.Hospital != nil {
				ids = append(ids, place.GetHospital())
				names = append(names, m.HospitalLabel(m.LookUpHospital(place.GetHospital())))
			}
		}
		line := []string{
			cells.InCSV(a.GetDoctor()),
			cells.InCSV(cmp.Or(m.DoctorName(d), a.GetDoctor())),
			cells.InCSV(address),
			cells.InCSV(strings.Join(ids, "; ")),
			cells.InCSV(strings.Join(names, "; ")),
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
