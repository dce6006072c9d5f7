package report

import (
	"cmp"
	"context"
	"strings"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
)

// letters has a row for each doctor, for a mail merge. No cell has a line break of matchd's own, since word processors take one
// for the end of a row.
func letters(ctx context.Context, r *result.Result) (grid, error) {
	sentences, err := explain.New(r).Sentences(ctx)
	m := r.Market
	rows := func(yield func([]cell) bool) {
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
			if !yield([]cell{
				text(a.GetDoctor()), text(cmp.Or(m.DoctorName(d), a.GetDoctor())), text(address), text(strings.Join(ids, "; ")),
				text(strings.Join(names, "; ")), wholeIfAny(a.Rank), text(sentences[d][0]),
				{text: strings.Join(sentences[d][1:], " "), mayBeLong: true},
			}) {
				return
			}
		}
	}
	header := []string{"doctor", "name", "address", "hospital", "hospital_name", "rank", "result", "explanation"}
	return grid{name: "Letters", header: header, rows: rows}, err
}
