package service

import (
	"context"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store"
)

// Explain implements the RPC.
func (s *Service) Explain(ctx context.Context, r *pb.ExplainRequest) (*pb.Explanation, error) {
	page, err := itemPages.page(0, r.GetPageToken())
	if err != nil {
		return nil, err
	}
	match, err := s.succeeded(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	loaded, done, err := s.loadResult(ctx, match)
	if err != nil {
		return nil, err
	}
	defer done()
	explanation, err := loaded.explainer.Doctor(ctx, r.GetDoctor(), r.GetIncludeMembers())
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "explanation read", zap.String("match", r.GetId()))
	page.Size = len(explanation.GetRejections()) // only bytes bound this page
	var next int64
	explanation.Rejections, next = pageOf(explanation.GetRejections(), page)
	explanation.NextPageToken = pageToken(next)
	return explanation, nil
}

// pageOf cuts a page from a list that is in memory, and returns the position of the next page, or 0.
func pageOf[M proto.Message](all []M, page store.Page) (items []M, next int64) {
	const framing = 8 // the most that a field's tag and length add
	items = all[min(page.After, int64(len(all))):]
	bytes := 0
	for i, item := range items {
		bytes += proto.Size(item) + framing
		if i > 0 && (bytes > store.PageBytes || i == page.Size) {
			return items[:i], page.After + int64(i)
		}
	}
	return items, 0
}
