package store

import (
	"context"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Every replica does this upkeep. Each step finds its rows without a lock, and then checks each again in a
// transaction of its own. Rescue and FailOverdue pass over a row that is locked, so that a frozen replica holds
// up no other.

// selectOrphans selects the matches whose lease has lapsed and that no job is waiting to run. That takes in
// a queued match whose worker died between taking the job and claiming the match.
const selectOrphans = `SELECT key FROM matches WHERE state IN ($1, $2) AND due_at < $3
	AND NOT EXISTS (SELECT 1 FROM river_job WHERE river_job.id = matches.job_id AND river_job.state = 'available')`

// Rescue queues every match whose worker has died, other than those that are running in this process, and
// returns how many it queued. A match that has lost more than maxRescues workers in a row may be what kills
// them, so it is given the failure instead, and its id is returned.
func (s *Store) Rescue(
	ctx context.Context, runningHere func(matchKey int64) bool, maxRescues int64, failure *pb.Failure,
) (rescued int, failed []string, err error) {
	matchKeys, err := queryColumn[int64](ctx, s.reader, selectOrphans, stateQueued, stateRunning, nowMillis())
	if err != nil {
		return 0, nil, err
	}

	for _, matchKey := range matchKeys {
		if runningHere(matchKey) {
			continue
		}
		err := s.write(ctx, func(tx *transaction) error {
			stillOrphaned, err := findsRow(ctx, tx, selectOrphans+` AND key = $4`+s.skipLocked, stateQueued, stateRunning, nowMillis(), matchKey)
			if err != nil {
				return err
			}
			if !stillOrphaned {
				return nil
			}

			match, err := recordLostWorker(ctx, tx, matchKey)
			if err != nil {
				return err
			}
			if match.rescues > maxRescues {
				failed = append(failed, match.Message.GetId())
				return failMatch(ctx, tx, match, failure)
			}
			rescued++
			return s.enqueue(ctx, tx, matchKey)
		})
		if err != nil {
			return rescued, failed, err
		}
	}
	return rescued, failed, nil
}

// recordLostWorker deletes a dead worker's job, which River would keep as running for ever. It counts the loss
// against the match if that had begun to run, and returns the match as it then is.
func recordLostWorker(ctx context.Context, tx *transaction, matchKey int64) (*Match, error) {
	const (
		deleteJob = `DELETE FROM river_job WHERE id = (SELECT job_id FROM matches WHERE key = $1)`
		countLoss = `UPDATE matches SET rescues = rescues + 1 WHERE key = $1 AND state = $2`
	)

	if _, err := tx.ExecContext(ctx, deleteJob, matchKey); err != nil {
		return nil, err
	}
	if _, err := tx.ExecContext(ctx, countLoss, matchKey, stateRunning); err != nil {
		return nil, err
	}
	return findMatch(ctx, tx, `WHERE key = $1`, matchKey)
}

func failMatch(ctx context.Context, tx *transaction, match *Match, failure *pb.Failure) error {
	match.Message.Error = failure
	_, err := endMatch(ctx, tx, match.Key, pb.State_STATE_FAILED, match.Message)
	return err
}

// FailOverdue fails every waiting match that is past its deadline, with the failure that explain gives
// for the hospitals it waits for. It returns their ids.
func (s *Store) FailOverdue(ctx context.Context, explain func(*pb.Match) *pb.Failure) (failed []string, err error) {
	matchKeys, err := queryColumn[int64](ctx, s.reader, `SELECT key FROM matches WHERE state = $1 AND due_at < $2`, stateWaiting, nowMillis())
	if err != nil {
		return nil, err
	}

	for _, matchKey := range matchKeys {
		err := s.write(ctx, func(tx *transaction) error {
			match, err := findMatch(ctx, tx, `WHERE key = $1`+s.skipLocked, matchKey)
			if err != nil {
				return err
			}
			stillOverdue := match != nil && match.Message.GetState() == pb.State_STATE_WAITING && match.dueAt < nowMillis()
			if !stillOverdue {
				return nil
			}

			if err := addWaitingFor(ctx, tx, match); err != nil {
				return err
			}
			failed = append(failed, match.Message.GetId())
			return failMatch(ctx, tx, match, explain(match.Message))
		})
		if err != nil {
			return failed, err
		}
	}
	return failed, nil
}

// Expire deletes the matches that ended before a time, and the instances stored before it that have
// no match left, up to 1,000 of each. It returns the ids of those it deleted, even with an error.
func (s *Store) Expire(ctx context.Context, before time.Time) (matches, instances []string, err error) {
	const (
		endedMatches    = `SELECT id FROM matches WHERE ended_at < $1 LIMIT 1000`
		unusedInstances = `SELECT id FROM instances WHERE created_at < $1
			AND NOT EXISTS (SELECT 1 FROM matches WHERE instance_key = instances.key) LIMIT 1000`
	)

	matches, err = s.deleteEach(ctx, endedMatches, before, s.DeleteMatch)
	if err != nil {
		return matches, nil, err
	}

	deleteIfUnused := func(ctx context.Context, id string) error {
		_, err := s.DeleteInstance(ctx, id, false)
		return err
	}
	instances, err = s.deleteEach(ctx, unusedInstances, before, deleteIfUnused)
	return matches, instances, err
}

// deleteEach calls remove for each id that a query selects for a time, and returns the ids that it deleted.
func (s *Store) deleteEach(
	ctx context.Context, query string, before time.Time, remove func(ctx context.Context, id string) error,
) (deleted []string, err error) {
	ids, err := queryColumn[[]byte](ctx, s.reader, query, before.UnixMilli())
	if err != nil {
		return nil, err
	}

	for _, id := range ids {
		err := remove(ctx, string(id))
		if cause := CauseOf(err); cause == NotFound || cause == WrongState {
			continue // someone else has deleted it, or begun to use it, since the query
		}
		if err != nil {
			return deleted, err
		}
		deleted = append(deleted, string(id))
	}
	return deleted, nil
}
