package build

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/market"
)

// A season's roster has no rankings yet, so its hospitals must be ready for anyone to apply.

func (b *builder) isForSeason() bool { return b.plan.Layout.GetRoster() }

// mayApply reports whether a doctor ranks a hospital, or may yet.
func (b *builder) mayApply(d, h int) bool { return b.isForSeason() || b.applies(d, h) }

// checkRosterFits refuses a roster in which every hospital would list more scores than a market may have.
func (b *builder) checkRosterFits() error {
	if !b.isForSeason() || !b.hasScores() {
		return nil
	}
	return b.limits.Entries.Check(int64(len(b.Doctors.IDs)) * int64(len(b.Hospitals.IDs)))
}

// everyoneWhoMayApply leaves out those whose place is fixed, who need no score.
func (b *builder) everyoneWhoMayApply() (doctors []int) {
	for d, doctor := range b.instance.GetDoctors() {
		if !isFixed(doctor) || b.scores[d] != nil {
			doctors = append(doctors, d)
		}
	}
	return doctors
}

func isFixed(doctor *pb.Doctor) bool {
	return slices.Equal(doctor.GetRanking(), []string{doctor.GetSecured()})
}

// FinishRoster adds to a response what a season needs beside the instance, and hides the ids that tell who someone is.
func FinishRoster(reading *layout.Reading, response *pb.ImportInstanceResponse) {
	response.Descriptions = map[string]string{}
	for cell := range reading.Cells(layout.AboutHospitals, layout.UseDescription) {
		id := reading.Hospitals.IDs[cell.Owner]
		if text := spell.Trim(cell.Text); !strings.Contains(response.GetDescriptions()[id], text) { // Each of its rows may repeat it.
			response.Descriptions[id] = strings.TrimSpace(response.GetDescriptions()[id] + "\n\n" + text)
		}
	}

	if len(market.HideIDs(response.GetInstance())) > 0 {
		reading.Notes = append(reading.Notes,
			"ids that look like names or addresses are kept as labels, beside new ids, so that they can be erased")
	}
	for _, family := range reading.Together {
		response.TogetherDoctors = append(response.TogetherDoctors, family.GetDoctors()...)
	}
	for _, doctor := range response.GetInstance().GetDoctors() {
		if isFixed(doctor) {
			response.FixedDoctors = append(response.FixedDoctors, doctor.GetId())
		}
	}
}
