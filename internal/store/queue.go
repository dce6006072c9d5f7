package store

import (
	"context"
	"database/sql"
	"fmt"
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

// job is stored as JSON, so its kind and the name in its field's tag are fixed.
type job struct {
	MatchKey int64 `json:"match"`
}

func (job) Kind() string { return "match" }

// handBackTimeout is how long cancelled workers are given to hand their matches back.
const handBackTimeout = 5 * time.Second

func (s *Store) openQueue() error {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, taken *river.Job[job]) error {
		s.work(ctx, taken.Args.MatchKey)
		return nil
	}))

	errorLog := s.config.Log.WithOptions(zap.IncreaseLevel(zap.ErrorLevel))
	config := &river.Config{
		Logger:                      slog.New(zapslog.NewHandler(errorLog.Core())),
		Workers:                     workers,
		JobTimeout:                  -1,               // none
		MaxAttempts:                 1,                // trying again is left to Rescue
		FetchCooldown:               time.Millisecond, // so that a parked match resumes promptly
		CompletedJobRetentionPeriod: time.Minute,      // the match's own row is the record
	}
	if s.config.Workers > 0 {
		config.Queues = map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: s.config.Workers}}
	}

	var err error
	s.queue, err = river.NewClient(s.driver, config)
	return err
}

// StartWorkers has work called for each match whose job this process takes.
func (s *Store) StartWorkers(ctx context.Context, work func(ctx context.Context, matchKey int64)) error {
	s.work = work
	if s.config.Workers == 0 {
		return nil
	}
	if err := s.queue.Start(context.WithoutCancel(ctx)); err != nil {
		return fmt.Errorf("cannot start the job queue: %w; matchd verify shows whether the database is damaged", err)
	}
	return nil
}

// StopWorkers takes no more jobs, and waits for those in hand. When the context ends it cancels them,
// and gives them a moment to hand their matches back.
func (s *Store) StopWorkers(ctx context.Context) {
	if s.config.Workers == 0 {
		return
	}
	if err := s.queue.Stop(ctx); err == nil {
		return
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), handBackTimeout)
	defer cancel()
	_ = s.queue.StopAndCancel(ctx) // whatever is not handed back is rescued
}

// enqueue inserts a job for a match, and marks the match as queued.
func (s *Store) enqueue(ctx context.Context, tx *transaction, matchKey int64) error {
	const update = `UPDATE matches SET state = $2, job_id = $3, due_at = $4 WHERE key = $1`

	inserted, err := s.queue.InsertTx(ctx, tx.Tx, job{MatchKey: matchKey}, nil)
	if err != nil {
		return err
	}

	tx.markChanged(StateOf(matchKey))
	_, err = tx.ExecContext(ctx, update, matchKey, stateQueued, inserted.Job.ID, s.leaseEnd())
	return err
}

// Active counts the matches in each state short of an end.
func (s *Store) Active(ctx context.Context) (map[pb.State]int, error) {
	const query = `SELECT state, count(*) FROM matches WHERE state < $1 GROUP BY state`

	counts := map[pb.State]int{}
	readRow := func(rows *sql.Rows) error {
		var state int32
		var count int
		if err := rows.Scan(&state, &count); err != nil {
			return err
		}
		counts[pb.State(state)] = count
		return nil
	}
	if err := forEachRow(ctx, s.reader, readRow, query, stateSucceeded); err != nil {
		return nil, err
	}
	return counts, nil
}
