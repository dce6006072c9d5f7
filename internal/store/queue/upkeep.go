package queue

import (
	"context"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// Every replica does this upkeep. Each step finds its rows without a lock, and then checks each again in a
// transaction of its own. Rescue and FailOverdue pass over a row that is locked, so that a frozen replica holds
// up no other.

// selectOrphans selects the matches whose lease has lapsed and that no job is waiting to run. That takes in
// a queued match whose worker died between taking the job and claiming the match.
const selectOrphans = `SELECT key FROM matches WHERE state IN ($1, $2) AND due_at < $3
	AND NOT EXISTS (SELECT 1 FROM river_job WHERE river_job.id = matches.job_id AND river_job.state = 'available')`

// Rescue queues every match whose worker has died, other than those that are in this process's hands, and returns
// how many it queued. A match that has lost more than maxRescues workers with no progress between may be what kills
// them, so it is given the failure instead, and its id is returned. Both count even with an error.
func (s *Queue) Rescue(
	ctx context.Context, inHand func(matchKey int64) bool, maxRescues int64, failure *pb.Failure,
) (rescued int, failed []string, err error) {
	matchKeys, err := database.QueryColumn[int64](ctx, s.Reader, selectOrphans, matches.StateQueued, matches.StateRunning, s.Clock.Now())
	if err != nil {
		return 0, nil, err
	}
	for _, matchKey := range slices.DeleteFunc(matchKeys, inHand) {
		match, err := s.rescueOne(ctx, matchKey, maxRescues, failure)
		switch {
		case err != nil:
			return rescued, failed, err
		case match == nil:
		case match.Damage != nil || match.Rescues > maxRescues:
			failed = append(failed, match.ID)
		default:
			rescued++
		}
	}
	return rescued, failed, nil
}

// rescueOne queues or fails a match, and returns it. It returns nil if the match is no longer an orphan.
func (s *Queue) rescueOne(ctx context.Context, matchKey, maxRescues int64, failure *pb.Failure) (match *matches.Match, err error) {
	err = s.Write(ctx, "rescue a match", func(tx *database.Tx) error {
		stillOrphaned, err := database.FindsRow(ctx, tx, selectOrphans+` AND key = $4`+s.SkipLocked, matches.StateQueued, matches.StateRunning,
			tx.Now, matchKey)
		if err != nil || !stillOrphaned {
			return err
		}
		match, err = recordLostWorker(ctx, tx, matchKey)
		switch {
		case err != nil:
			return err
		case match.Damage != nil:
			return matches.SetAside(ctx, tx, matchKey)
		case match.Rescues > maxRescues:
			return matches.FailMatch(ctx, tx, match, failure)
		default:
			return s.Enqueue(ctx, tx, matchKey)
		}
	})
	return match, err
}

// recordLostWorker deletes a dead worker's job, which River would keep as running for ever. It counts the loss
// against the match if that had begun to run, and returns the match as it then is.
func recordLostWorker(ctx context.Context, tx *database.Tx, matchKey int64) (*matches.Match, error) {
	const (
		deleteJob = `DELETE FROM river_job WHERE id = (SELECT job_id FROM matches WHERE key = $1)`
		countLoss = `UPDATE matches SET rescues = rescues + 1 WHERE key = $1 AND state = $2`
	)

	if _, err := tx.ExecContext(ctx, deleteJob, matchKey); err != nil {
		return nil, err
	}
	if _, err := tx.ExecContext(ctx, countLoss, matchKey, matches.StateRunning); err != nil {
		return nil, err
	}
	return matches.FindMatch(ctx, tx, `WHERE key = $1`, matchKey)
}
