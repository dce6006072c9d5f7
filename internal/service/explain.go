package service

import (
	"context"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Explain implements the RPC.
func (s *Service) Explain(ctx context.Context, r *pb.ExplainRequest) (*pb.Explanation, error) {
	page, err := itemPages.page(0, r.GetPageToken())
	if err != nil {
		return nil, err
	}
	loaded, done, err := s.resultOf(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	defer done()
	explanation, err := loaded.explainer.Doctor(ctx, r.GetDoctor(), r.GetIncludeMembers())
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "explanation read", zap.String("match", r.GetId()), zap.String("doctor", r.GetDoctor()))
	page.Size = len(explanation.GetRejections()) // only bytes bound this page
	var next int64
	explanation.Rejections, next = pageOf(explanation.GetRejections(), page)
	explanation.NextPageToken = pageToken(next)
	return explanation, nil
}

// ListWaiting implements the RPC.
func (s *Service) ListWaiting(ctx context.Context, r *pb.ListWaitingRequest) (*pb.ListWaitingResponse, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	loaded, done, err := s.resultOf(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	defer done()
	all, err := loaded.explainer.Waiting(r.GetHospital())
	if err != nil {
		return nil, err
	}
	waiting, next := pageOf(all, page)
	s.logAction(ctx, "result read", zap.String("match", r.GetId()), zap.String("list", "waiting"), zap.Int("items", len(waiting)))
	return &pb.ListWaitingResponse{Waiting: waiting, NextPageToken: pageToken(next)}, nil
}

// resultOf is loadResult for the match with an id, which must have succeeded.
func (s *Service) resultOf(ctx context.Context, id string) (_ *loadedResult, done func(), _ error) {
	match, err := s.succeeded(ctx, id)
	if err != nil {
		return nil, nil, err
	}
	return s.loadResult(ctx, match)
}
