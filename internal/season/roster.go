// Package season has the rules of a season: who may say what and when, how rankings become a market and replies its changes, and what
// each participant is shown. It reads and writes nothing itself.
package season

import (
	"fmt"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/seasons"
)

// Roster is a season's roster, compiled. It never changes, and is safe for concurrent use.
type Roster struct {
	*pb.Roster
	Market *market.Market
	// ranksOwn holds ids of hospitals, and the others of doctors.
	ranksOwn, isFixed, isTogether map[string]bool
	listed                        []listed // by hospital
}

// listed is whom a hospital names, as sorted numbers of doctors.
type listed struct {
	own        []int32
	byCategory [][]int32
}

// MaxTextBytes bounds a description, an introduction and a template.
const MaxTextBytes = 16 << 10

// NewRoster checks a roster.
func NewRoster(message *pb.Roster, l limits.Limits) (*Roster, error) {
	instance := message.GetInstance()
	if len(instance.GetDoctors()) == 0 || len(instance.GetHospitals()) == 0 {
		return nil, problem.Missing.Says("must be the roster, with {doctors} and {hospitals}").In("instance")
	}
	if instance.GetHistory() != nil {
		return nil, problem.NotApplicable.Says("is a later round, and a season starts before the first").In("instance")
	}
	m, err := market.Compile(instance, l)
	if err != nil {
		return nil, err
	}

	r := &Roster{Roster: message, Market: m, ranksOwn: map[string]bool{}, isFixed: map[string]bool{}, isTogether: map[string]bool{}}
	problems := &problem.Error{}
	for _, id := range message.GetRankingHospitals() {
		r.ranksOwn[id] = true
		if h := m.FindHospital(id, "rankingHospitals", problems); h >= 0 && r.oracleOf(h).GetRanked() == nil {
			problems.Add("rankingHospitals", problem.NotApplicable.Says(`"{id}" does not go by a ranking, so it cannot give one`, id))
		}
	}
	for _, id := range message.GetFixedDoctors() {
		r.isFixed[id] = true
		m.FindDoctor(id, "fixedDoctors", problems)
	}
	for _, id := range message.GetTogetherDoctors() {
		r.isTogether[id] = true
		m.FindDoctor(id, "togetherDoctors", problems)
	}
	for _, id := range slices.Sorted(maps.Keys(message.GetDescriptions())) {
		m.FindHospital(id, "descriptions", problems)
		checkLength(fmt.Sprintf("descriptions[%s]", problem.Quote(id)), message.GetDescriptions()[id], MaxTextBytes, problems)
	}
	for h := range int32(len(m.Hospitals)) {
		r.listed = append(r.listed, r.listedAt(h))
	}
	return r, problems.OrNil()
}

func checkLength(field, text string, most int, problems *problem.Error) {
	if len(text) > most {
		problems.Add(field, problem.OutOfRange.Says("is longer than {limit} bytes", fmt.Sprint(most)))
	}
}

func (r *Roster) oracleOf(h int32) *pb.Oracle { return r.GetInstance().GetHospitals()[h].GetOracle() }

func (r *Roster) listedAt(h int32) (l listed) {
	numbers := func(ids []string) []int32 {
		doctors := make([]int32, len(ids))
		for i, id := range ids {
			doctors[i] = r.Market.LookUpDoctor(id)
		}
		slices.Sort(doctors)
		return doctors
	}

	oracle := r.oracleOf(h)
	ids := slices.AppendSeq(slices.Clone(oracle.GetRanked().GetRanking()), maps.Keys(oracle.GetValuation().GetValues()))
	for _, position := range oracle.GetValuation().GetPositions() {
		ids = slices.AppendSeq(ids, maps.Keys(position.GetValues()))
	}
	for _, set := range oracle.GetTable().GetSets() {
		ids = append(ids, set.GetDoctors()...)
	}
	hospital := &r.Market.Hospitals[h]
	if oracle.GetRanked() != nil && len(ids) == 0 && hospital.SharedCap != nil && !r.ranksOwn[hospital.ID] {
		caps := r.GetInstance().GetSharedCaps()
		ids = caps[slices.IndexFunc(caps, func(shared *pb.SharedCap) bool { return shared.GetId() == hospital.SharedCap.ID })].GetRanking()
	}
	l.own = numbers(ids)
	for _, category := range oracle.GetRanked().GetCategories() {
		l.byCategory = append(l.byCategory, numbers(category.GetRanking()))
	}
	return l
}

// termsFor returns the contracts on which a hospital might take a doctor, of which "" is the plain place. With none they are not eligible.
func (r *Roster) termsFor(d, h int32) (contracts []string) {
	hospital := &r.Market.Hospitals[h]
	oracle := r.oracleOf(h)
	names := func(list []int32) bool {
		_, isListed := slices.BinarySearch(list, d)
		return isListed || hospital.AcceptsUnlisted || r.Market.SecuredAt(d) == h
	}
	isYetToRank := r.ranksOwn[hospital.ID] && len(r.listed[h].own) == 0
	isAcceptable := names(r.listed[h].own) || isYetToRank || hospital.Callback != nil
	isPlain := len(hospital.Categories) == 0
	switch {
	case hospital.Withdrawn, isPlain && !isAcceptable:
		return nil
	case len(oracle.GetValuation().GetSalaries()) > 0:
		return slices.Sorted(maps.Keys(oracle.GetValuation().GetSalaries()))
	case isPlain:
		return []string{""}
	}

	for c, category := range oracle.GetRanked().GetCategories() {
		own := r.listed[h].byCategory[c]
		if !r.Market.IsEligible(d, h, &hospital.Categories[c]) || len(own) > 0 && !names(own) || len(own) == 0 && !isAcceptable {
			continue
		}
		contracts = append(contracts, category.GetContracts()...)
		if len(category.GetContracts()) == 0 {
			contracts = append(contracts, "")
		}
	}
	slices.Sort(contracts)
	return slices.Compact(contracts)
}

// ChoicesOf returns the hospitals that a doctor is eligible for.
func (r *Roster) ChoicesOf(d int32) (choices []*pb.Choice) {
	onlyPlain := r.Market.CoupleOf(d) != nil
	for h := range int32(len(r.Market.Hospitals)) {
		contracts := r.termsFor(d, h)
		if len(contracts) == 0 || onlyPlain && contracts[0] != "" {
			continue
		}
		if onlyPlain || slices.Equal(contracts, []string{""}) {
			contracts = nil
		}
		hospital := &r.Market.Hospitals[h]
		choices = append(choices, &pb.Choice{
			Id: hospital.ID, Name: hospital.Name, Description: r.GetDescriptions()[hospital.ID], Seats: seatsOf(hospital),
			Contracts: contracts, Secured: r.Market.SecuredAt(d) == h,
		})
	}
	return choices
}

func seatsOf(hospital *market.Hospital) *int32 {
	if hospital.Capacity == oracle.Unlimited {
		return nil
	}
	return new(int32(hospital.Capacity))
}

// Participants returns everyone on the roster, each with any ranking that it gives them.
func (r *Roster) Participants() []*seasons.Participant {
	instance := r.GetInstance()
	all := make([]*seasons.Participant, 0, len(instance.GetDoctors())+len(instance.GetHospitals()))
	for _, doctor := range instance.GetDoctors() {
		p := NewDoctor(doctor)
		p.Message.Ranks = !doctor.GetWithdrawn() && !r.isFixed[doctor.GetId()] && (doctor.Places == nil || doctor.GetPlaces() > 0)
		all = append(all, p)
	}
	for _, family := range instance.GetCouples() {
		for _, id := range family.GetDoctors() {
			all[r.Market.LookUpDoctor(id)].Message.Family = family.GetDoctors()
		}
		if first := family.GetDoctors()[0]; len(family.GetRanking()) > 0 {
			all[r.Market.LookUpDoctor(first)].Ranking.Entry = &pb.Entry{Doctor: &first, FamilyRanking: family.GetRanking(),
				Source: pb.Source_SOURCE_ROSTER}
		}
	}
	for _, hospital := range instance.GetHospitals() {
		all = append(all, &seasons.Participant{Message: &pb.Participant{
			Hospital: new(hospital.GetId()), Name: hospital.GetName(), Ranks: r.ranksOwn[hospital.GetId()] && !hospital.GetWithdrawn(),
		}})
	}
	return all
}

// NewDoctor returns the participant that a doctor is.
func NewDoctor(doctor *pb.Doctor) *seasons.Participant {
	id := doctor.GetId()
	p := &seasons.Participant{Message: &pb.Participant{Doctor: &id, Name: doctor.GetName(), Address: doctor.GetAddress()}}
	if len(doctor.GetRanking()) > 0 {
		p.Ranking.Entry = &pb.Entry{
			Doctor: &id, Ranking: doctor.GetRanking(), Ranks: doctor.GetRanks(), Contracts: doctor.GetContracts(), Source: pb.Source_SOURCE_ROSTER,
		}
	}
	return p
}

// CheckRules refuses a roster whose rules would not combine, with each other or with some options, once people have ranked. Otherwise
// that would show only at the draw.
func (r *Roster) CheckRules(options *pb.Options) error {
	trial := proto.CloneOf(r.GetInstance())
	someone := &pb.Doctor{Id: "\x00someone"}
	trial.Doctors = append(trial.Doctors, someone)
	for h, hospital := range trial.GetHospitals() {
		for _, contract := range r.Market.Hospitals[h].Terms() {
			if len(someone.GetRanking()) == 0 && contract != "" && r.Market.Hospitals[h].Offers(contract) {
				someone.Ranking = []string{hospital.GetId()}
				someone.Contracts = []string{contract}
			}
		}
		if ranked := hospital.GetOracle().GetRanked(); r.ranksOwn[hospital.GetId()] {
			setRanking(ranked, &pb.Entry{Ranking: []string{someone.GetId(), trial.GetDoctors()[0].GetId()}})
		}
	}
	m, err := market.Compile(trial, limits.Local())
	if err != nil {
		return err
	}
	if err := solver.CheckCombination(m.Count(), options); err != nil {
		return err
	}
	return solver.CheckProposer(m.CallbackTies(), options)
}
