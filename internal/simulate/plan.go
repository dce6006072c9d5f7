package simulate

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

// Source is a market as it was given, with options as they were given. The instance is needed only to ask "what if", which
// changes it.
type Source struct {
	Instance *pb.Instance
	Market   *market.Market
	Options  *pb.Options
}

// Prepare resolves the options of one source or two, and has any doctor who asks "what if" join each. A second source with no
// market or no options has the first's. The field is what errors call the plan.
func Prepare(plan *pb.SimulationPlan, field string, l limits.Limits, sources ...Source) (Plan, error) {
	draws, err := DrawsOf(plan, field)
	if err != nil {
		return Plan{}, err
	}

	p := Plan{Draws: draws, Doctor: plan.GetWhatIf().GetDoctor().GetId()}
	for i, source := range sources {
		m := source.Market
		switch {
		case m == nil:
			m = p.Scenarios[0].Market
		case plan.GetWhatIf() != nil:
			var warnings []string
			m, warnings, err = withWhatIf(source, plan.GetWhatIf(), field+".whatIf")
			if err != nil {
				return Plan{}, err
			}
			p.Warnings = append(p.Warnings, warnings...)
		case i == 0:
			p.Warnings = problem.Texts(m.Warnings)
		}

		options, err := solver.ResolveFor(m, cmp.Or(source.Options, sources[0].Options), l)
		if err != nil {
			return Plan{}, err
		}
		p.Scenarios = append(p.Scenarios, Scenario{m, options})
	}
	return p, nil
}

// PrepareRequest is Prepare for a request that holds its markets.
func PrepareRequest(r *pb.SimulateRequest, l limits.Limits) (Plan, error) {
	other := r.GetPlan().GetOther()
	if other.GetInstanceId() != "" {
		return Plan{}, problem.NotApplicable.Says("is for CreateMatch; give the instance itself").In("plan.other.instanceId")
	}

	sources := []Source{{Instance: cmp.Or(r.GetInstance(), &pb.Instance{}), Options: r.GetOptions()}}
	if other != nil {
		sources = append(sources, Source{Instance: other.GetInstance(), Options: other.GetOptions()})
	}
	for i := range sources {
		if sources[i].Instance == nil {
			continue
		}
		m, err := market.Compile(sources[i].Instance, l)
		if err != nil {
			return Plan{}, fmt.Errorf("%s%w", []string{"", "plan.other.instance: "}[i], err)
		}
		sources[i].Market = m
	}
	return Prepare(r.GetPlan(), "plan", l, sources...)
}

func withWhatIf(source Source, whatIf *pb.WhatIf, field string) (_ *market.Market, warnings []string, _ error) {
	asker := whatIf.GetDoctor()
	if asker.GetId() == "" || len(asker.GetRanking()) == 0 {
		return nil, nil, problem.Missing.Says("needs an id and a ranking").In(field + ".doctor")
	}

	instance := proto.CloneOf(source.Instance)
	if d := source.Market.LookUpDoctor(asker.GetId()); d >= 0 {
		onlyRanking := &pb.Doctor{Id: asker.GetId(), Ranking: asker.GetRanking(), Ranks: asker.GetRanks(), Contracts: asker.GetContracts()}
		if !proto.Equal(asker, onlyRanking) || len(whatIf.GetStandings()) > 0 || whatIf.Score != nil {
			return nil, nil, problem.Contradiction.Says(`"{id}" is in the market already, so give only their ranking`, asker.GetId()).In(field)
		}
		own := instance.GetDoctors()[d]
		own.Ranking = asker.GetRanking()
		own.Ranks = asker.GetRanks()
		own.Contracts = asker.GetContracts()
		own.Withdrawn = false
	} else {
		changes := &pb.Changes{AddDoctors: []*pb.Doctor{asker}, Standings: slices.Concat(whatIf.GetStandings(), scoredStandings(source, whatIf))}
		if _, err := (revise.Revision{Changes: changes, Fields: revise.MessageFields}).Apply(instance, source.Market); err != nil {
			return nil, nil, err
		}
	}

	m, err := market.Compile(instance, limits.Local())
	if err != nil {
		return nil, nil, err
	}
	if ids := revise.RankedInVain(m, m.LookUpDoctor(asker.GetId())); len(ids) > 0 {
		warnings = []string{"these hospitals take only those whom they list, and this doctor is not among them; give a newcomer a score " +
			"or a standing: " + problem.List(ids)}
	}
	return m, warnings, nil
}

// scoredStandings gives a newcomer's score to each ranking that has scores and that bears on them.
func scoredStandings(source Source, whatIf *pb.WhatIf) (standings []*pb.Standing) {
	add := func(id string, scores *pb.Scores) {
		isGiven := func(s *pb.Standing) bool { return s.GetHospital() == id }
		if whatIf.Score != nil && scores != nil && !slices.ContainsFunc(slices.Concat(whatIf.GetStandings(), standings), isGiven) {
			standings = append(standings, &pb.Standing{Doctor: whatIf.GetDoctor().GetId(), Hospital: id, Score: whatIf.Score})
		}
	}
	for _, id := range whatIf.GetDoctor().GetRanking() {
		h := source.Market.LookUpHospital(id)
		if h < 0 {
			continue
		}
		add(id, source.Instance.GetHospitals()[h].GetOracle().GetRanked().GetScores())
		if shared := source.Market.Hospitals[h].SharedCap; shared != nil {
			add(shared.ID, source.Instance.GetSharedCaps()[shared.Number].GetScores())
		}
	}
	return standings
}
