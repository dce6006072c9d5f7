package season

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/seasons"
)

// Freeze returns the market of the first round: the roster, with everyone's latest ranking. The warnings are for the organiser.
func (r *Roster) Freeze(participants []*seasons.Participant) (_ *pb.Instance, warnings []string) {
	instance := proto.CloneOf(r.GetInstance())
	familyOf := map[string]*pb.Couple{}
	for _, family := range instance.GetCouples() {
		familyOf[family.GetDoctors()[0]] = family
	}

	var silentDoctors []string
	for _, p := range participants {
		entry := p.Ranking.Entry
		switch {
		case entry == nil:
			if p.Message.GetRanks() && !p.IsHospital() {
				silentDoctors = append(silentDoctors, p.ID())
			}
		case p.IsHospital():
			setRanking(instance.GetHospitals()[r.Market.LookUpHospital(p.ID())].GetOracle().GetRanked(), entry)
		case familyOf[p.ID()] != nil:
			familyOf[p.ID()].Ranking = entry.GetFamilyRanking()
		case len(p.Message.GetFamily()) == 0:
			doctor := instance.GetDoctors()[r.Market.LookUpDoctor(p.ID())]
			doctor.Ranking = entry.GetRanking()
			doctor.Ranks = entry.GetRanks()
			doctor.Contracts = entry.GetContracts()
			if entry.Places != nil {
				doctor.Places = entry.Places
			}
		}
	}
	if len(silentDoctors) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d gave no ranking: %s", len(silentDoctors), problem.List(silentDoctors)))
	}
	return instance, append(warnings, r.warnOfHospitals(participants)...)
}

// setRanking drops any scores, which were those of the roster's order.
func setRanking(ranked *pb.Ranked, entry *pb.Entry) {
	ranked.Ranking = entry.GetRanking()
	ranked.Ranks = entry.GetRanks()
	ranked.Scores = nil
}

func (r *Roster) warnOfHospitals(participants []*seasons.Participant) (warnings []string) {
	applicants := r.Applicants(participants)
	var silent, partial []string
	for _, p := range participants {
		if !p.IsHospital() || !p.Message.GetRanks() {
			continue
		}
		h := r.Market.LookUpHospital(p.ID())
		ranked := make(map[string]bool, len(p.Ranking.GetRanking()))
		for _, id := range p.Ranking.GetRanking() {
			ranked[id] = true
		}
		switch leavesOut := slices.ContainsFunc(applicants[h], func(d int32) bool { return !ranked[r.Market.Doctors[d]] }); {
		case leavesOut && p.Ranking.Entry == nil:
			silent = append(silent, p.ID())
		case leavesOut && !r.Market.Hospitals[h].AcceptsUnlisted:
			partial = append(partial, p.ID())
		}
	}
	if len(silent) > 0 {
		warnings = append(warnings,
			"these have applicants and gave no ranking, so they take only whom the roster has them accept: "+problem.List(silent))
	}
	if len(partial) > 0 {
		warnings = append(warnings, "these left out some applicants, who may have applied since, and so cannot take them: "+problem.List(partial))
	}
	return warnings
}

// wanted calls visit for each hospital that a doctor's latest ranking has for them, once, and says whether it comes first.
func (r *Roster) wanted(p *seasons.Participant, visit func(d, h int32, isFirst bool)) {
	d := r.Market.LookUpDoctor(p.ID())
	if p.IsHospital() || d < 0 || r.Market.HasWithdrawn(d) { // A late applicant is not on the roster.
		return
	}
	ids := p.Ranking.GetRanking()
	for _, choice := range p.Ranking.GetFamilyRanking() {
		ids = append(ids, choice.GetHospitals()[slices.Index(p.Message.GetFamily(), p.ID())])
	}
	ranks := p.Ranking.GetRanks()
	seen := make(map[string]bool, len(ids))
	for i, id := range ids {
		if id != "" && !seen[id] {
			seen[id] = true
			visit(d, r.Market.LookUpHospital(id), i == 0 || len(ranks) > 0 && ranks[i] == ranks[0])
		}
	}
}

// Applicants returns, by hospital, the eligible doctors who rank it. They are in the roster's order, which tells nothing of how.
func (r *Roster) Applicants(participants []*seasons.Participant) [][]int32 {
	applicants := make([][]int32, len(r.Market.Hospitals))
	for _, p := range participants {
		r.wanted(p, func(d, h int32, _ bool) {
			if len(r.termsFor(d, h)) > 0 {
				applicants[h] = append(applicants[h], d)
			}
		})
	}
	return applicants
}

// Demand returns how much each hospital is wanted.
func (r *Roster) Demand(participants []*seasons.Participant) []*pb.Demand {
	demand := make([]*pb.Demand, len(r.Market.Hospitals))
	for h := range demand {
		hospital := &r.Market.Hospitals[h]
		demand[h] = &pb.Demand{Hospital: hospital.ID, Name: hospital.Name, Seats: seatsOf(hospital)}
	}
	for _, p := range participants {
		r.wanted(p, func(_, h int32, isFirst bool) {
			demand[h].Applicants++
			if isFirst {
				demand[h].FirstChoices++
			}
		})
	}
	return demand
}
