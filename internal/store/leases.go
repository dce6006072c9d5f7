package store

import (
	"context"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// A run holds the lease on its match while the row says that the match is running, in that run's attempt.

// Lease returns how long a run may go without a heartbeat.
func (s *Store) Lease() time.Duration { return s.config.Lease }

// leaseEnd returns when a lease that starts now lapses.
func (s *Store) leaseEnd() int64 { return nowMillis() + s.config.Lease.Milliseconds() }

// Claim takes the lease on a queued match. It returns nil if the match is not queued.
func (s *Store) Claim(ctx context.Context, matchKey int64) (*Match, error) {
	const update = `UPDATE matches SET state = $3, attempt = attempt + 1, due_at = $4 WHERE key = $1 AND state = $2 RETURNING key`

	var match *Match
	err := s.write(ctx, func(tx *transaction) error {
		claimed, err := findsRow(ctx, tx, update, matchKey, stateQueued, stateRunning, s.leaseEnd())
		if err != nil {
			return err
		}
		if !claimed {
			return nil
		}

		tx.markChanged(StateOf(matchKey))
		match, err = findMatch(ctx, tx, `WHERE key = $1`, matchKey)
		return err
	})
	if err != nil {
		return nil, err
	}
	return match, nil
}

// Heartbeat renews a run's lease, stores its progress if that is not nil, and reports whether it still has the match.
func (s *Store) Heartbeat(ctx context.Context, match *Match, progress *pb.Match) (bool, error) {
	nothingMore := func(*transaction) error { return nil }
	return s.withLease(ctx, match, progress, nothingMore)
}

// HandBack queues a run's match for another worker.
func (s *Store) HandBack(ctx context.Context, match *Match) error {
	return s.releaseLease(ctx, match, nil, func(tx *transaction) error { return s.enqueue(ctx, tx, match.Key) })
}

// Park has a run's match wait for the given hosts, until its oldest unanswered query is timeout old.
// If one of them has answered meanwhile, the match is queued instead.
func (s *Store) Park(ctx context.Context, match *Match, progress *pb.Match, hostKeys []int64, timeout time.Duration) error {
	return s.releaseLease(ctx, match, progress, func(tx *transaction) error {
		oldest := nowMillis()
		for _, hostKey := range hostKeys {
			askedAt, hasUnanswered, err := oldestUnanswered(ctx, tx, hostKey)
			if err != nil {
				return err
			}
			if !hasUnanswered {
				return s.enqueue(ctx, tx, match.Key)
			}
			oldest = min(oldest, askedAt)
		}

		deadline := oldest + timeout.Milliseconds()
		tx.markChanged(StateOf(match.Key))
		_, err := tx.ExecContext(ctx, `UPDATE matches SET state = $2, due_at = $3 WHERE key = $1`, match.Key, stateWaiting, deadline)
		return err
	})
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
		if _, err := tx.ExecContext(ctx, `UPDATE matches SET rescues = 0 WHERE key = $1`, match.Key); err != nil {
			return err
		}
		return setState(tx)
	})
	return err
}
