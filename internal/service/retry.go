package service

import (
	"cmp"
	"context"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

// RetryMatch implements the RPC.
func (s *Service) RetryMatch(ctx context.Context, r *pb.RetryMatchRequest) (*pb.Match, error) {
	if err := checkRetry(r); err != nil {
		return nil, err
	}
	retried, err := s.store(ctx).RetryMatch(ctx, r.GetId(), s.Queued, func(match *pb.Match) error {
		options := match.GetOptions()
		options.AnswerTimeout = cmp.Or(r.GetAnswerTimeout(), options.GetAnswerTimeout())
		options.RunTimeout = cmp.Or(r.GetRunTimeout(), options.GetRunTimeout())
		if asked := r.GetMaxQueries(); asked > 0 {
			options.MaxQueries = s.Limits.Queries.Budget(asked)
			match.Warnings = append(match.Warnings, solver.BudgetWarnings(&pb.Options{MaxQueries: asked}, s.Limits)...)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if retried {
		s.logAction(ctx, "match retried", zap.String("match", r.GetId()))
	}
	return s.GetMatch(ctx, &pb.GetMatchRequest{Id: r.GetId()})
}

func checkRetry(r *pb.RetryMatchRequest) error {
	switch {
	case r.GetMaxQueries() < 0:
		return problem.OutOfRange.Says("cannot be negative").In("maxQueries")
	case !solver.IsValidTimeout(r.GetAnswerTimeout()):
		return problem.OutOfRange.Says("must be positive").In("answerTimeout")
	case !solver.IsValidTimeout(r.GetRunTimeout()):
		return problem.OutOfRange.Says("must be positive").In("runTimeout")
	default:
		return market.CheckID("id", r.GetId())
	}
}

// ExtendMatch implements the RPC.
func (s *Service) ExtendMatch(ctx context.Context, r *pb.ExtendMatchRequest) (*pb.Match, error) {
	if err := market.CheckID("id", r.GetId()); err != nil {
		return nil, err
	}
	if r.GetAnswerTimeout() == nil || !solver.IsValidTimeout(r.GetAnswerTimeout()) {
		return nil, problem.OutOfRange.Says("must be given, and be positive").In("answerTimeout")
	}
	timeout := r.GetAnswerTimeout().AsDuration()
	err := s.store(ctx).ExtendMatch(ctx, r.GetId(), func(match *pb.Match) error {
		present := match.GetOptions().GetAnswerTimeout()
		if present == nil {
			return problem.NotApplicable.Says("names a match that has no callback {hospitals}, and so no deadline for answers").In("id")
		}
		if timeout < present.AsDuration() {
			return problem.OutOfRange.Says("is shorter than the match's {timeout}; give the whole time from when a query is put, and not the "+
				"time to add",
				present.AsDuration().String()).In("answerTimeout")
		}
		match.Options.AnswerTimeout = r.GetAnswerTimeout()
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "match extended", zap.String("match", r.GetId()), zap.Duration("answerTimeout", timeout))
	return s.GetMatch(ctx, &pb.GetMatchRequest{Id: r.GetId()})
}
