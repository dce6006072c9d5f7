package server

import (
	"sync"

	"github.com/matchd/matchd/internal/input/limits"
)

// concurrencyLimiter counts the calls in progress under each key.
type concurrencyLimiter struct {
	mu    sync.Mutex
	taken map[int64]int64
}

func (t *concurrencyLimiter) acquire(key int64, limit limits.Limit) (release func(), err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.taken[key] >= limit.Value {
		return nil, &limits.Error{Limit: limit, Busy: true}
	}
	if t.taken == nil {
		t.taken = map[int64]int64{}
	}
	t.taken[key]++
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.taken[key]--
		if t.taken[key] == 0 {
			delete(t.taken, key)
		}
	}, nil
}
