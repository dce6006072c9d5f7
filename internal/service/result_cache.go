package service

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/stored"
)

// keepResultFor is how long a result stays loaded after its last use. Questions come many to a match, and loading
// a large one takes seconds.
const keepResultFor = time.Minute

// resultCache holds the results that calls have loaded, each once. No match waits for another's load.
type resultCache struct {
	mu      sync.Mutex
	byMatch map[int64]*loadedResult
}

// loadedResult is one match's place in the cache.
type loadedResult struct {
	// loading holds a token while a call loads the result, or looks whether it is loaded. It guards the next two.
	loading   chan struct{}
	explainer *explain.Explainer
	bytes     int64
	share     *memory.Share

	// The cache's lock guards these.
	users  int
	expiry *time.Timer
}

// loadResult returns a match's result, which holds its share of the memory at least until done is called.
func (s *Service) loadResult(ctx context.Context, match *matches.Match) (_ *loadedResult, done func(), _ error) {
	loaded := s.results.use(match.Key, s.Memory)
	done = func() { s.results.leave(match.Key, loaded) }
	if err := loaded.load(ctx, s.Store, match); err != nil {
		done()
		s.results.forgetIfIdle(match.Key)
		return nil, nil, err
	}
	return loaded, done, nil
}

func (l *loadedResult) load(ctx context.Context, s *store.Store, match *matches.Match) error {
	select {
	case l.loading <- struct{}{}:
		defer func() { <-l.loading }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if l.explainer != nil {
		return nil
	}
	if l.bytes == 0 { // or else a call that gave up has reserved them
		bytes, err := stored.MemoryFor(ctx, s, match.InstanceKey)
		if err != nil {
			return err
		}
		if err := l.share.Grow(bytes); err != nil {
			return err
		}
		l.bytes = bytes
	}
	solved, err := stored.LoadResult(ctx, s, match)
	if err != nil {
		return err
	}
	l.explainer = explain.New(solved)
	return nil
}

func (c *resultCache) use(matchKey int64, budget *memory.Budget) *loadedResult {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byMatch == nil {
		c.byMatch = map[int64]*loadedResult{}
	}
	loaded := c.byMatch[matchKey]
	if loaded == nil {
		loaded = &loadedResult{loading: make(chan struct{}, 1), share: budget.NewShare()}
		loaded.expiry = time.AfterFunc(keepResultFor, func() { c.forgetIfIdle(matchKey) })
		c.byMatch[matchKey] = loaded
	}
	loaded.users++
	return loaded
}

// mostResultsKept bounds the small results, which the memory budget does not count.
const mostResultsKept = 32

func (c *resultCache) leave(matchKey int64, loaded *loadedResult) {
	c.mu.Lock()
	loaded.users--
	loaded.expiry.Reset(keepResultFor)
	isFull := len(c.byMatch) > mostResultsKept
	c.mu.Unlock()
	if isFull {
		c.forgetIfIdle(matchKey)
	}
}

func (c *resultCache) forgetIfIdle(matchKey int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if loaded := c.byMatch[matchKey]; loaded != nil && loaded.users == 0 {
		loaded.expiry.Stop()
		loaded.share.Release()
		delete(c.byMatch, matchKey)
	}
}

// ForgetIdleResults gives back the memory of the loaded results that no call is using.
func (s *Service) ForgetIdleResults() {
	s.results.mu.Lock()
	matchKeys := slices.Collect(maps.Keys(s.results.byMatch))
	s.results.mu.Unlock()
	for _, matchKey := range matchKeys {
		s.results.forgetIfIdle(matchKey)
	}
}
