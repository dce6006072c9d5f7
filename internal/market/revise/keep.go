package revise

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/rules"
)

// misfits gathers, by id, the parts of a result that could not be kept just as they were.
type misfits struct {
	goneDoctors, newDoctors, goneHospitals, unranked []string
	atOtherOracles, withTerms, withSeveral           []string
}

// keep secures everyone's place in a result, except for those who decline theirs.
func (r *reviser) keep(result []*pb.Assignment, decline []string) {
	declining := map[int32]bool{}
	for _, id := range decline {
		if d := r.market.FindDoctor(id, r.fields.Decline, r.problems); d >= 0 {
			declining[d] = true
		}
	}

	var found misfits
	seen := make([]bool, len(r.market.Doctors))
	for _, a := range result {
		d := r.market.LookUpDoctor(a.GetDoctor())
		if d < 0 {
			found.goneDoctors = append(found.goneDoctors, a.GetDoctor())
			continue
		}
		if a.Declined != nil {
			r.declineAgain(d, a)
		}

		switch {
		case seen[d]:
			r.problems.Add(r.fields.Keep, problem.Duplicate.Says(`has {doctor} "{id}" a second time`, a.GetDoctor()))
		case r.market.PlacesOf(d) > 1 || len(a.GetPlaces()) > 1:
			found.withSeveral = append(found.withSeveral, a.GetDoctor())
		case a.GetHospital() == "":
			if r.market.CoupleOf(d) != nil { // What the couple keeps must be the pair that it has.
				r.instance.Doctors[d].Secured = ""
			}
			r.instance.Doctors[d].Withdrawn = r.instance.GetDoctors()[d].GetWithdrawn() || a.GetWithdrawn()
		case declining[d] && r.market.CoupleOf(d) == nil:
			r.declinePlace(d, a.GetHospital(), a.GetContract())
		default:
			r.keepPlace(d, a, &found)
		}
		if a.GetHospital() != "" || a.Declined != nil {
			delete(declining, d)
		}
		seen[d] = true
	}

	for _, id := range decline {
		if declining[r.market.LookUpDoctor(id)] {
			r.problems.Add(r.fields.Decline,
				problem.NotApplicable.Says(`"{id}" has no place in {result} to decline; withdraw them instead`, id, r.fields.Keep))
		}
	}
	for d, isInResult := range seen {
		if !isInResult && len(result) > 0 && !r.instance.GetDoctors()[d].GetWithdrawn() {
			found.newDoctors = append(found.newDoctors, r.market.Doctors[d])
		}
	}
	r.report(found)
}

// declineAgain carries over an offer that a result says was declined.
func (r *reviser) declineAgain(d int32, a *pb.Assignment) {
	switch {
	case r.market.LookUpHospital(a.GetDeclined()) < 0:
		r.problems.Add(r.fields.Keep,
			problem.UnknownID.Says(`says that "{who}" declined unknown {hospital} "{id}"; write the {hospital}'s id after the word, or use {field}`,
				a.GetDoctor(), a.GetDeclined(), r.fields.Decline))
	case a.GetDeclined() == a.GetHospital():
		r.problems.Add(r.fields.Keep,
			problem.Contradiction.Says(`says that "{who}" both has and declined "{id}"`, a.GetDoctor(), a.GetHospital()))
	case r.market.CoupleOf(d) == nil:
		r.declinePlace(d, a.GetDeclined(), "")
	}
}

func (r *reviser) keepPlace(d int32, a *pb.Assignment, found *misfits) {
	doctor := r.instance.GetDoctors()[d]
	h := r.market.LookUpHospital(a.GetHospital())
	switch {
	case h < 0:
		found.goneHospitals = append(found.goneHospitals, a.GetHospital())
	case doctor.GetWithdrawn() || r.instance.GetHospitals()[h].GetWithdrawn():
	case !r.market.Hospitals[h].IsSpec && rules.AtHospital.Refuses(rules.Secured, rules.NotASpec):
		found.atOtherOracles = append(found.atOtherOracles, a.GetHospital())
	case r.market.Hospitals[h].OffersContracts() || r.market.Hospitals[h].Lends():
		found.withTerms = append(found.withTerms, a.GetHospital())
	default:
		doctor.Secured = a.GetHospital()
		if r.market.Entry(d, h) < 0 && !a.GetFilled() {
			found.unranked = append(found.unranked, doctor.GetId())
		}
	}
}

// declinePlace leaves a doctor waiting only for the other hospitals that they rank at least as high as one.
func (r *reviser) declinePlace(d int32, hospital, contract string) {
	doctor := r.instance.GetDoctors()[d]
	doctor.Secured = ""
	doctor.Declined = hospital
	place := slices.Index(doctor.GetRanking(), hospital)
	contracts := doctor.GetContracts()
	for i := range contracts {
		if doctor.GetRanking()[i] == hospital && contracts[i] == contract {
			place = i
		}
	}
	if place < 0 {
		return
	}
	end := place + 1
	ranks := doctor.GetRanks()
	for end < len(ranks) && ranks[end] == ranks[place] {
		end++
	}
	doctor.Ranking = slices.Concat(doctor.GetRanking()[:place], doctor.GetRanking()[place+1:end])
	if len(ranks) > 0 {
		doctor.Ranks = slices.Concat(ranks[:place], ranks[place+1:end])
	}
	if len(contracts) > 0 {
		doctor.Contracts = slices.Concat(contracts[:place], contracts[place+1:end])
	}
}

func (r *reviser) report(found misfits) {
	distinct := func(ids []string) []string { return slices.Compact(slices.Sorted(slices.Values(ids))) }
	if len(found.atOtherOracles) > 0 {
		r.problems.Add(r.fields.Keep,
			problem.NotCombinable.Says("cannot secure places at {a hospital} whose oracle is not ranked or a valuation: {ids}",
				problem.List(distinct(found.atOtherOracles))))
	}
	if len(found.withTerms) > 0 {
		r.problems.Add(r.fields.Keep, problem.NotCombinable.Says("cannot secure places where there are contracts or lent seats, since "+
			"a secured place promises neither its terms nor its seat: {ids}", problem.List(distinct(found.withTerms))))
	}
	if len(found.withSeveral) > 0 {
		r.problems.Add(r.fields.Keep, problem.NotCombinable.Says("cannot secure the places of those who take several, since {a doctor} "+
			"has one secured place at most: {ids}", problem.List(found.withSeveral)))
	}

	warn := func(text string) { r.warnings = append(r.warnings, r.fields.Keep+": "+text) }
	if len(found.goneDoctors) > 0 {
		warn("these doctors are not in this market, so their places are free: " + problem.List(found.goneDoctors))
	}
	if len(found.newDoctors) > 0 {
		warn("these doctors are not in that result, and so apply as newcomers: " + problem.List(found.newDoctors))
	}
	if gone := distinct(found.goneHospitals); len(gone) > 0 {
		hospitals := make([]string, len(r.market.Hospitals))
		for h := range hospitals {
			hospitals[h] = r.market.Hospitals[h].ID
		}
		warn("these hospitals are not in this market, so nobody keeps a place there: " +
			problem.List(gone) + problem.Suggest(gone[0], slices.Values(hospitals)))
	}
	if len(found.unranked) > 0 {
		warn(fmt.Sprintf("these doctors keep a place that they do not rank; if they have turned it down, use %s: %s",
			r.fields.Decline, problem.List(found.unranked)))
	}
}
