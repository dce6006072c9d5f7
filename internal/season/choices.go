package season

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/seasons"
)

// DoctorsChoices returns what a doctor can rank.
func (r *Roster) DoctorsChoices(settings *pb.Season, p *seasons.Participant) *pb.Choices {
	choices := &pb.Choices{MaxChoices: settings.GetMaxChoices(), MaxPlaces: 1, Names: map[string]string{}}
	name := func(ids ...string) {
		for _, id := range ids {
			if id != "" {
				choices.Names[id] = r.label(id)
			}
		}
	}
	name(p.Ranking.GetRanking()...)
	for _, choice := range p.Ranking.GetFamilyRanking() {
		name(choice.GetHospitals()...)
	}
	for _, place := range p.Outcome.GetOffered() {
		name(place.GetHospital())
	}

	d := r.Market.LookUpDoctor(p.ID())
	if d < 0 { // a late applicant
		return choices
	}
	choices.Choices = r.ChoicesOf(d)
	choices.Together = r.staysTogether(p)
	choices.MinChoices = r.leastChoices(settings, d)
	choices.MaxPlaces = int32(r.Market.PlacesOf(d))
	for _, id := range p.Message.GetFamily() {
		member := r.Market.LookUpDoctor(id)
		choices.Family = append(choices.Family, &pb.Member{Doctor: id, Name: r.Market.DoctorName(member), Choices: r.ChoicesOf(member)})
	}
	return choices
}

// HospitalsChoices returns what a hospital can rank, given the roster's Applicants.
func (r *Roster) HospitalsChoices(p *seasons.Participant, applicants [][]int32) *pb.Choices {
	h := r.Market.LookUpHospital(p.ID())
	choices := &pb.Choices{AcceptsUnlisted: r.Market.Hospitals[h].AcceptsUnlisted}
	for _, d := range applicants[h] {
		choices.Choices = append(choices.Choices, &pb.Choice{Id: r.Market.Doctors[d], Name: r.Market.DoctorName(d),
			Secured: r.Market.SecuredAt(d) == h})
	}
	return choices
}
