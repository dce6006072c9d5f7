package runner

import (
	"context"
	"errors"
	"time"
)

// How long a match will run cannot be told from its size. So while long matches hold every worker, a spare one
// gives each queued match a short turn, the smallest first. One that does not finish keeps its place in the queue,
// and gets no second turn.

const (
	spareTurn = 2 * time.Second
	// stuckAfter is how long no worker must have taken or ended a job before the spare one starts.
	stuckAfter = 500 * time.Millisecond
)

var errTurnOver = errors.New("the match's turn on the spare worker is over")

// RunSpareWorker keeps short matches from waiting behind long ones, until the context ends.
func (r *Runner) RunSpareWorker(ctx context.Context) {
	if r.Workers > 0 {
		r.every(ctx, stuckAfter/2, r.giveTurns)
	}
}

func (r *Runner) giveTurns(ctx context.Context) error {
	var last int64
	for r.workersAreStuck() {
		key, err := r.Store.SmallestQueued(ctx, r.suspectFrom())
		if err != nil || key == 0 || key == last { // the same again could not be claimed, or has just been answered
			return err
		}
		last = key
		n, mayRun := r.needsOf(ctx, key)
		if !mayRun {
			return nil
		}
		release, taken := r.takeRoom(n)
		if !taken {
			return nil
		}
		r.run(ctx, key, spareTurn)
		release()
	}
	return nil
}

// countBusy notes that a worker has taken a job, with 1, or has ended one, with -1.
func (r *Runner) countBusy(change int64) {
	r.lastTurnover.Store(new(time.Now())) // first, so that it is set whenever a worker is busy
	r.busyWorkers.Add(change)
}

// workersAreStuck is false just after a worker has taken a job, since its match is still queued until it claims it.
func (r *Runner) workersAreStuck() bool {
	return r.busyWorkers.Load() >= int64(r.Workers) && time.Since(*r.lastTurnover.Load()) > stuckAfter
}
