package runner

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/queue"
)

// Jobs come in the order that they were made, so a tenant that queued a thousand matches would keep the others waiting for all of
// them. So a worker that has taken a job asks whose turn it is: the tenant with the fewest matches running, and of those the one that
// has waited longest. If that is another, it puts its job back and runs that tenant's oldest match, whose own job later finds nothing to
// do.

// turns remembers when this replica last gave each tenant a worker. The zero value is ready for use.
type turns struct {
	// mu is held while a turn is given, and guards the rest.
	mu   sync.Mutex
	last map[database.Tenant]turn
}

type turn struct {
	at    time.Time
	match int64
	// queuedBy is that time by the store's clock. A match that was queued later has run since.
	queuedBy int64
}

// takeTurn returns the match that pick finds for the first tenant in line that has one, or 0.
func (c *Claimer) takeTurn(ctx context.Context, pick func(queue.Load) (int64, error)) (int64, error) {
	c.turns.mu.Lock()
	defer c.turns.mu.Unlock()
	loads, err := c.Store.Loads(ctx)
	if err != nil {
		return 0, err
	}
	slices.SortFunc(loads, func(a, b queue.Load) int {
		return cmp.Or(cmp.Compare(a.Running, b.Running), c.turns.last[a.Tenant].at.Compare(c.turns.last[b.Tenant].at))
	})

	for _, load := range loads {
		if c.isAtLimit(ctx, load) {
			continue
		}
		key, err := pick(load)
		if err != nil {
			return 0, err
		}
		if key != 0 {
			if c.turns.last == nil {
				c.turns.last = map[database.Tenant]turn{}
			}
			c.turns.last[load.Tenant] = turn{at: time.Now(), match: key, queuedBy: c.Store.Clock.Now()}
			return key, nil
		}
	}
	return 0, nil
}

// isAtLimit also holds while the tenant's last turn has not been claimed, since that match does not count as running yet.
func (c *Claimer) isAtLimit(ctx context.Context, load queue.Load) bool {
	tenant, _ := c.Tenants().Find(load.Tenant)
	if tenant.Limits.Workers == 0 {
		return false
	}
	if last := c.turns.last[load.Tenant]; time.Since(last.at) < c.Store.Lease() {
		if unclaimed, _ := c.Store.Queued(ctx, last.match); unclaimed != nil && unclaimed.QueuedAt <= last.queuedBy {
			return true
		}
	}
	return load.Running >= tenant.Limits.Workers
}

// awaitTurn returns the match to run in place of one whose job a worker has taken, which may be that match. While its tenant is at its
// limit and nobody else has work, it waits. It returns 0 if there is nothing to run.
func (c *Claimer) awaitTurn(ctx context.Context, key int64, owner database.Tenant) int64 {
	if c.Tenants() == nil {
		return key
	}
	pick := func(load queue.Load) (int64, error) {
		if load.Tenant == owner {
			return key, nil
		}
		return load.FirstQueued, nil
	}
	for !c.draining.Load() {
		fairest, err := c.takeTurn(ctx, pick)
		if err != nil || fairest != 0 {
			c.warn("cannot tell whose turn it is", err)
			return fairest
		}
		if queued, err := c.Store.KeepQueued(ctx, key); err != nil || !queued {
			return 0
		}
		select {
		case <-ctx.Done():
			return 0
		case <-time.After(min(c.Store.Lease()/4, 250*time.Millisecond)):
		}
	}
	return 0
}
