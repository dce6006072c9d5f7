package service

import (
	"context"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/result/stored"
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
	explainer, err := s.explainers.get(ctx, s.Store, match)
	if err != nil {
		return nil, err
	}
	explanation, err := explainer.Doctor(ctx, r.GetDoctor(), r.GetIncludeMembers())
	if err != nil {
		return nil, err
	}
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

// explainerCache keeps the last match explained for a while, since questions come many to a match
// and loading a large one takes seconds.
type explainerCache struct {
	mu        sync.Mutex
	match     int64
	explainer *explain.Explainer
}

const keepExplainerFor = time.Minute

func (c *explainerCache) get(ctx context.Context, s *store.Store, match *store.Match) (*explain.Explainer, error) {
	c.mu.Lock() // held while loading, so that a crowd loads a match once
	defer c.mu.Unlock()
	if c.match == match.Key {
		return c.explainer, nil
	}
	solved, err := stored.LoadResult(ctx, s, match)
	if err != nil {
		return nil, err
	}
	key := match.Key
	c.match = key
	c.explainer = explain.New(solved)
	time.AfterFunc(keepExplainerFor, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.match == key {
			c.match = 0
			c.explainer = nil
		}
	})
	return c.explainer, nil
}
