package solver

import (
	"context"
	"fmt"
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/problem"
)

// Choose finds one hospital's best subset. Of the request it reads the hospital, among and prices.
func Choose(ctx context.Context, m *market.Market, request *pb.ChooseRequest, o *pb.Options) (*pb.ChooseResponse, error) {
	problems := &problem.Error{}
	h := m.FindHospital(request.GetHospital(), "hospital", problems)
	candidates := offered(m, request.GetAmong(), problems)
	var prices map[int32]int64
	if h >= 0 {
		prices = compilePrices(m, &m.Hospitals[h], request.GetPrices(), problems)
		if m.Hospitals[h].Callback != nil {
			problems.Add("hospital",
				problem.NotApplicable.Says(`"{id}" answers by callback, and can be asked only in a match`, request.GetHospital()))
		}
	}
	if err := problems.OrNil(); err != nil {
		return nil, err
	}
	if err := CheckCombination(m.Hospitals[h].CountRules(), o); err != nil {
		return nil, err
	}

	bound := m.NewBinder().BindByLuck(h, candidates, m.Lottery(o))
	if valuing, values := bound.Preference.(oracle.Valuing); values && len(prices) > 0 {
		for i, d := range bound.Pool {
			valuing.Charge(int32(i), prices[d])
		}
	}
	steps := oracle.ShareOfSteps(o.GetMaxSearchSteps(), 1)
	chooser := hospital{id: request.GetHospital(), budget: query.NewBudget(o.GetMaxQueries())}
	chooser.chooseByPreference(ctx, bound.Preference, o, steps)
	chosen, _, err := chooser.Offer(ctx, nil)
	if err != nil {
		return nil, err
	}

	verdict := pb.Verdict_VERDICT_STABLE // What a procedure chooses is its choice by definition.
	if !m.Hospitals[h].IsProcedure() {
		verdict, _, err = audit.Set(bound.Preference, oracle.SetOf(chosen...), oracle.NewWork(ctx, steps))
	}
	if err != nil {
		return nil, err
	}
	counts := chooser.counts(1)
	return &pb.ChooseResponse{
		Doctors:      names(m, bound.Pool, chosen),
		Exact:        verdict == pb.Verdict_VERDICT_STABLE,
		Queries:      setCounts(&pb.QueryCounts{}, counts),
		CriticalSets: counts.CriticalSets,
	}, ctx.Err()
}

// names returns the ids of a set of a pool's doctors.
func names(m *market.Market, pool, set []int32) []string {
	return m.Names(oracle.Select(pool, set))
}

func offered(m *market.Market, among *pb.DoctorSet, problems *problem.Error) []int32 {
	if among == nil {
		return oracle.Everyone(len(m.Doctors))
	}
	var doctors []int32
	named := map[int32]bool{}
	for i, id := range among.GetDoctors() {
		field := fmt.Sprintf("among.doctors[%d]", i)
		d := m.FindDoctor(id, field, problems)
		if d >= 0 && named[d] {
			problems.Add(field, problem.Duplicate.Says(`names {doctor} "{id}" a second time`, id))
		}
		doctors = append(doctors, d)
		named[d] = true
	}
	return doctors
}

func compilePrices(m *market.Market, h *market.Hospital, given map[string]float64, problems *problem.Error) map[int32]int64 {
	if len(given) == 0 {
		return nil
	}
	if !h.TakesPrices {
		problems.Add("prices", problem.NotApplicable.Says(`need a valuation, and "{id}" has a {kind} oracle`, h.ID, h.Kind))
		return nil
	}
	prices := make(map[int32]int64, len(given))
	headroom := h.PriceHeadroom
	for _, id := range slices.Sorted(maps.Keys(given)) {
		field := "prices[" + problem.Quote(id) + "]"
		price, cause := market.Millionths(given[id])
		if cause != nil {
			problems.Add(field, cause)
		}
		prices[m.FindDoctor(id, field, problems)] = price
		headroom = max(headroom-max(price, -price), -1)
	}
	if headroom < 0 {
		problems.Add("prices", problem.OutOfRange.Says("with the valuation's numbers their magnitudes sum past 10^12, so a sum could overflow"))
	}
	return prices
}
