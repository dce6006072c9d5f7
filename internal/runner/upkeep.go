package runner

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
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

// Upkeep rescues matches whose worker has died, fails those past their deadline and expires old
// data, until the context ends. Every replica does so; each step is safe to race.
func (r *Runner) Upkeep(ctx context.Context) {
	var chores sync.WaitGroup
	chores.Go(func() { r.every(ctx, min(r.Store.Lease()/2, 500*time.Millisecond), r.sweep) })
	if r.Retention > 0 {
		chores.Go(func() { r.every(ctx, max(min(r.Retention/2, time.Minute), time.Millisecond), r.expire) })
	}
	chores.Wait()
}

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
	return errors.Join(eraseErr, r.failOverdue(ctx), r.rescue(ctx))
}

func (r *Runner) rescue(ctx context.Context) error {
	inHand := func(match int64) bool {
		_, running := r.running.Load(match)
		return running
	}
	tooManyRescues := r.Describe(&limits.Error{Limit: r.Rescues, Place: "the match may need more memory than a server has"})
	rescued, failed, err := r.Store.Rescue(ctx, inHand, r.Rescues.Value, tooManyRescues)
	r.Metrics.Rescued.Add(float64(rescued))
	if rescued > 0 {
		r.Log.Info("matches rescued from a dead worker", zap.Int("count", rescued))
	}
	r.noteFailed(failed)
	return err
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
	for {
		matches, instances, err := r.Store.Expire(ctx, r.Retention)
		if len(matches)+len(instances) == 0 {
			return err
		}
		r.Log.Info("deleted", zap.String("by", "--retention"), zap.Strings("matches", matches), zap.Strings("instances", instances))
	}
}
