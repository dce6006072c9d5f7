package runner

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/stored"
)

// A match runs once its memory is free. A match that exhausts the memory all the same kills every match beside it,
// and nobody can tell which it was. So those that have lost several workers are suspects, and a replica runs one
// suspect at a time: the others then finish, and only the guilty one reaches --max-rescues.

// suspectFrom returns how many lost workers make a match a suspect. One crash by itself says little.
func (r *Runner) suspectFrom() int64 { return min(2, r.Rescues.Value) }

// needs is what a queued match must have before it runs.
type needs struct {
	id        string
	bytes     int64
	isSuspect bool
}

// needsOf reports false for a match that this replica is not to run.
func (r *Runner) needsOf(ctx context.Context, key int64) (_ needs, mayRun bool) {
	match, err := r.Store.Queued(ctx, key)
	if err != nil || match == nil {
		r.warn("cannot claim a match", err)
		return needs{}, false
	}
	id := match.Message.GetId()
	if err := solver.Validate(match.Message.GetOptions()); err != nil { // as during a rollout; it is queued again
		r.Log.Warn("match left for a later version of matchd", zap.String("match", id), zap.Error(err))
		return needs{}, false
	}
	bytes, err := stored.MemoryFor(ctx, r.Store, match.InstanceKey)
	if err != nil {
		r.warn("cannot claim a match", err)
		return needs{}, false
	}
	return needs{id: id, bytes: bytes, isSuspect: match.Rescues >= r.suspectFrom()}, true
}

// takeRoom takes what a match needs until release is called, if that is free now.
func (r *Runner) takeRoom(n needs) (release func(), taken bool) {
	if n.isSuspect && !r.suspect.TryLock() {
		return nil, false
	}
	share := r.Memory.NewShare()
	release = func() {
		share.Release()
		if n.isSuspect {
			r.suspect.Unlock()
		}
	}
	if err := share.Grow(n.bytes); err != nil {
		release()
		return nil, false
	}
	return release, true
}

// awaitRoom is takeRoom for a worker that has taken a match's job. The match stays queued while it waits.
func (r *Runner) awaitRoom(ctx context.Context, key int64) (release func(), admitted bool) {
	const lookInterval = 20 * time.Millisecond
	n, mayRun := r.needsOf(ctx, key)
	if !mayRun {
		return nil, false
	}
	var renewed time.Time
	for ctx.Err() == nil && !r.draining.Load() {
		if release, taken := r.takeRoom(n); taken {
			return release, true
		}
		if renewed.IsZero() {
			r.Log.Info("match waits for room", zap.String("match", n.id), zap.Int64("bytes", n.bytes), zap.Bool("suspect", n.isSuspect))
		}
		if time.Since(renewed) > min(r.Store.Lease()/4, time.Second) {
			renewed = time.Now()
			if queued, err := r.Store.KeepQueued(ctx, key); err == nil && !queued {
				return nil, false
			}
		}
		time.Sleep(lookInterval)
	}
	lastWrite, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	r.warn("cannot hand a match back", r.Store.LeaveQueued(lastWrite, key))
	return nil, false
}
