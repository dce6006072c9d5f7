package runner

import (
	"context"
	"errors"
	"time"

	"github.com/matchd/matchd/internal/store/queue"
)

// How long a match will run cannot be told from its size. So while long matches hold every worker, a spare one
// gives each queued match a short turn: tenant by tenant, and the smallest first. One that does not finish keeps its place in the queue,
// and gets no second turn.

const (
	spareTurn = 2 * time.Second
	// stuckAfter is how long no worker must have taken or ended a job before the spare one starts.
	stuckAfter = 500 * time.Millisecond
)

var errTurnOver = errors.New("the match's turn on the spare worker is over")

func (c *Claimer) giveTurns(ctx context.Context) error {
	var last int64
	for c.workersAreStuck() {
		key, err := c.takeTurn(ctx, func(load queue.Load) (int64, error) { return c.Store.SmallestQueued(ctx, load.Tenant, c.suspectFrom()) })
		if err != nil || key == 0 || key == last { // the same again could not be claimed, or has just been answered
			return err
		}
		last = key
		n, mayRun := c.needsOf(ctx, key)
		if !mayRun {
			return nil
		}
		release, taken := c.takeRoom(n)
		if !taken {
			return nil
		}
		c.claim(ctx, key, spareTurn)
		release()
	}
	return nil
}

// countBusy notes that a worker has taken a job, with 1, or has ended one, with -1.
func (c *Claimer) countBusy(change int64) {
	c.lastTurnover.Store(new(time.Now())) // first, so that it is set whenever a worker is busy
	c.busyWorkers.Add(change)
}

// workersAreStuck is false just after a worker has taken a job, since its match is still queued until it claims it.
func (c *Claimer) workersAreStuck() bool {
	return c.busyWorkers.Load() >= int64(c.Workers) && time.Since(*c.lastTurnover.Load()) > stuckAfter
}
