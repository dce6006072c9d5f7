package service

import (
	"cmp"
	"context"
	"fmt"

	"go.uber.org/zap"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/journal"
	"github.com/matchd/matchd/internal/store/matches"
)

// TakeBackAnswer implements the RPC.
func (s *Service) TakeBackAnswer(ctx context.Context, r *pb.TakeBackAnswerRequest) (*pb.TakeBackAnswerResponse, error) {
	host, err := s.host(ctx, r.GetId(), r.GetHospital())
	if err != nil {
		return nil, err
	}
	if r.GetQueryId() == "" {
		return nil, problem.Missing.Says("is missing").In("queryId")
	}
	changed, err := s.correct(ctx, "answer taken back", journal.Correction{Host: host, QueryID: r.GetQueryId()})
	return &pb.TakeBackAnswerResponse{TakenBack: changed}, err
}

// SetOrder implements the RPC.
func (s *Service) SetOrder(ctx context.Context, r *pb.SetOrderRequest) (*emptypb.Empty, error) {
	host, err := s.host(ctx, r.GetId(), r.GetHospital())
	if err != nil {
		return nil, err
	}
	correction := journal.Correction{Host: host}
	if r.GetOrder() != nil {
		correction.Order, err = s.acceptOrder(ctx, host, r.GetOrder())
		if err != nil {
			return nil, err
		}
	}
	_, err = s.correct(ctx, "order set", correction)
	return &emptypb.Empty{}, err
}

func (s *Service) correct(ctx context.Context, action string, c journal.Correction) (changed bool, _ error) {
	c.ByOperator = isByOrganiser(ctx)
	c.Queued = s.Queued
	changed, err := s.store(ctx).Correct(ctx, c)
	if changed {
		s.logAction(ctx, action, zap.String("match", c.Host.MatchID), zap.String("hospital", c.Host.Hospital))
		s.eraseDeleted(ctx)
	}
	return changed, err
}

// isByOrganiser goes by the token and not by the role, which on a server with no keys is an operator's for a host too.
func isByOrganiser(ctx context.Context) bool { return auth.CallerOf(ctx).Host == nil }

// acceptOrder checks an order against the hospital's applicants and its seats, and returns it as it is stored.
func (s *Service) acceptOrder(ctx context.Context, host matches.Host, given *pb.StandingOrder) (*pb.StandingOrder, error) {
	if p := market.UnknownField(given); p != nil {
		return nil, p.In("order")
	}
	isStandIn := isByOrganiser(ctx)
	switch {
	case given.GetClosed() && !isStandIn:
		return nil, problem.NotApplicable.Says("is for the organiser; to take nobody, give an empty ranking").In("order.closed")
	case given.GetClosed() && (given.Seats != nil || len(given.GetRanking()) > 0):
		return nil, problem.Contradiction.Says("takes the place of a ranking and seats").In("order.closed")
	case given.GetClosed():
		return &pb.StandingOrder{Closed: true, StandIn: true}, nil
	}

	_, about, done, err := s.applicantsOf(ctx, host)
	if err != nil {
		return nil, err
	}
	defer done()
	seats := cmp.Or(given.Seats, about.Seats)
	switch {
	case seats == nil:
		return nil, problem.Missing.Says("is missing, and the {hospital} has stated none").In("order.seats")
	case *seats < 0:
		return nil, problem.OutOfRange.Says("cannot be negative").In("order.seats")
	case about.Seats != nil && *seats > about.GetSeats():
		return nil, problem.OutOfRange.Says("is more than the {seats} that it has", fmt.Sprint(about.GetSeats())).In("order.seats")
	}
	return &pb.StandingOrder{Ranking: given.GetRanking(), Seats: seats, StandIn: isStandIn}, checkRanking(given.GetRanking(), about)
}

func checkRanking(ranking []string, about *pb.ListApplicantsResponse) error {
	isListed := map[string]bool{}
	for _, applicant := range about.GetApplicants() {
		isListed[applicant.GetId()] = false
	}
	for i, id := range ranking {
		field := fmt.Sprintf("order.ranking[%d]", i)
		switch isRepeated, hasApplied := isListed[id]; {
		case !hasApplied:
			return problem.UnknownID.Says(`"{id}" is not one of its applicants`, id).In(field)
		case isRepeated:
			return problem.Duplicate.Says(`"{id}" is listed twice`, id).In(field)
		}
		isListed[id] = true
	}
	return nil
}

// takeEarlierAnswers has a new match start with another's answers.
func (s *Service) takeEarlierAnswers(ctx context.Context, asked *pb.EarlierAnswers, match *matches.NewMatch) error {
	const field = "earlierAnswers.matchId"
	if err := market.CheckID(field, asked.GetMatchId()); err != nil {
		return err
	}
	earlier, err := s.store(ctx).Match(ctx, asked.GetMatchId())
	if err != nil {
		return err
	}
	if earlier.InstanceKey != match.Instance.Key {
		return problem.OtherMarket.Says(`is a match of the instance "{id}"`, earlier.Message.GetInstanceId()).In(field)
	}
	for _, hospital := range asked.GetWithoutOrders() {
		if match.Tokens[hospital] == nil {
			return problem.UnknownID.Says(`"{id}" is no callback {hospital}`, hospital).In("earlierAnswers.withoutOrders")
		}
	}
	match.Request.EarlierAnswers = asked
	match.Prepare = journal.CopyAnswers(ctx, earlier.Key, asked)
	return nil
}
