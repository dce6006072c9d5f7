package runner

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/invalid"
)

// OverdueError says that callback hospitals left queries unanswered past a match's deadline.
type OverdueError struct {
	Hospitals []string
	Timeout   time.Duration
}

func (e *OverdueError) Error() string {
	return fmt.Sprintf("no answer came within %s (answerTimeout, --answer-timeout) from %s", e.Timeout, invalid.List(e.Hospitals))
}

// Upkeep rescues matches whose worker has died, fails those past their deadline and expires old
// data, until the context ends. Every replica does so; each step is safe to race.
func (r *Runner) Upkeep(ctx context.Context) {
	ticker := time.NewTicker(min(r.Store.Lease()/2, 500*time.Millisecond))
	defer ticker.Stop()
	var expired time.Time
	for failing := false; ; {
		err := r.sweep(ctx)
		if !failing { // once for each outage
			r.warn("upkeep failed", err)
		}
		if failing = err != nil; !failing && r.Retention > 0 && time.Since(expired) > min(r.Retention/2, time.Minute) {
			expired = time.Now()
			r.expire(ctx)
		}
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
	if r.wanted.Store(active[pb.State_STATE_QUEUED] > 0); len(active) == 0 {
		return nil
	}
	rescued, err := r.Store.Rescue(ctx, func(match int64) bool {
		_, mine := r.running.Load(match)
		return mine
	})
	if err != nil {
		return err
	}
	if r.Metrics.Rescued.Add(float64(rescued)); rescued > 0 {
		r.Log.Info("matches rescued from a dead worker", zap.Int("count", rescued))
	}
	failed, err := r.Store.FailOverdue(ctx, func(m *pb.Match) *pb.Failure {
		return r.Describe(&OverdueError{m.GetWaitingFor(), m.GetOptions().GetAnswerTimeout().AsDuration()})
	})
	for i := 0; err == nil && i < len(failed); i++ {
		r.Metrics.CountEnd(pb.State_STATE_FAILED)
		r.Log.Info("match ended past its answer deadline", zap.String("match", failed[i]))
	}
	return err
}

func (r *Runner) expire(ctx context.Context) {
	matches, instances, err := r.Store.Expire(ctx, time.Now().Add(-r.Retention))
	if r.warn("cannot expire old data", err); len(matches)+len(instances) > 0 {
		r.Log.Info("deleted", zap.String("by", "--retention"), zap.Strings("matches", matches), zap.Strings("instances", instances))
	}
}
