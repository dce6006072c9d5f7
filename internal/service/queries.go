package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/journal"
	"github.com/matchd/matchd/internal/store/matches"
)

const (
	maxWait = time.Minute
	// batchQueries bounds the queries in a batch, which the store also bounds in bytes.
	batchQueries = 10_000
)

// host returns a hospital's mailbox, if the caller may speak for it. That is checked first, so a
// host learns nothing of what else exists.
func (s *Service) host(ctx context.Context, matchID, hospital string) (matches.Host, error) {
	if err := auth.CallerOf(ctx).MaySpeakFor(matchID, hospital); err != nil {
		return matches.Host{}, err
	}
	if err := market.CheckID("id", matchID); err != nil {
		return matches.Host{}, err
	}
	if hospital == "" {
		return matches.Host{}, problem.Missing.Says("is missing").In("hospital")
	}
	return s.store(ctx).Host(ctx, matchID, hospital)
}

// unanswered returns a host's next batch, which may be empty, or done once its match has ended. While any query
// of the batch in hand is unanswered, the next is empty.
func (s *Service) unanswered(ctx context.Context, h matches.Host, inHand []*pb.Query) (_ *journal.Batch, done bool, _ error) {
	state, err := s.store(ctx).State(ctx, h)
	if err != nil {
		return nil, false, err
	}
	if err := auth.CallerOf(ctx).Recheck(ctx); err != nil {
		return nil, false, err
	}
	if matches.Ended(state) {
		return &journal.Batch{}, true, nil
	}
	if len(inHand) > 0 {
		first, err := s.store(ctx).Unanswered(ctx, h, 1)
		if err != nil {
			return nil, false, err
		}
		isFirst := func(q *pb.Query) bool { return q.GetId() == first.Queries[0].GetId() }
		if len(first.Queries) == 0 || slices.ContainsFunc(inHand, isFirst) {
			return &journal.Batch{}, false, nil
		}
	}
	batch, err := s.store(ctx).Unanswered(ctx, h, batchQueries)
	return batch, false, err
}

func (s *Service) answer(ctx context.Context, h matches.Host, answers []*pb.Answer, atHand *journal.Batch) error {
	if len(answers) > batchQueries {
		return problem.OutOfRange.Says("number {count}; send at most {limit} at a time", fmt.Sprint(len(answers)), fmt.Sprint(batchQueries)).
			In("answers")
	}
	latencies, err := s.store(ctx).Answer(ctx, h, answers, atHand)
	if err != nil {
		return err
	}
	for _, latency := range latencies {
		s.Metrics.AnswerLatency.Observe(latency.Seconds())
	}
	return nil
}

// ListQueries implements the RPC.
func (s *Service) ListQueries(ctx context.Context, r *pb.ListQueriesRequest) (*pb.ListQueriesResponse, error) {
	h, err := s.host(ctx, r.GetId(), r.GetHospital())
	if err != nil {
		return nil, err
	}
	s.Metrics.ConnectedHosts.Inc()
	defer s.Metrics.ConnectedHosts.Dec()
	changes := s.store(ctx).Subscribe(database.QueriesFor(h.Key), database.StateOf(h.MatchKey))
	defer changes.Close()
	waiting, cancel := context.WithTimeout(ctx, min(r.GetWait().AsDuration(), maxWait))
	defer cancel()
	for {
		batch, done, err := s.unanswered(ctx, h, nil)
		if errors.Is(err, matches.ErrReopened) { // The caller's next poll finds what is asked now.
			return &pb.ListQueriesResponse{}, nil
		}
		if err != nil {
			return nil, err
		}
		if done || len(batch.Queries) > 0 {
			return &pb.ListQueriesResponse{Queries: batch.Queries, Done: done}, nil
		}
		if timedOut := changes.Wait(waiting) != nil; timedOut {
			return &pb.ListQueriesResponse{}, nil
		}
	}
}

// AnswerQueries implements the RPC.
func (s *Service) AnswerQueries(ctx context.Context, r *pb.AnswerQueriesRequest) (*pb.AnswerQueriesResponse, error) {
	h, err := s.host(ctx, r.GetId(), r.GetHospital())
	if err != nil {
		return nil, err
	}
	answers, err := s.store(ctx).StillAsked(ctx, h, r.GetAnswers())
	if err != nil {
		return nil, err
	}
	if err := s.answer(ctx, h, answers, nil); err != nil {
		return nil, err
	}
	return &pb.AnswerQueriesResponse{Accepted: int32(len(answers))}, nil
}

// ListJournal implements the RPC.
func (s *Service) ListJournal(ctx context.Context, r *pb.ListJournalRequest) (*pb.ListJournalResponse, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	match, err := s.match(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	if page.After == 0 {
		if err := s.store(ctx).CheckJournal(ctx, match); err != nil {
			return nil, err
		}
	}
	entries, next, err := s.store(ctx).Journal(ctx, match.Key, page)
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "journal read", zap.String("match", r.GetId()), zap.Int("entries", len(entries)))
	return &pb.ListJournalResponse{Entries: entries, NextPageToken: pageToken(next)}, nil
}

// AddHostToken implements the RPC.
func (s *Service) AddHostToken(ctx context.Context, r *pb.AddHostTokenRequest) (*pb.AddHostTokenResponse, error) {
	h, err := s.host(ctx, r.GetId(), r.GetHospital())
	if err != nil {
		return nil, err
	}
	token, hash := auth.NewToken()
	if err := s.store(ctx).AddToken(ctx, h, hash); err != nil {
		return nil, err
	}
	s.logAction(ctx, "host token added", zap.String("match", h.MatchID), zap.String("hospital", h.Hospital))
	return &pb.AddHostTokenResponse{Token: token}, nil
}

// ReplaceHostToken implements the RPC.
func (s *Service) ReplaceHostToken(ctx context.Context, r *pb.ReplaceHostTokenRequest) (*pb.ReplaceHostTokenResponse, error) {
	h, err := s.host(ctx, r.GetId(), r.GetHospital())
	if err != nil {
		return nil, err
	}
	token, hash := auth.NewToken()
	if err := s.store(ctx).ReplaceToken(ctx, h, hash); err != nil {
		return nil, err
	}
	s.logAction(ctx, "host token replaced", zap.String("match", h.MatchID), zap.String("hospital", h.Hospital))
	return &pb.ReplaceHostTokenResponse{Token: token}, nil
}
