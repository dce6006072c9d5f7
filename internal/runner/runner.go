// Package runner runs stored matches. A Claimer decides which, and when; a Runner runs one that has been claimed.
//
// A match is a deterministic function of its instance, its options and the answers in its journal.
// So a run keeps nothing of its own: after a crash, a move or a wait, the next one starts from the top
// and replays the journal.
package runner

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"
	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/metrics"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/tracing"
)

// Runner runs the matches that a Claimer gives it.
type Runner struct {
	Store   *store.Store
	Metrics *metrics.Metrics
	Log     *zap.Logger
	Tracer  trace.Tracer
	// Describe turns the error that ended a match into what its callers see.
	Describe func(error) *pb.Failure
	// ParkAfter is how long a run stays in memory with no answers coming.
	ParkAfter time.Duration
	// Retention is how long ended matches and unused instances are kept; 0 is for ever.
	Retention time.Duration

	othersQueued atomic.Bool
	draining     atomic.Bool
}

// run runs a match that has been claimed until it ends, parks or the context does, or for one turn if that is not 0.
// Whatever goes wrong with the database, the match is left to its lease.
func (r *Runner) run(ctx context.Context, match *matches.Match, turn time.Duration) {
	ctx, span := r.startSpan(ctx, match)
	defer span.End()
	log := r.Log.With(zap.String("tenant", string(match.Tenant)), zap.String("match", match.Message.GetId()))
	a := &attempt{Runner: r, match: match, mailbox: newMailbox(r), log: log}

	leased, endLease := context.WithCancelCause(ctx)
	var heartbeat sync.WaitGroup
	heartbeat.Go(func() { endLease(a.keepLease(leased)) })
	defer heartbeat.Wait()
	defer endLease(nil)

	err := parallel.Guard(func() error { return a.solve(leased, turn) })
	cause := database.CauseOf(err)
	endedElsewhere := errors.Is(context.Cause(leased), errLeaseLost) || cause == database.NotFound || cause == database.WrongState ||
		errors.Is(err, matches.ErrReopened)
	if err == nil || endedElsewhere {
		return
	}

	// Giving the match up must outlast a shutdown.
	lastWrite, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	switch {
	case ctx.Err() != nil:
		a.log.Info("match handed back")
		r.warn("cannot hand a match back", r.Store.HandBack(lastWrite, match, false))
	case errors.Is(err, errTurnOver):
		a.log.Info("match is too long for the spare worker")
		r.warn("cannot hand a match back", r.Store.HandBack(lastWrite, match, true))
	case errors.Is(err, engine.ErrSuspended):
		r.warn("cannot park a match", r.Store.Park(lastWrite, match, a.lastProgress(), a.mailbox.suspendedHosts()))
	case cause == database.Unavailable, cause == database.DiskFull:
		r.warn("match left for a later run", err)
	default:
		a.fail(leased, err)
	}
}

// startSpan puts the wait in the queue, and then the run, under the call that created the match.
func (r *Runner) startSpan(ctx context.Context, match *matches.Match) (context.Context, trace.Span) {
	ctx = tracing.WithParent(ctx, match.TraceParent)
	about := trace.WithAttributes(attribute.String("matchd.tenant", string(match.Tenant)),
		attribute.String("matchd.match", match.Message.GetId()), attribute.Int64("matchd.attempt", match.Attempt))
	if match.QueuedAt > 0 {
		waited := time.Duration(r.Store.Clock.Now()-match.QueuedAt) * time.Millisecond
		_, queued := r.Tracer.Start(ctx, "queued", about, trace.WithTimestamp(time.Now().Add(-waited)))
		queued.End()
	}
	return r.Tracer.Start(ctx, "run", about, trace.WithSpanKind(trace.SpanKindConsumer))
}

// warn logs an error, unless there is none or it is only a shutdown.
func (r *Runner) warn(message string, err error) {
	if err != nil && !errors.Is(err, context.Canceled) {
		r.Log.Warn(message, zap.Error(err))
	}
}
