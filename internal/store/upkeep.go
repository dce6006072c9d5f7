package store

import (
	"context"
	"math"
	"slices"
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

// Rescue queues every match whose worker has died, other than those that are in this process's hands, and returns
// how many it queued. A match that has lost more than maxRescues workers with no progress between may be what kills
// them, so it is given the failure instead, and its id is returned. Both count even with an error.
func (s *Store) Rescue(
	ctx context.Context, inHand func(matchKey int64) bool, maxRescues int64, failure *pb.Failure,
) (rescued int, failed []string, err error) {
	matchKeys, err := queryColumn[int64](ctx, s.reader, selectOrphans, stateQueued, stateRunning, s.clock.now())
	if err != nil {
		return 0, nil, err
	}
	for _, matchKey := range slices.DeleteFunc(matchKeys, inHand) {
		match, err := s.rescueOne(ctx, matchKey, maxRescues, failure)
		switch {
		case err != nil:
			return rescued, failed, err
		case match == nil:
		case match.damage != nil || match.Rescues > maxRescues:
			failed = append(failed, match.id)
		default:
			rescued++
		}
	}
	return rescued, failed, nil
}

// rescueOne queues or fails a match, and returns it. It returns nil if the match is no longer an orphan.
func (s *Store) rescueOne(ctx context.Context, matchKey, maxRescues int64, failure *pb.Failure) (match *Match, err error) {
	err = s.write(ctx, func(tx *transaction) error {
		stillOrphaned, err := findsRow(ctx, tx, selectOrphans+` AND key = $4`+s.skipLocked, stateQueued, stateRunning, tx.now, matchKey)
		if err != nil || !stillOrphaned {
			return err
		}
		match, err = recordLostWorker(ctx, tx, matchKey)
		switch {
		case err != nil:
			return err
		case match.damage != nil:
			return setAside(ctx, tx, matchKey)
		case match.Rescues > maxRescues:
			return failMatch(ctx, tx, match, failure)
		default:
			return s.enqueue(ctx, tx, matchKey)
		}
	})
	return match, err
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
	_, err := endMatch(ctx, tx, match, pb.State_STATE_FAILED, match.Message)
	return err
}

// anyTime is later than every stored time.
const anyTime = math.MaxInt64

// errNotExpired keeps what has taken an expired id since that was selected, or a match that has been retried since.
var errNotExpired = wrongState("it has not expired")

// Expire deletes the matches that ended longer ago than an age, and the instances of that age that have
// no match left, up to 1,000 of each. It returns the ids of those it deleted, even with an error.
func (s *Store) Expire(ctx context.Context, age time.Duration) (matches, instances []string, err error) {
	const (
		endedMatches    = `SELECT id FROM matches WHERE ended_at < $1 LIMIT 1000`
		unusedInstances = `SELECT id FROM instances WHERE created_at < $1
			AND NOT EXISTS (SELECT 1 FROM matches WHERE instance_key = instances.key) LIMIT 1000`
	)

	before := s.clock.now() - age.Milliseconds()
	matches, err = s.deleteEach(ctx, endedMatches, before, s.deleteMatch)
	if err != nil {
		return matches, nil, err
	}

	deleteIfUnused := func(ctx context.Context, id string, before int64) error {
		_, err := s.deleteInstance(ctx, id, false, before)
		return err
	}
	instances, err = s.deleteEach(ctx, unusedInstances, before, deleteIfUnused)
	return matches, instances, err
}

// deleteEach calls remove for each id that a query selects for a time, and returns the ids that it deleted.
func (s *Store) deleteEach(
	ctx context.Context, query string, before int64, remove func(ctx context.Context, id string, before int64) error,
) (deleted []string, err error) {
	ids, err := queryColumn[[]byte](ctx, s.reader, query, before)
	if err != nil {
		return nil, err
	}

	for _, id := range ids {
		err := remove(ctx, string(id), before)
		if cause := CauseOf(err); cause == NotFound || cause == WrongState {
			continue // someone else has deleted it, replaced it or begun to use it, since the query
		}
		if err != nil {
			return deleted, err
		}
		deleted = append(deleted, string(id))
	}
	return deleted, nil
}
