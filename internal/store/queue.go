package store

import (
	"context"
	"database/sql"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"go.uber.org/zap"
	"go.uber.org/zap/exp/zapslog"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// River hands out the work. It has no heartbeat, and would rescue a killed worker's job only after
// the job's timeout, which a long match cannot have. So a job only says "try this match": the match's
// own row holds a lease, and Rescue enqueues a new job when that lapses.

// job is stored as JSON, so its kind and field name are fixed.
type job struct {
	Match int64 `json:"match"`
}

func (job) Kind() string { return "match" }

func (s *Store) openQueue() (err error) {
	config := &river.Config{
		Logger:  slog.New(zapslog.NewHandler(s.config.Log.WithOptions(zap.IncreaseLevel(zap.ErrorLevel)).Core())),
		Workers: river.NewWorkers(), JobTimeout: -1, MaxAttempts: 1,
		FetchCooldown: time.Millisecond, CompletedJobRetentionPeriod: time.Minute,
	}
	river.AddWorker(config.Workers, river.WorkFunc(func(ctx context.Context, j *river.Job[job]) error {
		s.work(ctx, j.Args.Match)
		return nil
	}))
	if s.config.Workers > 0 {
		config.Queues = map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: s.config.Workers}}
	}
	s.queue, err = river.NewClient(s.driver, config)
	return err
}

// StartWorkers has work called for each match whose job this process takes.
func (s *Store) StartWorkers(ctx context.Context, work func(ctx context.Context, match int64)) error {
	s.work = work
	if s.config.Workers == 0 {
		return nil
	}
	return s.queue.Start(context.WithoutCancel(ctx))
}

// StopWorkers takes no more jobs, and waits for those in hand. When the context ends it cancels them,
// and gives them a moment to hand their matches back.
func (s *Store) StopWorkers(ctx context.Context) {
	if s.config.Workers > 0 && s.queue.Stop(ctx) != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		_ = s.queue.StopAndCancel(ctx) // whatever is not handed back is rescued
	}
}

func (s *Store) leaseEnd() int64 { return nowMillis() + s.config.Lease.Milliseconds() }

// Lease returns how long a run may go without a heartbeat.
func (s *Store) Lease() time.Duration { return s.config.Lease }

func (s *Store) enqueue(ctx context.Context, tx *transaction, match int64) error {
	inserted, err := s.queue.InsertTx(ctx, tx.Tx, job{match}, nil)
	if err != nil {
		return err
	}
	tx.changed = append(tx.changed, StateOf(match))
	_, err = tx.ExecContext(ctx, `UPDATE matches SET state = $2, job_id = $3, due_at = $4 WHERE key = $1`,
		match, int32(pb.State_STATE_QUEUED), inserted.Job.ID, s.leaseEnd())
	return err
}

// Active counts the matches in each state short of an end.
func (s *Store) Active(ctx context.Context) (map[pb.State]int, error) {
	counts := map[pb.State]int{}
	return counts, forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		var state, n int32
		err := rows.Scan(&state, &n)
		counts[pb.State(state)] = int(n)
		return err
	}, `SELECT state, count(*) FROM matches WHERE state < $1 GROUP BY state`, int32(pb.State_STATE_SUCCEEDED))
}

// Claim takes the lease on a queued match. It returns nil if the match is not queued.
func (s *Store) Claim(ctx context.Context, match int64) (m *Match, err error) {
	err = s.write(ctx, func(tx *transaction) error {
		keys, err := queryColumn[int64](ctx, tx, `UPDATE matches SET state = $3, attempt = attempt + 1, due_at = $4 WHERE key = $1 AND state = $2 RETURNING key`,
			match, int32(pb.State_STATE_QUEUED), int32(pb.State_STATE_RUNNING), s.leaseEnd())
		if len(keys) == 1 {
			tx.changed = append(tx.changed, StateOf(match))
			m, err = findMatch(ctx, tx, `WHERE key = $1`, match)
		}
		return err
	})
	return m, err
}

// whileHeld renews a run's lease and calls f, in one transaction, unless the run has lost its match.
// If progress is not nil it becomes the match's message.
func (s *Store) whileHeld(ctx context.Context, m *Match, progress *pb.Match, f func(*transaction) error) (held bool, err error) {
	var encoded []byte
	if progress != nil {
		encoded, err = encodeMatch(progress)
		if err != nil {
			return false, err
		}
	}
	err = s.write(ctx, func(tx *transaction) error {
		keys, err := queryColumn[int64](ctx, tx, `UPDATE matches SET due_at = $4 WHERE key = $1 AND attempt = $2 AND state = $3 RETURNING key`,
			m.Key, m.Attempt, int32(pb.State_STATE_RUNNING), s.leaseEnd())
		held = len(keys) == 1
		if held && progress != nil {
			tx.changed = append(tx.changed, ProgressOf(m.Key))
			_, err = tx.ExecContext(ctx, `UPDATE matches SET message = $2 WHERE key = $1`, m.Key, encoded)
		}
		if err != nil || !held {
			return err
		}
		return f(tx)
	})
	return held, err
}

// Heartbeat renews a run's lease, stores its progress if that is not nil, and reports whether it still has the match.
func (s *Store) Heartbeat(ctx context.Context, m *Match, progress *pb.Match) (bool, error) {
	return s.whileHeld(ctx, m, progress, func(*transaction) error { return nil })
}

// HandBack queues a run's match for another worker.
func (s *Store) HandBack(ctx context.Context, m *Match) error {
	return s.release(ctx, m, nil, func(tx *transaction) error { return s.enqueue(ctx, tx, m.Key) })
}

// release is whileHeld for a run that gives its match up in good order, which ends any row of rescues.
func (s *Store) release(ctx context.Context, m *Match, progress *pb.Match, f func(*transaction) error) error {
	_, err := s.whileHeld(ctx, m, progress, func(tx *transaction) error {
		if _, err := tx.ExecContext(ctx, `UPDATE matches SET rescues = 0 WHERE key = $1`, m.Key); err != nil {
			return err
		}
		return f(tx)
	})
	return err
}

// Park has a run's match wait for the given hosts, until its oldest unanswered query is timeout old.
// If one of them has answered meanwhile, the match is queued instead.
func (s *Store) Park(ctx context.Context, m *Match, progress *pb.Match, hosts []int64, timeout time.Duration) error {
	return s.release(ctx, m, progress, func(tx *transaction) error {
		oldest := nowMillis()
		for _, host := range hosts {
			asked, found, err := oldestUnanswered(ctx, tx, host)
			if err != nil {
				return err
			} else if !found {
				return s.enqueue(ctx, tx, m.Key)
			}
			oldest = min(oldest, asked)
		}
		tx.changed = append(tx.changed, StateOf(m.Key))
		_, err := tx.ExecContext(ctx, `UPDATE matches SET state = $2, due_at = $3 WHERE key = $1`, m.Key, int32(pb.State_STATE_WAITING), oldest+timeout.Milliseconds())
		return err
	})
}
