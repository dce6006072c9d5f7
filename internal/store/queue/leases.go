// Package queue decides which run has a match. A job only says "try this match": a run has it once Claim has given it the lease,
// and until it gives that up or Rescue finds it lapsed.
package queue

import (
	"context"
	"database/sql"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/journal"
	"github.com/matchd/matchd/internal/store/matches"
)

// Queue is the matches that have not ended, with their leases.
type Queue struct{ *matches.Matches }

// Queued returns a match that is queued, or nil for any other.
func (s *Queue) Queued(ctx context.Context, matchKey int64) (*matches.Match, error) {
	return matches.FindMatch(ctx, s.Reader, fmt.Sprintf(`WHERE key = $1 AND state = %d`, matches.StateQueued), matchKey)
}

// SmallestQueued returns the key of a tenant's smallest queued match that is not known to be long, and has lost fewer than
// some number of workers. It returns 0 if there is none.
func (s *Queue) SmallestQueued(ctx context.Context, tenant database.Tenant, rescuesBelow int64) (int64, error) {
	const query = `SELECT matches.key FROM matches JOIN instances ON instances.key = instance_key
		WHERE state = $1 AND is_long = 0 AND rescues < $2 AND matches.tenant = $3 ORDER BY content_bytes, matches.key LIMIT 1`
	return database.QueryNumber(ctx, s.Reader, query, matches.StateQueued, rescuesBelow, tenant)
}

// Load is what one tenant has in the queue, across all replicas.
type Load struct {
	Tenant  database.Tenant
	Running int64
	// FirstQueued is the key of the oldest of its queued matches.
	FirstQueued int64
}

// Loads returns those of the tenants that have a queued match.
func (s *Queue) Loads(ctx context.Context) (loads []Load, _ error) {
	const query = `SELECT tenant, count(CASE WHEN state = $2 THEN 1 END), min(CASE WHEN state = $1 THEN key END)
		FROM matches WHERE state IN ($1, $2) GROUP BY tenant HAVING min(state) = $1`
	readRow := func(rows *sql.Rows) error {
		var load Load
		err := rows.Scan(&load.Tenant, &load.Running, &load.FirstQueued)
		loads = append(loads, load)
		return err
	}
	err := database.ForEachRow(ctx, s.Reader, readRow, query, matches.StateQueued, matches.StateRunning)
	return loads, err
}

// KeepQueued keeps a match from being rescued while a worker that has taken its job waits for room to run it. It
// reports whether the match is still queued.
func (s *Queue) KeepQueued(ctx context.Context, matchKey int64) (queued bool, err error) {
	const renew = `UPDATE matches SET due_at = $3 WHERE key = $1 AND state = $2 RETURNING key`
	err = s.Write(ctx, "keep a match queued", func(tx *database.Tx) error {
		var err error
		queued, err = database.FindsRow(ctx, tx, renew, matchKey, matches.StateQueued, s.LeaseEnd())
		return err
	})
	return queued, err
}

// LeaveQueued gives a new job to a match that is still queued, when the worker that took its job will not run it.
func (s *Queue) LeaveQueued(ctx context.Context, matchKey int64) error {
	return s.Write(ctx, "queue a match again", func(tx *database.Tx) error {
		queued, err := database.FindsRow(ctx, tx, `SELECT key FROM matches WHERE key = $1 AND state = $2`+s.ForUpdate, matchKey,
			matches.StateQueued)
		if err != nil || !queued {
			return err
		}
		return s.Enqueue(ctx, tx, matchKey)
	})
}

// Claim takes the lease on a queued match. It returns nil if the match is not queued.
func (s *Queue) Claim(ctx context.Context, matchKey int64) (*matches.Match, error) {
	const update = `UPDATE matches SET state = $3, attempt = attempt + 1, guarded_attempt = guarded_attempt + 1, due_at = $4
		WHERE key = $1 AND state = $2 RETURNING key`
	var match *matches.Match
	err := s.Write(ctx, "claim a match", func(tx *database.Tx) error {
		claimed, err := database.FindsRow(ctx, tx, update, matchKey, matches.StateQueued, matches.StateRunning, s.LeaseEnd())
		if err != nil || !claimed {
			return err
		}
		tx.MarkChanged(database.StateOf(matchKey))
		match, err = matches.FindMatch(ctx, tx, `WHERE key = $1`, matchKey)
		if err != nil || match.Damage == nil {
			return err
		}
		return matches.SetAside(ctx, tx, matchKey)
	})
	if err != nil {
		return nil, err
	}
	if match != nil && match.Damage != nil {
		return nil, match.Damage
	}
	return match, nil
}

// Heartbeat renews a run's lease, and reports whether it still has the match. Any progress must be further than
// the match has ever got: it is stored, and the workers lost so far are forgiven.
func (s *Queue) Heartbeat(ctx context.Context, match *matches.Match, progress *pb.Match) (bool, error) {
	return s.withLease(ctx, match, progress, func(tx *database.Tx) error {
		if progress == nil || match.Rescues == 0 {
			return nil
		}
		return forgiveLostWorkers(ctx, tx, match)
	})
}

// HandBack queues a run's match for another worker. A match that is long is given no more turns on a spare worker.
func (s *Queue) HandBack(ctx context.Context, match *matches.Match, isLong bool) error {
	return s.releaseLease(ctx, match, nil, func(tx *database.Tx) error {
		if isLong {
			if _, err := tx.ExecContext(ctx, `UPDATE matches SET is_long = 1 WHERE key = $1`, match.Key); err != nil {
				return err
			}
		}
		return s.Enqueue(ctx, tx, match.Key)
	})
}

// Park has a run's match wait for the given hosts. If one of them has answered meanwhile, the match is queued instead.
func (s *Queue) Park(ctx context.Context, match *matches.Match, progress *pb.Match, hostKeys []int64) error {
	return s.releaseLease(ctx, match, progress, func(tx *database.Tx) error {
		for _, hostKey := range hostKeys {
			isAwaited, err := journal.HasUnanswered(ctx, tx, hostKey)
			if err != nil {
				return err
			}
			if !isAwaited {
				return s.Enqueue(ctx, tx, match.Key)
			}
		}
		return matches.MarkWaiting(ctx, tx, match)
	})
}

// withLease renews a run's lease and calls body, in one transaction. If progress is not nil it becomes the match's
// message. If the run has lost its match, withLease does none of this and reports false.
func (s *Queue) withLease(
	ctx context.Context, match *matches.Match, progress *pb.Match, body func(*database.Tx) error,
) (held bool, err error) {
	const renew = `UPDATE matches SET due_at = $4 WHERE key = $1 AND attempt = $2 AND state = $3 RETURNING key`

	var encodedProgress []byte
	if progress != nil {
		encodedProgress, err = matches.EncodeMatch(progress)
		if err != nil {
			return false, err
		}
	}

	err = s.Write(ctx, "renew a lease", func(tx *database.Tx) error {
		var err error
		held, err = database.FindsRow(ctx, tx, renew, match.Key, match.Attempt, matches.StateRunning, s.LeaseEnd())
		if err != nil {
			return err
		}
		if !held {
			return nil
		}

		if progress != nil {
			tx.MarkChanged(database.ProgressOf(match.Key))
			if _, err := tx.ExecContext(ctx, `UPDATE matches SET message = $2 WHERE key = $1`, match.Key, encodedProgress); err != nil {
				return err
			}
		}
		return body(tx)
	})
	if err != nil {
		return false, err
	}
	return held, nil
}

// releaseLease is withLease for a run that gives its match up in good order; setState says what becomes of the
// match. Since this worker was not lost, the count of workers lost in a row starts again.
func (s *Queue) releaseLease(ctx context.Context, match *matches.Match, progress *pb.Match, setState func(*database.Tx) error) error {
	_, err := s.withLease(ctx, match, progress, func(tx *database.Tx) error {
		if err := forgiveLostWorkers(ctx, tx, match); err != nil {
			return err
		}
		return setState(tx)
	})
	return err
}

func forgiveLostWorkers(ctx context.Context, tx *database.Tx, match *matches.Match) error {
	_, err := tx.ExecContext(ctx, `UPDATE matches SET rescues = 0 WHERE key = $1`, match.Key)
	return err
}

// Active counts the matches in each state short of an end.
func (s *Queue) Active(ctx context.Context) (map[pb.State]int, error) {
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
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, matches.StateSucceeded); err != nil {
		return nil, err
	}
	return counts, nil
}
