package callback

import (
	"context"
	"fmt"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// SpecHost answers a hospital's queries from its spec in a market of its own. It is safe for concurrent use.
type SpecHost struct {
	market   *market.Market
	hospital int32
	lottery  *market.Lottery
	steps    int64

	// These are bound to the terms of the last query: the seats that it stated, and whom it required.
	mu       sync.Mutex
	seats    int
	required []int32
	pool     *Pool
	local    oracle.Local
}

// NewSpecHost returns the host of one hospital. Where the spec is substitutable by construction, it
// breaks ties in compare and choose as the options would.
func NewSpecHost(m *market.Market, h int32, options *pb.Options) (*SpecHost, error) {
	hospital := &m.Hospitals[h]
	if hospital.Callback != nil {
		return nil, fmt.Errorf("hospital %s is a callback here too; its own file must hold its ranked, valuation or table oracle",
			problem.Quote(hospital.ID))
	}
	if hospital.IsProcedure() || hospital.PaysSalaries {
		return nil, fmt.Errorf("hospital %s has categories, cutoffTies or salaries, which no query can ask about; upload it with the market",
			problem.Quote(hospital.ID))
	}
	return &SpecHost{market: m, hospital: h, lottery: m.Lottery(options), steps: options.GetMaxSearchSteps()}, nil
}

// bindTo follows a query's terms. It returns those whom that requires and the spec's file lacks, who take seats all the same.
func (s *SpecHost) bindTo(q *pb.Query) (strangers []string) {
	var required []int32
	for _, name := range q.GetChoose().GetRequired() {
		if d := s.market.LookUpDoctor(name); d >= 0 {
			required = append(required, d)
		} else {
			strangers = append(strangers, name)
		}
	}
	hospital := &s.market.Hospitals[s.hospital]
	seats := hospital.Capacity
	if q.Capacity != nil {
		seats = min(seats, int(q.GetCapacity()))
	}
	if seats != oracle.Unlimited {
		seats = max(0, seats-len(strangers))
	}
	if s.pool != nil && seats == s.seats && slices.Equal(required, s.required) {
		return strangers
	}

	m := s.market
	if seats != hospital.Capacity || len(required) > 0 {
		m = m.HeldTo(s.hospital, required, seats)
	}
	bound := m.NewBinder().BindByLuck(s.hospital, oracle.Everyone(len(m.Doctors)), s.lottery)
	s.seats = seats
	s.required = required
	s.pool = NewPool(m, hospital.ID, bound.Pool)
	s.local = oracle.Local{Preference: bound.Preference, BreakTies: oracle.Proven(bound.Preference), Steps: s.steps}
	return strangers
}

// SetsOf returns the one or two sets that a query names.
func SetsOf(q *pb.Query) (first, second []string) {
	switch KindOf(q) {
	case oracle.Verify:
		return q.GetVerify().GetDoctors(), nil
	case oracle.Compare:
		return q.GetCompare().GetA().GetDoctors(), q.GetCompare().GetB().GetDoctors()
	case oracle.Value:
		return q.GetValue().GetDoctors(), nil
	default:
		return q.GetChoose().GetDoctors(), q.GetChoose().GetKeep()
	}
}

// Answer answers one query. A set that holds an unacceptable doctor is infeasible.
func (s *SpecHost) Answer(ctx context.Context, q *pb.Query) (*pb.Answer, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	first, second := SetsOf(q)
	for _, name := range slices.Concat(first, second) {
		if s.market.Hospitals[s.hospital].AcceptsUnlisted && s.market.LookUpDoctor(name) < 0 {
			return nil, fmt.Errorf("a query names doctor %s, who is acceptable by acceptUnlisted but is not in the spec's file; "+
				"add them, with their tags", problem.Quote(name))
		}
	}
	strangers := s.bindTo(q)
	a, acceptsA := s.pool.set(first)
	b, acceptsB := s.pool.set(second)
	kind := KindOf(q)
	if kind == oracle.Choose || acceptsA && acceptsB {
		answers, err := s.local.Ask(ctx, []oracle.Query{{Kind: kind, A: a, B: b}})
		if err != nil {
			return nil, err
		}
		answer := s.pool.message(q, answers[0])
		if chosen := answer.GetChosen(); chosen != nil {
			chosen.Doctors = append(chosen.Doctors, strangers...)
		}
		return answer, nil
	}
	answer := oracle.Answer{Infeasible: true}
	if acceptsA && s.local.Preference.Feasible(a) {
		answer.Order = 1
	} else if acceptsB && s.local.Preference.Feasible(b) {
		answer.Order = -1
	}
	return s.pool.message(q, answer), nil
}
