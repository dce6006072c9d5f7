// Package jobs tells some replica's workers of each match that is queued.
package jobs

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
	"github.com/matchd/matchd/internal/store/database"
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

// Jobs is River's queue, in the same database as the matches so that a job commits with its match.
type Jobs struct {
	*database.DB
	client *river.Client[*sql.Tx]
	work   func(ctx context.Context, matchKey int64) // set by StartWorkers
}

// OpenJobs prepares the queue for use. Without it a store can only be read.
func (s *Jobs) OpenJobs() error {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, taken *river.Job[job]) error {
		s.work(ctx, taken.Args.MatchKey)
		return nil
	}))

	errorLog := s.Config.Log.WithOptions(zap.IncreaseLevel(zap.ErrorLevel))
	config := &river.Config{
		Logger:                      slog.New(zapslog.NewHandler(errorLog.Core())),
		Workers:                     workers,
		JobTimeout:                  -1,               // none
		MaxAttempts:                 1,                // trying again is left to Rescue
		FetchCooldown:               time.Millisecond, // so that a parked match resumes promptly
		CompletedJobRetentionPeriod: time.Minute,      // the match's own row is the record
	}
	if s.Config.Workers > 0 {
		config.Queues = map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: s.Config.Workers}}
	}

	var err error
	s.client, err = river.NewClient(s.Driver, config)
	if err != nil {
		return fmt.Errorf("cannot open the job queue: %w", err)
	}
	return nil
}

// StartWorkers has work called for each match whose job this process takes.
func (s *Jobs) StartWorkers(ctx context.Context, work func(ctx context.Context, matchKey int64)) error {
	s.work = work
	if s.Config.Workers == 0 {
		return nil
	}
	if err := s.client.Start(context.WithoutCancel(ctx)); err != nil {
		return fmt.Errorf("cannot start the job queue: %w; matchd verify shows whether the database is damaged", err)
	}
	return nil
}

// StopWorkers takes no more jobs, and waits for those in hand. When the context ends it cancels them,
// and gives them a moment to hand their matches back.
func (s *Jobs) StopWorkers(ctx context.Context) {
	if s.Config.Workers == 0 {
		return
	}
	if err := s.client.Stop(ctx); err == nil {
		return
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), handBackTimeout)
	defer cancel()
	_ = s.client.StopAndCancel(ctx) // whatever is not handed back is rescued
}

// Enqueue inserts a job for a match, and marks the match as queued.
func (s *Jobs) Enqueue(ctx context.Context, tx *database.Tx, matchKey int64) error {
	const update = `UPDATE matches SET state = $2, job_id = $3, due_at = $4, queued_at = $5 WHERE key = $1`

	inserted, err := s.client.InsertTx(ctx, tx.Tx, job{MatchKey: matchKey}, nil)
	if err != nil {
		return err
	}

	tx.MarkChanged(database.StateOf(matchKey))
	_, err = tx.ExecContext(ctx, update, matchKey, int32(pb.State_STATE_QUEUED), inserted.Job.ID, s.LeaseEnd(), tx.Now)
	return err
}

// A run holds the lease on its match while the row says that the match is running, in that run's attempt.

// Lease returns how long a run may go without a heartbeat.
func (s *Jobs) Lease() time.Duration { return s.Config.Lease }

// LeaseEnd returns when a lease that starts now lapses.
func (s *Jobs) LeaseEnd() int64 { return s.Clock.Now() + s.Config.Lease.Milliseconds() }
