package service

import (
	"context"

	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/stored"
)

// loadedResult is a match's result, with the memory that it holds.
type loadedResult struct {
	explainer *explain.Explainer
	bytes     int64
	share     *memory.Share
}

// loadResult returns a match's result, which holds its share of the memory at least until done is called.
func (s *Service) loadResult(ctx context.Context, match *matches.Match) (_ *loadedResult, done func(), _ error) {
	return s.results.get(ctx, [2]int64{match.Key, match.Erasures}, s.newShare, func(share *memory.Share) (*loadedResult, error) {
		bytes, err := stored.MemoryFor(ctx, s.store(ctx), match.InstanceKey)
		if err != nil {
			return nil, err
		}
		if err := share.Grow(bytes); err != nil {
			return nil, err
		}
		solved, err := stored.LoadResult(ctx, s.store(ctx), match)
		if err != nil {
			return nil, err
		}
		return &loadedResult{explainer: explain.New(solved), bytes: bytes, share: share}, nil
	})
}
