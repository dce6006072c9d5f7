// Package runner runs stored matches as the job queue hands them out.
//
// A match is a deterministic function of its instance, its options and the answers in its journal.
// So a run keeps nothing of its own: after a crash, a move or a wait, the next one starts from the top
// and replays the journal.
package runner

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/server/metrics"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/version"
)

// Runner runs one process's share of the matches.
type Runner struct {
	Store   *store.Store
	Metrics *metrics.Metrics
	Log     *zap.Logger
	// Describe turns the error that ended a match into what its callers see.
	Describe func(error) *pb.Failure
	// ParkAfter is how long a run stays in memory with no answers coming.
	ParkAfter time.Duration
	// Retention is how long ended matches and unused instances are kept; 0 is for ever.
	Retention time.Duration
	// Rescues bounds the workers that one match may lose in a row.
	Rescues limits.Limit

	running  sync.Map    // the keys of the matches in hand
	wanted   atomic.Bool // other matches are queued
	draining atomic.Bool
}

// Drain has runs that wait for answers park at once, ahead of a shutdown.
func (r *Runner) Drain() { r.draining.Store(true) }

var errLeaseLost = errors.New("the match was cancelled, deleted or given to another worker")

// attempt is one run of a match.
type attempt struct {
	*Runner
	match    *store.Match
	log      *zap.Logger
	mailbox  *mailbox
	run      *solver.Run
	wantNews atomic.Bool // the heartbeat would like fresh progress
	news     atomic.Pointer[pb.Match]
}

// Work runs a match, if it is still queued, until it ends, parks or the context does. Whatever goes
// wrong with the database, the match is left to its lease.
func (r *Runner) Work(ctx context.Context, key int64) {
	match, err := r.Store.Claim(ctx, key)
	if match == nil || err != nil {
		r.warn("cannot claim a match", err)
		return
	}
	a := &attempt{Runner: r, match: match, log: r.Log.With(zap.String("match", match.Message.GetId()))}
	a.mailbox = newMailbox(r)
	r.running.Store(key, a)
	defer r.running.CompareAndDelete(key, a)

	leased, lose := context.WithCancelCause(ctx)
	var heartbeat sync.WaitGroup
	heartbeat.Go(func() { lose(a.beat(leased)) })
	defer heartbeat.Wait()
	defer lose(nil)

	err = parallel.Guard(func() error { return a.solve(leased) })
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	switch cause := store.CauseOf(err); {
	case err == nil, errors.Is(context.Cause(leased), errLeaseLost), cause == store.NotFound, cause == store.WrongState:
	case ctx.Err() != nil:
		a.log.Info("match handed back")
		r.warn("cannot hand a match back", r.Store.HandBack(last, match))
	case errors.Is(err, engine.ErrSuspended):
		timeout := match.Message.GetOptions().GetAnswerTimeout().AsDuration()
		r.warn("cannot park a match", r.Store.Park(last, match, a.progress(), a.mailbox.suspended(), timeout))
	case cause == store.Unavailable, cause == store.DiskFull:
		r.warn("match left for a later run", err)
	default:
		a.fail(leased, err)
	}
}

func (r *Runner) warn(message string, err error) {
	if err != nil && !errors.Is(err, context.Canceled) {
		r.Log.Warn(message, zap.Error(err))
	}
}

func (a *attempt) solve(ctx context.Context) error {
	m, err := LoadMarket(ctx, a.Store, a.match.InstanceKey, a.match.Message.GetInstanceDigest())
	if err != nil {
		return err
	}
	if err := a.mailbox.open(ctx, a.match.Key); err != nil {
		return err
	}
	a.run = solver.NewRun(m, a.match.Message.GetOptions(), a.mailbox)
	a.run.OnRound = func() error {
		if a.wantNews.CompareAndSwap(true, false) {
			a.news.Store(a.progress())
		}
		return nil
	}
	result, err := a.Metrics.Solve(ctx, a.run)
	if err != nil {
		return err
	}
	message, lists, err := encodeResult(result)
	if err != nil {
		return err
	}
	message.Id = a.match.Message.GetId()
	message.CreateTime = a.match.Message.GetCreateTime()
	return a.finish(ctx, message, lists)
}

// progress returns the match with the run's counts. It must not be called during a round.
func (a *attempt) progress() *pb.Match {
	message := proto.CloneOf(a.match.Message)
	if a.run != nil {
		// A replay passes through counts that are behind the stored ones.
		if status := a.run.Status(); status.GetSummary().GetRounds() >= message.GetSummary().GetRounds() {
			message.Queries = status.GetQueries()
			message.Summary = status.GetSummary()
			message.HospitalQueries = status.GetHospitalQueries()
		}
	}
	return message
}

func (a *attempt) fail(ctx context.Context, cause error) {
	if p, panicked := errors.AsType[*parallel.PanicError](cause); panicked {
		a.log.Error("match panicked", zap.String("cause", p.Cause), zap.ByteString("stack", p.Stack))
		a.run = nil // whose state cannot be trusted
	}
	message := a.progress()
	message.State = pb.State_STATE_FAILED
	message.Error = a.Describe(cause)
	message.MatchdVersion = version.String()
	if message.GetError().GetReason() == "INTERNAL" {
		a.log.Error("match failed", zap.Error(cause))
	}
	a.warn("cannot fail a match", a.finish(ctx, message, nil))
}

// finish writes the end of a match. It outlasts a database that is away or full, to save the work.
func (a *attempt) finish(ctx context.Context, message *pb.Match, lists map[store.List][][]byte) error {
	for {
		finished, err := a.Store.Finish(ctx, a.match.Key, message, lists)
		if finished {
			a.Metrics.CountEnd(message.GetState())
			a.log.Info("match ended", zap.Stringer("state", message.GetState()),
				zap.Stringer("verdict", message.GetStability().GetVerdict()), zap.String("reason", message.GetError().GetReason()))
		}
		if cause := store.CauseOf(err); cause != store.Unavailable && cause != store.DiskFull {
			return err
		}
		a.warn("cannot write a result yet", err)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Second):
		}
	}
}

// beat renews the lease and stores progress until the context ends or the lease is lost.
func (a *attempt) beat(ctx context.Context) error {
	changes := a.Store.Subscribe(store.StateOf(a.match.Key)) // so that a cancel is felt at once
	defer changes.Close()
	period := min(a.Store.Lease()/4, 500*time.Millisecond)
	for stored := a.match.Message; ; {
		a.wantNews.Store(true)
		tick, cancel := context.WithTimeout(ctx, period)
		_ = changes.Wait(tick)
		cancel()
		if ctx.Err() != nil {
			return nil
		}
		// A round with callbacks can be long, so their queries are counted as they are put.
		progress := proto.CloneOf(cmp.Or(a.news.Swap(nil), stored))
		progress.Queries = a.mailbox.atLeast(progress.GetQueries())
		if proto.Equal(progress, stored) {
			progress = nil
		}
		held, err := a.Store.Heartbeat(ctx, a.match, progress)
		if err == nil && progress != nil {
			stored = progress
		}
		if err == nil && !held {
			return errLeaseLost
		}
	}
}
