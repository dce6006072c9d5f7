package store

import (
	"context"
	"fmt"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// A run holds the lease on its match while the row says that the match is running, in that run's attempt.

// Lease returns how long a run may go without a heartbeat.
func (s *Store) Lease() time.Duration { return s.config.Lease }

// leaseEnd returns when a lease that starts now lapses.
func (s *Store) leaseEnd() int64 { return s.clock.now() + s.config.Lease.Milliseconds() }

// Queued returns a match that is queued, or nil for any other.
func (s *Store) Queued(ctx context.Context, matchKey int64) (*Match, error) {
	return findMatch(ctx, s.reader, fmt.Sprintf(`WHERE key = $1 AND state = %d`, stateQueued), matchKey)
}

// SmallestQueued returns the key of the smallest queued match that is not known to be long, and has lost fewer than
// some number of workers. It returns 0 if there is none.
func (s *Store) SmallestQueued(ctx context.Context, rescuesBelow int64) (int64, error) {
	const query = `SELECT matches.key FROM matches JOIN instances ON instances.key = instance_key
		WHERE state = $1 AND is_long = 0 AND rescues < $2 ORDER BY content_bytes, matches.key LIMIT 1`
	keys, err := queryColumn[int64](ctx, s.reader, query, stateQueued, rescuesBelow)
	if len(keys) == 0 {
		return 0, err
	}
	return keys[0], nil
}

// KeepQueued keeps a match from being rescued while a worker that has taken its job waits for room to run it. It
// reports whether the match is still queued.
func (s *Store) KeepQueued(ctx context.Context, matchKey int64) (queued bool, err error) {
	const renew = `UPDATE matches SET due_at = $3 WHERE key = $1 AND state = $2 RETURNING key`
	err = s.write(ctx, func(tx *transaction) error {
		var err error
		queued, err = findsRow(ctx, tx, renew, matchKey, stateQueued, s.leaseEnd())
		return err
	})
	return queued, err
}

// LeaveQueued gives a new job to a match that is still queued, when the worker that took its job will not run it.
func (s *Store) LeaveQueued(ctx context.Context, matchKey int64) error {
	return s.write(ctx, func(tx *transaction) error {
		queued, err := findsRow(ctx, tx, `SELECT key FROM matches WHERE key = $1 AND state = $2`+s.forUpdate, matchKey, stateQueued)
		if err != nil || !queued {
			return err
		}
		return s.enqueue(ctx, tx, matchKey)
	})
}

// Claim takes the lease on a queued match. It returns nil if the match is not queued.
func (s *Store) Claim(ctx context.Context, matchKey int64) (*Match, error) {
	const update = `UPDATE matches SET state = $3, attempt = attempt + 1, guarded_attempt = guarded_attempt + 1, due_at = $4
		WHERE key = $1 AND state = $2 RETURNING key`
	var match *Match
	err := s.write(ctx, func(tx *transaction) error {
		claimed, err := findsRow(ctx, tx, update, matchKey, stateQueued, stateRunning, s.leaseEnd())
		if err != nil || !claimed {
			return err
		}
		tx.markChanged(StateOf(matchKey))
		match, err = findMatch(ctx, tx, `WHERE key = $1`, matchKey)
		if err != nil || match.damage == nil {
			return err
		}
		return setAside(ctx, tx, matchKey)
	})
	if err != nil {
		return nil, err
	}
	if match != nil && match.damage != nil {
		return nil, match.damage
	}
	return match, nil
}

// Heartbeat renews a run's lease, and reports whether it still has the match. Any progress must be further than
// the match has ever got: it is stored, and the workers lost so far are forgiven.
func (s *Store) Heartbeat(ctx context.Context, match *Match, progress *pb.Match) (bool, error) {
	return s.withLease(ctx, match, progress, func(tx *transaction) error {
		if progress == nil || match.Rescues == 0 {
			return nil
		}
		return forgiveLostWorkers(ctx, tx, match)
	})
}

// HandBack queues a run's match for another worker. A match that is long is given no more turns on a spare worker.
func (s *Store) HandBack(ctx context.Context, match *Match, isLong bool) error {
	return s.releaseLease(ctx, match, nil, func(tx *transaction) error {
		if isLong {
			if _, err := tx.ExecContext(ctx, `UPDATE matches SET is_long = 1 WHERE key = $1`, match.Key); err != nil {
				return err
			}
		}
		return s.enqueue(ctx, tx, match.Key)
	})
}

// Park has a run's match wait for the given hosts. If one of them has answered meanwhile, the match is queued instead.
func (s *Store) Park(ctx context.Context, match *Match, progress *pb.Match, hostKeys []int64) error {
	return s.releaseLease(ctx, match, progress, func(tx *transaction) error {
		for _, hostKey := range hostKeys {
			isAwaited, err := hasUnanswered(ctx, tx, hostKey)
			if err != nil {
				return err
			}
			if !isAwaited {
				return s.enqueue(ctx, tx, match.Key)
			}
		}
		return markWaiting(ctx, tx, match)
	})
}

func markWaiting(ctx context.Context, tx *transaction, match *Match) error {
	// Only a replica of format 1 reads a waiting match's due_at, and takes it for the deadline.
	const update = `UPDATE matches SET state = $2, due_at = $3 WHERE key = $1`
	tx.markChanged(StateOf(match.Key))
	_, err := tx.ExecContext(ctx, update, match.Key, stateWaiting, match.answersDue(tx.now))
	return err
}

// withLease renews a run's lease and calls body, in one transaction. If progress is not nil it becomes the match's
// message. If the run has lost its match, withLease does none of this and reports false.
func (s *Store) withLease(ctx context.Context, match *Match, progress *pb.Match, body func(*transaction) error) (held bool, err error) {
	const renew = `UPDATE matches SET due_at = $4 WHERE key = $1 AND attempt = $2 AND state = $3 RETURNING key`

	var encodedProgress []byte
	if progress != nil {
		encodedProgress, err = encodeMatch(progress)
		if err != nil {
			return false, err
		}
	}

	err = s.write(ctx, func(tx *transaction) error {
		var err error
		held, err = findsRow(ctx, tx, renew, match.Key, match.Attempt, stateRunning, s.leaseEnd())
		if err != nil {
			return err
		}
		if !held {
			return nil
		}

		if progress != nil {
			tx.markChanged(ProgressOf(match.Key))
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
func (s *Store) releaseLease(ctx context.Context, match *Match, progress *pb.Match, setState func(*transaction) error) error {
	_, err := s.withLease(ctx, match, progress, func(tx *transaction) error {
		if err := forgiveLostWorkers(ctx, tx, match); err != nil {
			return err
		}
		return setState(tx)
	})
	return err
}

func forgiveLostWorkers(ctx context.Context, tx *transaction, match *Match) error {
	_, err := tx.ExecContext(ctx, `UPDATE matches SET rescues = 0 WHERE key = $1`, match.Key)
	return err
}
