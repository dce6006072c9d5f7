package runner

import (
	"context"
	"runtime"
	"time"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/stored"
)

// A match runs once its memory is free. A match that exhausts the memory all the same kills every match beside it,
// and nobody can tell which it was. So those that have lost several workers are suspects, and a replica runs one
// suspect at a time: the others then finish, and only the guilty one reaches --max-rescues.

// suspectFrom returns how many lost workers make a match a suspect. One crash by itself says little.
func (c *Claimer) suspectFrom() int64 { return min(2, c.Rescues.Value) }

// needs is what a queued match must have before it runs.
type needs struct {
	id        string
	tenant    database.Tenant
	bytes     int64
	isSuspect bool
}

// needsOf reports false for a match that this replica is not to run.
func (c *Claimer) needsOf(ctx context.Context, key int64) (_ needs, mayRun bool) {
	match, err := c.Store.Queued(ctx, key)
	if err != nil || match == nil {
		c.warn("cannot claim a match", err)
		return needs{}, false
	}
	id := match.Message.GetId()
	if err := solver.Validate(match.Message.GetOptions()); err != nil { // as during a rollout; it is queued again
		c.Log.Warn("match left for a later version of matchd", zap.String("match", id), zap.Error(err))
		return needs{}, false
	}
	bytes, err := stored.MemoryFor(ctx, c.Store, match.InstanceKey)
	if err != nil {
		c.warn("cannot claim a match", err)
		return needs{}, false
	}
	if match.Message.GetSimulation() != nil { // Each core has a draw of its own, and there may be a second market.
		bytes *= int64(1 + runtime.GOMAXPROCS(0))
	}
	return needs{id: id, tenant: match.Tenant, bytes: bytes, isSuspect: match.Rescues >= c.suspectFrom()}, true
}

// takeRoom takes what a match needs until release is called, if that is free now.
func (c *Claimer) takeRoom(n needs) (release func(), taken bool) {
	if n.isSuspect && !c.suspect.TryLock() {
		return nil, false
	}
	tenant, _ := c.Tenants().Find(n.tenant)
	share := c.Memory.NewShareOf("", tenant.Memory())
	giveBack := func() {
		if n.isSuspect {
			c.suspect.Unlock()
		}
		share.Release()
	}
	if err := share.Grow(n.bytes); err != nil {
		giveBack()
		return nil, false
	}
	return func() {
		giveBack()
		c.Memory.Wake() // A small match frees no memory that counts, but another suspect may be waiting for it.
	}, true
}

// awaitRoom is takeRoom for a worker that has taken a match's job. The match stays queued while it waits.
func (c *Claimer) awaitRoom(ctx context.Context, key int64, n needs) (release func(), admitted bool) {
	var renewal <-chan time.Time
	// Each channel is taken before the look that it follows up, so that no wake-up is missed.
	for freed := c.Memory.Freed(); ctx.Err() == nil && !c.draining.Load(); freed = c.Memory.Freed() {
		if release, taken := c.takeRoom(n); taken {
			return release, true
		}
		if renewal == nil {
			c.Log.Info("match waits for room", zap.String("match", n.id), zap.Int64("bytes", n.bytes), zap.Bool("suspect", n.isSuspect))
			renewal = time.After(0)
		}
		select {
		case <-ctx.Done():
		case <-freed:
		case <-renewal:
			renewal = time.After(min(c.Store.Lease()/4, time.Second))
			if queued, err := c.Store.KeepQueued(ctx, key); err == nil && !queued {
				return nil, false
			}
		}
	}
	c.leaveQueued(ctx, key)
	return nil, false
}

// leaveQueued gives a match a new job, even during a shutdown.
func (c *Claimer) leaveQueued(ctx context.Context, key int64) {
	lastWrite, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	c.warn("cannot hand a match back", c.Store.LeaveQueued(lastWrite, key))
}
