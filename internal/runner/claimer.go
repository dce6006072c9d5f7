package runner

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/tenants"
)

// Claimer decides which matches this process runs, and when. Nothing else takes a lease, or queues one that has lapsed.
//
// A match comes to it as a job, or from the queue itself while every worker is stuck (spare.go). Either way it is
// claimed only once it has room (admission.go), and whoever claims it first has it.
type Claimer struct {
	*Runner
	// Workers is how many jobs the store hands out at once.
	Workers int
	Memory  *memory.Budget
	// Rescues bounds the workers that one match may lose with no progress between.
	Rescues limits.Limit
	// Tenants returns those of the server, with their limits.
	Tenants func() *tenants.List

	running      sync.Map // the matches in hand, by their keys
	turns        turns
	busyWorkers  atomic.Int64
	lastTurnover atomic.Pointer[time.Time] // when a worker last took or ended a job
	// suspect is locked while a match runs that may be what kills its workers.
	suspect sync.Mutex
	chores  sync.WaitGroup
}

// Start takes jobs until Stop is called. Until the context ends, it also rescues matches and has a spare worker.
func (c *Claimer) Start(ctx context.Context) error {
	if err := c.Store.StartWorkers(ctx, c.work); err != nil {
		return err
	}
	c.chores.Go(func() { c.every(ctx, c.sweepPeriod(), c.rescue) })
	if c.Workers > 0 {
		c.chores.Go(func() { c.every(ctx, stuckAfter/2, c.giveTurns) })
	}
	return nil
}

// Stop has runs that wait for answers park at once, and gives the others until the context ends. Start's must have.
func (c *Claimer) Stop(ctx context.Context) {
	c.draining.Store(true)
	c.Memory.Wake()
	c.Store.StopWorkers(ctx)
	c.chores.Wait()
}

// work runs a job's match, or another whose turn it is (turns.go), once there is room for it and if it is still queued.
func (c *Claimer) work(ctx context.Context, key int64) {
	c.countBusy(1)
	defer c.countBusy(-1)
	n, mayRun := c.needsOf(ctx, key)
	if !mayRun {
		return
	}
	if fairest := c.awaitTurn(ctx, key, n.tenant); fairest != key {
		c.leaveQueued(ctx, key)
		key = fairest
		n, mayRun = c.needsOf(ctx, key)
		if !mayRun {
			return
		}
	}
	if release, admitted := c.awaitRoom(ctx, key, n); admitted {
		defer release()
		c.claim(ctx, key, 0)
	}
}

// claim takes the lease on a match and runs it, unless it is no longer queued.
func (c *Claimer) claim(ctx context.Context, key int64, turn time.Duration) {
	match, err := c.Store.Claim(ctx, key)
	if err != nil || match == nil {
		c.warn("cannot claim a match", err)
		return
	}
	c.running.Store(key, match)
	defer c.running.CompareAndDelete(key, match) // A later run of it may have begun here already.
	c.run(ctx, match, turn)
}

// rescue queues the matches whose worker has died. Every replica does so, and it is safe to race.
func (c *Claimer) rescue(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	inHand := func(match int64) bool {
		_, running := c.running.Load(match)
		return running
	}
	tooManyRescues := c.Describe(&limits.Error{Limit: c.Rescues, Place: "the match may need more memory than a server has"})
	rescued, failed, err := c.Store.Rescue(ctx, inHand, c.Rescues.Value, tooManyRescues)
	c.Metrics.Rescued.Add(float64(rescued))
	if rescued > 0 {
		c.Log.Info("matches rescued from a dead worker", zap.Int("count", rescued))
	}
	c.noteFailed(failed)
	return err
}
