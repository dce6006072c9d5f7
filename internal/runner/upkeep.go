package runner

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// OverdueError says that callback hospitals left queries unanswered past a match's deadline.
type OverdueError struct {
	Hospitals []string
	Timeout   time.Duration
}

func (e *OverdueError) Error() string {
	return fmt.Sprintf("no answer came within %s (answerTimeout, --answer-timeout) from %s", e.Timeout, problem.List(e.Hospitals))
}

// Upkeep fails the matches that are past their deadline and expires old data, until the context ends.
// Every replica does so; each step is safe to race.
func (r *Runner) Upkeep(ctx context.Context) {
	var chores sync.WaitGroup
	chores.Go(func() { r.every(ctx, r.sweepPeriod(), r.sweep) })
	if r.Retention > 0 {
		chores.Go(func() { r.every(ctx, max(min(r.Retention/2, time.Minute), time.Millisecond), r.expire) })
	}
	chores.Wait()
}

// sweepPeriod is short enough to notice a lapsed lease within half of one.
func (r *Runner) sweepPeriod() time.Duration { return min(r.Store.Lease()/2, 500*time.Millisecond) }

func (r *Runner) every(ctx context.Context, period time.Duration, chore func(context.Context) error) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	failing := false
	for {
		err := chore(ctx)
		if !failing { // once for each outage
			r.warn("upkeep failed", err)
		}
		failing = err != nil
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (r *Runner) sweep(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	active, err := r.Store.Active(ctx)
	if err != nil {
		return err
	}
	r.Metrics.SetActive(active)
	r.othersQueued.Store(active[pb.State_STATE_QUEUED] > 0)
	eraseErr := r.Store.EraseDeleted(ctx, 0)
	if len(active) == 0 {
		return eraseErr
	}
	return errors.Join(eraseErr, r.failOverdue(ctx))
}

func (r *Runner) failOverdue(ctx context.Context) error {
	if err := r.Store.NoteUptime(ctx); err != nil {
		return err
	}
	failed, err := r.Store.FailOverdue(ctx, func(m *pb.Match) *pb.Failure {
		return r.Describe(&OverdueError{m.GetWaitingFor(), m.GetOptions().GetAnswerTimeout().AsDuration()})
	})
	r.noteFailed(failed)
	return err
}

func (r *Runner) noteFailed(ids []string) {
	for _, id := range ids {
		r.Metrics.CountEnd(pb.State_STATE_FAILED)
		r.Log.Info("match ended", zap.String("match", id), zap.Stringer("state", pb.State_STATE_FAILED))
	}
}

func (r *Runner) expire(ctx context.Context) error {
	seasons, err := r.Store.ExpireSeasons(ctx, r.Retention)
	if len(seasons) > 0 {
		r.Log.Info("deleted", zap.String("by", "--retention"), zap.Strings("seasons", seasons))
	}
	if err != nil {
		return err
	}
	for {
		matches, instances, err := r.Store.Expire(ctx, r.Retention)
		if len(matches)+len(instances) == 0 {
			return err
		}
		r.Log.Info("deleted", zap.String("by", "--retention"), zap.Strings("matches", matches), zap.Strings("instances", instances))
	}
}
