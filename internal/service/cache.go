package service

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/matchd/matchd/internal/memory"
)

const (
	// keepFor is how long something stays loaded after its last use. Questions come many to a match, and pages many
	// to a list, and loading a large one takes seconds.
	keepFor = time.Minute
	// mostKept bounds the small ones, which the memory budget does not count.
	mostKept = 32
)

// cache holds what calls have loaded from the store, each once. What it holds must never change. No key waits for another's load.
type cache[Key comparable, Value any] struct {
	mu      sync.Mutex
	entries map[Key]*cached[Value]
}

// cached is one key's place in a cache.
type cached[Value any] struct {
	// loading holds a token while a call loads the value, or looks whether it is loaded. It guards the next three.
	loading  chan struct{}
	isLoaded bool
	value    Value
	share    *memory.Share

	// The cache's lock guards these.
	users  int
	expiry *time.Timer
}

// get returns a key's value, which holds its share of the memory at least until done is called. If it is not loaded,
// load must grow that share before it allocates.
func (c *cache[Key, Value]) get(
	ctx context.Context, key Key, newShare func(context.Context) *memory.Share, load func(*memory.Share) (Value, error),
) (none Value, done func(), _ error) {
	entry := c.use(key)
	done = func() { c.leave(key, entry) }
	if err := entry.load(ctx, newShare, load); err != nil {
		done()
		c.forgetIfIdle(key)
		return none, nil, err
	}
	return entry.value, done, nil
}

func (e *cached[Value]) load(
	ctx context.Context, newShare func(context.Context) *memory.Share, load func(*memory.Share) (Value, error),
) (err error) {
	select {
	case e.loading <- struct{}{}:
		defer func() { <-e.loading }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if e.isLoaded {
		return nil
	}
	e.share = newShare(ctx)
	defer func() {
		if !e.isLoaded {
			e.share.Release()
		}
	}()
	e.value, err = load(e.share)
	e.isLoaded = err == nil
	return err
}

func (c *cache[Key, Value]) use(key Key) *cached[Value] {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil {
		c.entries = map[Key]*cached[Value]{}
	}
	entry := c.entries[key]
	if entry == nil {
		entry = &cached[Value]{loading: make(chan struct{}, 1), expiry: time.AfterFunc(keepFor, func() { c.forgetIfIdle(key) })}
		c.entries[key] = entry
	}
	entry.users++
	return entry
}

func (c *cache[Key, Value]) leave(key Key, entry *cached[Value]) {
	c.mu.Lock()
	entry.users--
	entry.expiry.Reset(keepFor)
	isFull := len(c.entries) > mostKept
	c.mu.Unlock()
	if isFull {
		c.forgetIfIdle(key)
	}
}

func (c *cache[Key, Value]) forgetIfIdle(key Key) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if entry := c.entries[key]; entry != nil && entry.users == 0 {
		entry.expiry.Stop()
		if entry.isLoaded {
			entry.share.Release()
		}
		delete(c.entries, key)
	}
}

func (c *cache[Key, Value]) forgetAllIdle() {
	c.mu.Lock()
	keys := slices.Collect(maps.Keys(c.entries))
	c.mu.Unlock()
	for _, key := range keys {
		c.forgetIfIdle(key)
	}
}
