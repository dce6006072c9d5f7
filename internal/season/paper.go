package season

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// directory finds an id by anything that the roster calls its owner.
type directory struct {
	ids    map[string]bool
	byName map[string][]string
}

func (d *directory) add(id string, names ...string) {
	if d.ids == nil {
		*d = directory{map[string]bool{}, map[string][]string{}}
	}
	d.ids[id] = true
	for _, name := range append(names, id) {
		if folded := spell.Fold(name); folded != "" && !slices.Contains(d.byName[folded], id) {
			d.byName[folded] = append(d.byName[folded], id)
		}
	}
}

// find takes no name that two have, since a ranking would then go to the wrong one.
func (d *directory) find(text string, problems *problem.Error) string {
	switch found := d.byName[spell.Fold(text)]; {
	case d.ids[text] || text == "":
		return text
	case len(found) == 1:
		return found[0]
	case len(found) == 0:
		problems.Add("files", problem.UnknownID.Says(`"{id}" is no id, name or address on the roster`, text))
	default:
		problems.Add("files", problem.AmbiguousID.Says(`"{id}" could be any of {ids}; write the id`, text, problem.List(found)))
	}
	return ""
}

func (d *directory) findAll(texts []string, problems *problem.Error) (ids []string) {
	for _, text := range texts {
		ids = append(ids, d.find(text, problems))
	}
	return ids
}

// RankingsIn returns those in a market that was read from tables, under the roster's ids. It takes nothing else from them.
func (r *Roster) RankingsIn(read *pb.Instance) (entries []*pb.Entry, _ error) {
	var doctors, hospitals directory
	for _, doctor := range r.GetInstance().GetDoctors() {
		doctors.add(doctor.GetId(), doctor.GetName(), doctor.GetAddress())
	}
	for _, hospital := range r.GetInstance().GetHospitals() {
		hospitals.add(hospital.GetId(), hospital.GetName())
	}

	problems := &problem.Error{}
	for _, doctor := range read.GetDoctors() {
		if len(doctor.GetRanking()) > 0 {
			entries = append(entries, &pb.Entry{
				Doctor:  new(doctors.find(doctor.GetId(), problems)),
				Ranking: hospitals.findAll(doctor.GetRanking(), problems), Ranks: doctor.GetRanks(), Contracts: doctor.GetContracts(),
			})
		}
	}
	for _, family := range read.GetCouples() {
		members := doctors.findAll(family.GetDoctors(), problems)
		entry := &pb.Entry{Doctor: &members[0]}
		for _, choice := range family.GetRanking() {
			entry.FamilyRanking = append(entry.FamilyRanking, &pb.HospitalPair{Hospitals: hospitals.findAll(choice.GetHospitals(), problems)})
		}
		if !slices.ContainsFunc(r.GetInstance().GetCouples(), func(own *pb.Couple) bool { return slices.Equal(own.GetDoctors(), members) }) {
			problems.Add("files", problem.Contradiction.Says("{ids} are not a family of the roster, in that order",
				problem.List(family.GetDoctors())))
		}
		entries = append(entries, entry)
	}
	return entries, problems.OrNil()
}
