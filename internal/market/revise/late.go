package revise

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// addLate adds the late applicants to an instance, and returns the market that it then compiles to.
func (r *Revision) addLate(instance *pb.Instance, m *market.Market) (_ *market.Market, warnings []string, _ error) {
	changes := r.Changes
	if len(changes.GetAddDoctors())+len(changes.GetStandings()) == 0 {
		return m, nil, nil
	}
	problems := &problem.Error{}
	isLate := map[string]bool{}
	for i, doctor := range changes.GetAddDoctors() {
		if !isLate[doctor.GetId()] && r.takeLateRanking(instance, m, doctor) {
			isLate[doctor.GetId()] = true
			continue
		}
		if isLate[doctor.GetId()] || m.LookUpDoctor(doctor.GetId()) >= 0 {
			problems.Add(fmt.Sprintf("changes.addDoctors[%d].id", i), problem.Duplicate.Says(`there is {a doctor} "{id}" already`, doctor.GetId()))
		}
		isLate[doctor.GetId()] = true
		instance.Doctors = append(instance.Doctors, proto.CloneOf(doctor))
	}
	for i, standing := range changes.GetStandings() {
		field := fmt.Sprintf("changes.standings[%d]", i)
		owner, isFound := m.Given().FindSeatOwner(standing.GetHospital(), field+".hospital", problems)
		p := market.UnknownField(standing)
		if p == nil && !isLate[standing.GetDoctor()] {
			p = problem.UnknownID.Says(`is of "{id}", who is not among changes.addDoctors`, standing.GetDoctor())
		}
		if p == nil && isFound {
			p = addStanding(instance, m.Given(), owner, standing)
		}
		if p != nil {
			problems.Add(field, p)
		}
	}
	if err := problems.OrNil(); err != nil {
		return nil, nil, err
	}
	grown, err := market.Compile(instance, limits.Local())
	if err != nil {
		return nil, nil, err
	}
	return grown, warnOfUnlisted(grown.Given(), changes.GetAddDoctors()), nil
}

// takeLateRanking reports whether it has given a ranking to a doctor who had none. They leave the result before, since they were in no
// draw, and so come as any newcomer does.
func (r *Revision) takeLateRanking(instance *pb.Instance, m *market.Market, late *pb.Doctor) bool {
	d := m.LookUpDoctor(late.GetId())
	if !r.TakesLateRankings || d < 0 || len(m.Given().Ranking(d)) > 0 || m.Given().CoupleOf(d) != nil || m.HasWithdrawn(d) {
		return false
	}
	isTheirs := func(a *pb.Assignment) bool { return a.GetDoctor() == late.GetId() }
	if at := slices.IndexFunc(r.Earlier.GetAssignments(), isTheirs); at >= 0 && r.Earlier.GetAssignments()[at].Hospital == nil {
		r.Earlier = proto.CloneOf(r.Earlier)
		r.Earlier.Assignments = slices.Delete(r.Earlier.Assignments, at, at+1)
	}
	doctor := instance.GetDoctors()[d]
	doctor.Ranking = late.GetRanking()
	doctor.Ranks = late.GetRanks()
	doctor.Contracts = late.GetContracts()
	return true
}

// warnOfUnlisted names the hospitals that a late applicant ranks in vain.
func warnOfUnlisted(m *market.Market, late []*pb.Doctor) (warnings []string) {
	binder := m.NewBinder()
	for _, doctor := range late {
		d := m.LookUpDoctor(doctor.GetId())
		if ids := rankedInVain(m, binder, d); len(ids) > 0 {
			labels := make([]string, len(ids))
			for i, id := range ids {
				labels[i] = m.HospitalLabel(m.LookUpHospital(id))
			}
			warnings = append(warnings, fmt.Sprintf("these %s cannot take %s, who was given no standing there, or too poor a score: %s",
				m.Terms().GetHospitals(), problem.Quote(cmp.Or(m.DoctorName(d), m.Doctors[d])), problem.List(labels)))
		}
	}
	return warnings
}

// RankedInVain returns the ids of the hospitals that a doctor ranks, and that do not accept them.
func RankedInVain(m *market.Market, d int32) []string { return rankedInVain(m, m.NewBinder(), d) }

func rankedInVain(m *market.Market, binder *market.Binder, d int32) (ids []string) {
	for _, h := range m.Ranking(d) {
		if len(binder.BindAsWritten(h, []int32{d}).Pool) == 0 && !m.Hospitals[h].Withdrawn {
			ids = append(ids, m.Hospitals[h].ID)
		}
	}
	return ids
}

// order points to a ranking within an instance.
type order struct {
	ranking *[]string
	ranks   *[]int32
	scores  *pb.Scores
}

func addStanding(instance *pb.Instance, m *market.Market, owner market.SeatOwner, standing *pb.Standing) *problem.Problem {
	if owner.Cap >= 0 {
		shared := instance.GetSharedCaps()[owner.Cap]
		return order{&shared.Ranking, &shared.Ranks, shared.GetScores()}.addIfRanked(standing)
	}
	oracle := instance.GetHospitals()[owner.Hospital].GetOracle()
	ranked := oracle.GetRanked()
	switch shared := m.Hospitals[owner.Hospital].SharedCap; {
	case oracle.GetValuation() != nil:
		return addValue(oracle.GetValuation(), standing)
	case ranked == nil:
		return problem.NotApplicable.Says(`"{id}" has neither a ranking nor values`, standing.GetHospital())
	case owner.Category >= 0:
		category := ranked.GetCategories()[owner.Category]
		return order{&category.Ranking, &category.Ranks, nil}.addIfRanked(standing)
	case len(ranked.GetRanking()) == 0 && shared != nil && shared.ListsAnyone():
		return problem.NotApplicable.Says(`"{id}" goes by the ranking of its shared cap, so name "{cap}"`, standing.GetHospital(), shared.ID)
	default:
		return order{&ranked.Ranking, &ranked.Ranks, ranked.GetScores()}.add(standing)
	}
}

func addValue(valuation *pb.Valuation, standing *pb.Standing) *problem.Problem {
	if standing.Value == nil || standing.Rank != nil || standing.Score != nil {
		return problem.Missing.Says(`"{id}" goes by values, so give just a value`, standing.GetHospital())
	}
	put := func(numbers *map[string]float64, number float64) {
		if *numbers == nil {
			*numbers = map[string]float64{}
		}
		(*numbers)[standing.GetDoctor()] = number
	}
	put(&valuation.Values, standing.GetValue())
	switch {
	case valuation.GetBudget() != nil:
		put(&valuation.Budget.Costs, standing.GetCost())
	case standing.GetCost() != 0:
		return problem.NotApplicable.Says(`has a cost, and "{id}" has no budget`, standing.GetHospital())
	}
	return nil
}

// addIfRanked is for a cap or a category, where an empty ranking has a meaning that one name would change.
func (o order) addIfRanked(standing *pb.Standing) *problem.Problem {
	if len(*o.ranking) == 0 {
		return problem.NotApplicable.Says(`"{id}" has no ranking of its own`, standing.GetHospital())
	}
	return o.add(standing)
}

func (o order) add(standing *pb.Standing) *problem.Problem {
	ranks := slices.Clone(*o.ranks)
	for len(ranks) < len(*o.ranking) {
		ranks = append(ranks, int32(len(ranks))+1)
	}
	byName := len(ranks) - len(o.scores.GetNumbers())
	switch {
	case standing.Value != nil || (standing.Rank == nil) == (standing.Score == nil):
		return problem.Missing.Says(`"{id}" has a ranking, so give a rank or else a score`, standing.GetHospital())
	case standing.Score != nil && o.scores == nil:
		return problem.NotApplicable.Says(`has a score, and the ranking of "{id}" has none; give a rank`, standing.GetHospital())
	case standing.Score != nil:
		o.addByScore(standing.GetDoctor(), standing.GetScore(), ranks, byName)
		return nil
	case standing.GetRank() < 1:
		return problem.OutOfRange.Says("must have a rank of at least 1")
	}
	place, isTaken := slices.BinarySearch(ranks, standing.GetRank())
	isTied := standing.GetTied() && isTaken
	if len(o.scores.GetNumbers()) > 0 && (place > byName || place == byName && isTied) {
		return problem.NotApplicable.Says(`from that rank on, "{id}" goes by scores; give a score`, standing.GetHospital())
	}
	o.insert(standing.GetDoctor(), place, isTied, ranks)
	return nil
}

func (o order) addByScore(doctor string, score float64, ranks []int32, byName int) {
	better := func(a, b float64) int {
		if o.scores.GetLowerIsBetter() {
			return cmp.Compare(a, b)
		}
		return cmp.Compare(b, a)
	}
	if o.scores.WorstAccepted != nil && better(score, o.scores.GetWorstAccepted()) > 0 {
		if o.scores.Refused == nil {
			o.scores.Refused = map[string]float64{}
		}
		o.scores.Refused[doctor] = score
		return
	}
	place, isTied := slices.BinarySearchFunc(o.scores.GetNumbers(), score, better)
	o.scores.Numbers = slices.Insert(slices.Clone(o.scores.GetNumbers()), place, score)
	o.insert(doctor, byName+place, isTied, ranks)
}

// insert puts a doctor before the one at a place, or last among those who tie with that one.
func (o order) insert(doctor string, place int, isTied bool, ranks []int32) {
	rank := int32(1)
	switch {
	case isTied:
		rank = ranks[place]
		for place < len(ranks) && ranks[place] == rank {
			place++
		}
	case place < len(ranks):
		rank = ranks[place]
		for later := place; later < len(ranks); later++ {
			ranks[later]++
		}
	case place > 0:
		rank = ranks[place-1] + 1
	}
	*o.ranking = slices.Insert(slices.Clone(*o.ranking), place, doctor)
	if isTied || len(*o.ranks) > 0 {
		*o.ranks = slices.Insert(ranks, place, rank)
	}
}
