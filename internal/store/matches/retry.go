package matches

import (
	"context"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// RetryMatch queues a match that has failed or was cancelled, with its journal kept and its options as change
// leaves them. It reports false, and changes nothing, for a match in any other state.
func (s *Matches) RetryMatch(ctx context.Context, id string, queued limits.Limit, change func(*pb.Match) error) (retried bool, err error) {
	err = s.Write(ctx, "retry a match", func(tx *database.Tx) error {
		match, err := s.LockMatch(ctx, tx, id)
		if err != nil {
			return err
		}
		if state := match.Message.GetState(); state != pb.State_STATE_FAILED && state != pb.State_STATE_CANCELLED {
			return nil
		}
		retried = true
		return s.Restart(ctx, tx, match, queued, change)
	})
	return retried && err == nil, err
}

// Restart queues a match that is locked and has no result, with its message as change leaves it. Every host has its whole time afresh.
func (s *Matches) Restart(ctx context.Context, tx *database.Tx, match *Match, queued limits.Limit, change func(*pb.Match) error) error {
	// Counting an attempt keeps an earlier run from taking the match for its own.
	const reopen = `UPDATE matches SET ended_at = NULL, rescues = 0, is_long = 0, attempt = attempt + 1,
		guarded_attempt = guarded_attempt + 1 WHERE key = $1`

	if Ended(match.Message.GetState()) {
		if err := s.checkQueueHasRoom(ctx, tx, queued); err != nil {
			return err
		}
	}
	match.Message.Error = nil
	match.Message.EndTime = nil
	match.Message.WaitingFor = nil
	if err := changeTerms(ctx, tx, match, change); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, reopen, match.Key); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, `UPDATE hosts SET clock_start = $2 WHERE match_key = $1`, match.Key, tx.Now); err != nil {
		return err
	}
	return s.Enqueue(ctx, tx, match.Key)
}

// ExtendMatch changes the options of a match that has not ended.
func (s *Matches) ExtendMatch(ctx context.Context, id string, change func(*pb.Match) error) error {
	return s.Write(ctx, "extend a match", func(tx *database.Tx) error {
		match, err := s.LockMatch(ctx, tx, id)
		if err != nil {
			return err
		}
		state := match.Message.GetState()
		if Ended(state) {
			return database.WrongStateError(fmt.Sprintf("match %s has ended in %s; one that failed or was cancelled can be retried",
				problem.Quote(id), state))
		}
		if err := changeTerms(ctx, tx, match, change); err != nil {
			return err
		}
		switch state {
		case pb.State_STATE_RUNNING: // its run would write the old options back with its progress
			return s.Enqueue(ctx, tx, match.Key)
		case pb.State_STATE_WAITING:
			return MarkWaiting(ctx, tx, match)
		default:
			return nil
		}
	})
}

// changeTerms stores a match's message as change leaves it, and has its deadlines looked at afresh.
func changeTerms(ctx context.Context, tx *database.Tx, match *Match, change func(*pb.Match) error) error {
	const update = `UPDATE matches SET message = $2, checksum = $3, check_answers_at = 0 WHERE key = $1`
	if err := change(match.Message); err != nil {
		return err
	}
	encoded, err := EncodeMatch(match.Message)
	if err != nil {
		return err
	}
	sum, err := match.termsChecksum()
	if err != nil {
		return err
	}
	tx.MarkChanged(database.StateOf(match.Key))
	_, err = tx.ExecContext(ctx, update, match.Key, encoded, sum)
	return err
}
