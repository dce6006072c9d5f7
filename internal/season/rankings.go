package season

import (
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/seasons"
)

// CheckRanking refuses a participant's ranking unless the first round can take it. Only their own must keep to the season's bounds.
// It writes out the plain ranking of a family that stays together.
func (r *Roster) CheckRanking(settings *pb.Season, p *seasons.Participant, entry *pb.Entry) error {
	problems := &problem.Error{}
	isFamily := len(p.Message.GetFamily()) > 0
	d := r.Market.LookUpDoctor(p.ID())
	if r.staysTogether(p) && len(entry.GetFamilyRanking()) == 0 {
		for _, id := range entry.GetRanking() {
			entry.FamilyRanking = append(entry.FamilyRanking, &pb.HospitalPair{Hospitals: slices.Repeat([]string{id}, len(p.Message.GetFamily()))})
		}
		entry.Ranking = nil
	}
	switch {
	case isFamily && len(entry.GetRanking())+len(entry.GetRanks())+len(entry.GetContracts()) > 0:
		return problem.NotApplicable.Says("is for one {doctor}; a family gives familyRanking, with {a hospital} for each member").In("ranking")
	case !isFamily && len(entry.GetFamilyRanking()) > 0:
		return problem.NotApplicable.Says("is for a family").In("familyRanking")
	case p.IsHospital() && (len(entry.GetContracts()) > 0 || entry.Places != nil):
		return problem.NotApplicable.Says("has contracts or places, which are for {doctors}").In("ranking")
	case p.IsHospital():
		r.checkHospitals(r.Market.LookUpHospital(p.ID()), entry, problems)
	case isFamily:
		r.checkFamilies(p, entry, problems)
	default:
		r.checkDoctors(entry, problems)
	}
	checkRanks(entry, problems)
	if p.IsHospital() {
		return problems.OrNil()
	}

	if most := int32(r.Market.PlacesOf(d)); entry.Places != nil && (entry.GetPlaces() < 1 || entry.GetPlaces() > most) {
		problems.Add("places", problem.OutOfRange.Says("must be from 1 to {limit}", fmt.Sprint(most)))
	}
	if entry.GetSource() == pb.Source_SOURCE_PARTICIPANT {
		r.checkCount(settings, d, len(entry.GetRanking())+len(entry.GetFamilyRanking()), problems)
	}
	return problems.OrNil()
}

func (r *Roster) checkCount(settings *pb.Season, d int32, count int, problems *problem.Error) {
	if most := int(settings.GetMaxChoices()); most > 0 && count > most {
		problems.Add("ranking", problem.OutOfRange.Says("has {count} choices, and may have at most {limit}", fmt.Sprint(count), fmt.Sprint(most)))
	}
	if count >= int(settings.GetMinChoices()) {
		return
	}
	if least := r.leastChoices(settings, d); count < int(least) {
		problems.Add("ranking", problem.OutOfRange.Says("has {count} choices, and needs at least {limit}", fmt.Sprint(count), fmt.Sprint(least)))
	}
}

// leastChoices asks nobody for more hospitals than they are eligible for.
func (r *Roster) leastChoices(settings *pb.Season, d int32) int32 {
	return min(settings.GetMinChoices(), int32(len(r.ChoicesOf(d))))
}

// checkDoctors lets a doctor rank a hospital that cannot take them, which harms nobody.
func (r *Roster) checkDoctors(entry *pb.Entry, problems *problem.Error) {
	contracts := entry.GetContracts()
	if len(contracts) == 0 {
		contracts = make([]string, len(entry.GetRanking()))
	}
	if len(contracts) != len(entry.GetRanking()) {
		problems.Add("contracts", problem.WrongLength.Says("must be as long as the ranking"))
		return
	}
	seen := map[[2]string]bool{}
	for i, id := range entry.GetRanking() {
		field := fmt.Sprintf("ranking[%d]", i)
		if seen[[2]string{id, contracts[i]}] {
			problems.Add(field, problem.Duplicate.Says(`has "{id}" a second time`, id))
		}
		seen[[2]string{id, contracts[i]}] = true
		r.checkOffered(field, id, contracts[i], problems)
		if problems.Full() {
			return
		}
	}
}

func (r *Roster) checkOffered(field, id, contract string, problems *problem.Error) {
	if h := r.Market.FindHospital(id, field, problems); h >= 0 && !r.Market.Hospitals[h].Offers(contract) {
		problems.Add(field, problem.UnknownValue.Says(`"{id}" does not offer the contract "{contract}"`, id, contract))
	}
}

// mostFamilyChoices bounds what one link can add to the market, since a family's combinations are nearly endless.
const mostFamilyChoices = 2000

func (r *Roster) staysTogether(p *seasons.Participant) bool {
	return slices.ContainsFunc(p.Message.GetFamily(), func(id string) bool { return r.isTogether[id] })
}

func (r *Roster) checkFamilies(p *seasons.Participant, entry *pb.Entry, problems *problem.Error) {
	members := len(p.Message.GetFamily())
	if len(entry.GetFamilyRanking()) > mostFamilyChoices {
		problems.Add("familyRanking", problem.OutOfRange.Says("may have at most {limit} choices", fmt.Sprint(mostFamilyChoices)))
		return
	}
	seen := map[string]bool{}
	for i, choice := range entry.GetFamilyRanking() {
		field := fmt.Sprintf("familyRanking[%d]", i)
		ids := choice.GetHospitals()
		switch key := fmt.Sprintf("%q", ids); {
		case len(ids) != members:
			problems.Add(field, problem.WrongLength.Says(`needs {a hospital} or "" for each of the {count} members`, fmt.Sprint(members)))
			return
		case strings.Join(ids, "") == "":
			problems.Add(field, problem.Missing.Says("places nobody"))
		case r.staysTogether(p) && slices.Min(ids) != slices.Max(ids):
			problems.Add(field, problem.Contradiction.Says("splits a family that must all go to one {hospital}"))
		case seen[key]:
			problems.Add(field, problem.Duplicate.Says("is the same as an earlier choice"))
		default:
			seen[key] = true
		}
		for _, id := range ids {
			if id != "" && !problems.Full() {
				r.checkOffered(field, id, "", problems)
			}
		}
	}
}

// checkHospitals suggests no spelling, which would show a hospital who else is on the roster.
func (r *Roster) checkHospitals(h int32, entry *pb.Entry, problems *problem.Error) {
	seen := map[string]bool{}
	for i, id := range entry.GetRanking() {
		field := fmt.Sprintf("ranking[%d]", i)
		if d := r.Market.LookUpDoctor(id); d < 0 || len(r.termsFor(d, h)) == 0 {
			problems.Add(field, problem.UnknownID.Says(`"{id}" is not {a doctor} who can apply here`, id))
		} else if seen[id] {
			problems.Add(field, problem.Duplicate.Says(`has "{id}" a second time`, id))
		}
		seen[id] = true
		if problems.Full() {
			return
		}
	}
}

func checkRanks(entry *pb.Entry, problems *problem.Error) {
	switch ranks := entry.GetRanks(); {
	case len(ranks) == 0:
	case len(ranks) != len(entry.GetRanking()):
		problems.Add("ranks", problem.WrongLength.Says("must be as long as the ranking"))
	case ranks[0] < 1 || !slices.IsSorted(ranks):
		problems.Add("ranks", problem.OutOfOrder.Says("must start from 1 or more, and never fall"))
	}
}

// IsRepeat reports whether an entry says just what the latest does, and so need not be stored.
func IsRepeat(latest, entry *pb.Entry) bool {
	if latest == nil || latest.GetCountedIn() != 0 {
		return false
	}
	said := proto.CloneOf(latest)
	said.Receipt = ""
	said.CreateTime = nil
	return proto.Equal(said, entry)
}
