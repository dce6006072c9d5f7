package runner

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/stored"
	"github.com/matchd/matchd/internal/tracing"
	"github.com/matchd/matchd/internal/version"
)

var errLeaseLost = errors.New("the match was cancelled, deleted or given to another worker")

// attempt is one run of a match.
type attempt struct {
	*Runner
	match   *matches.Match
	log     *zap.Logger
	mailbox *mailbox

	// Counts are slow to gather, so the run leaves fresh progress only when the heartbeat has asked.
	progressWanted atomic.Bool
	freshProgress  atomic.Pointer[pb.Match]
	// stoppedAt is the progress with which a run stopped short of a result.
	stoppedAt *pb.Match
}

// solve finds the result and writes it. If turn is not 0, finding it may take only that long.
func (a *attempt) solve(ctx context.Context, turn time.Duration) error {
	finding := ctx
	if turn > 0 {
		var cancel context.CancelFunc
		finding, cancel = context.WithTimeoutCause(ctx, turn, errTurnOver)
		defer cancel()
		a.mailbox.parkBy(turn / 2)
	}
	if timeout := a.match.Message.GetOptions().GetRunTimeout(); timeout != nil { // which waiting for a host must not use up
		a.mailbox.parkBy(timeout.AsDuration() / 2)
	}
	message, lists, err := a.find(finding)
	if finding.Err() != nil {
		return context.Cause(finding)
	}
	if err != nil {
		return err
	}
	message.Id = a.match.Message.GetId()
	message.CreateTime = a.match.Message.GetCreateTime()
	message.Warnings = slices.Concat(a.match.Message.GetWarnings(), message.GetWarnings()) // those from when it was accepted come first
	return a.finish(ctx, message, lists)
}

// find returns a result as it is stored.
func (a *attempt) find(ctx context.Context) (*pb.Match, stored.Lists, error) {
	if a.match.Message.GetSimulation() != nil {
		return a.simulate(ctx)
	}
	solved, err := a.findResult(ctx)
	if err != nil {
		return nil, nil, err
	}
	return stored.Encode(solved)
}

// newSolver is replaced by a test, since no input is known to make a run panic.
var newSolver = solver.New

func (a *attempt) findResult(ctx context.Context) (*result.Result, error) {
	m, err := stored.LoadMarket(ctx, a.Store, a.match)
	if err != nil {
		return nil, err
	}
	if err := a.mailbox.open(ctx, a.match); err != nil {
		return nil, err
	}
	if err := matches.CheckSameHospitals(slices.Collect(maps.Keys(a.mailbox.hosts)), slices.Collect(maps.Keys(m.CallbackTies()))); err != nil {
		return nil, err
	}
	solved, err := newSolver(m, a.match.Message.GetOptions()).Solve(ctx, a.mailbox, tracing.Stages(ctx, a.observer()))
	if err != nil {
		return nil, err
	}
	solved.NoteStandIns(a.mailbox.standIns())
	return solved, nil
}

// observer records a run's metrics and keeps its progress.
func (a *attempt) observer() solver.Observer {
	observer := a.Metrics.Observer()
	observer.OnProgress = func(status solver.Status) {
		if a.progressWanted.CompareAndSwap(true, false) {
			a.freshProgress.Store(a.progress(status))
		}
	}
	countRun := observer.OnEnd
	observer.OnEnd = func(status solver.Status, solved *result.Result, err error) {
		if _, panicked := errors.AsType[*parallel.PanicError](err); panicked {
			return // the run's state cannot be trusted
		}
		countRun(status, solved, err)
		if err != nil {
			a.stoppedAt = a.progress(status)
		}
	}
	return observer
}

// progress returns the match with a run's counts.
func (a *attempt) progress(status solver.Status) *pb.Match {
	message := proto.CloneOf(a.match.Message)
	counts := status.Match()
	if compareProgress(counts, message) < 0 {
		return message // a replay passes through counts that are behind the stored ones
	}
	message.Queries = counts.GetQueries()
	message.Summary = counts.GetSummary()
	message.HospitalQueries = counts.GetHospitalQueries()
	return message
}

// compareProgress is positive if a run with a's counts has got further than one with b's. It leaves out the queries.
func compareProgress(a, b *pb.Match) int {
	return cmp.Or(
		cmp.Compare(a.GetSummary().GetRounds(), b.GetSummary().GetRounds()),
		cmp.Compare(a.GetSummary().GetRepairMoves(), b.GetSummary().GetRepairMoves()),
		cmp.Compare(a.GetSimulation().GetDone(), b.GetSimulation().GetDone()),
	)
}

// isFurther reports whether a run with a's counts has done something that one with b's had not.
func isFurther(a, b *pb.Match) bool {
	byQueries := cmp.Compare(callback.TotalQueries(a.GetQueries()), callback.TotalQueries(b.GetQueries()))
	return cmp.Or(compareProgress(a, b), byQueries) > 0
}

// lastProgress returns the match with the counts at which its run stopped, if one began.
func (a *attempt) lastProgress() *pb.Match {
	return proto.CloneOf(cmp.Or(a.stoppedAt, a.match.Message))
}

func (a *attempt) fail(ctx context.Context, cause error) {
	if p, panicked := errors.AsType[*parallel.PanicError](cause); panicked {
		a.log.Error("match panicked", zap.String("cause", p.Cause), zap.ByteString("stack", p.Stack))
	}
	message := a.lastProgress()
	message.State = pb.State_STATE_FAILED
	message.Error = a.Describe(cause)
	message.MatchdVersion = version.String()
	if message.GetError().GetCode() == int32(codes.Internal) {
		a.log.Error("match failed", zap.Error(cause))
	}
	a.warn("cannot fail a match", a.finish(ctx, message, nil))
}

// finish writes the end of a match. It outlasts a database that is away or full, to save the work.
func (a *attempt) finish(ctx context.Context, message *pb.Match, lists stored.Lists) error {
	for {
		finished, err := a.Store.Finish(ctx, a.match, message, lists)
		if finished {
			a.Metrics.CountEnd(message.GetState())
			a.log.Info("match ended", zap.Stringer("state", message.GetState()),
				zap.Stringer("verdict", message.GetStability().GetVerdict()), zap.String("reason", message.GetError().GetReason()))
		}
		if cause := database.CauseOf(err); cause != database.Unavailable && cause != database.DiskFull {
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

// keepLease renews the lease and stores progress until the context ends or the lease is lost.
func (a *attempt) keepLease(ctx context.Context) error {
	changes := a.Store.Subscribe(database.StateOf(a.match.Key)) // so that a cancel is felt at once
	defer changes.Close()
	period := min(a.Store.Lease()/4, 500*time.Millisecond)
	written := a.match.Message
	for {
		a.progressWanted.Store(true)
		tick, cancel := context.WithTimeout(ctx, period)
		_ = changes.Wait(tick) // a change and the end of the tick both call for a heartbeat
		cancel()
		if ctx.Err() != nil {
			return nil
		}

		// A round with callbacks can be long, so their queries are counted as they are put.
		progress := proto.CloneOf(cmp.Or(a.freshProgress.Swap(nil), written))
		progress.Queries = a.mailbox.atLeast(progress.GetQueries())
		if !isFurther(progress, written) {
			progress = nil
		}
		held, err := a.Store.Heartbeat(ctx, a.match, progress)
		if err != nil {
			continue // the lease may yet outlast the outage
		}
		if !held {
			return errLeaseLost
		}
		written = cmp.Or(progress, written)
	}
}
