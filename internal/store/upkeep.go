package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// orphaned selects the matches whose lease has lapsed and that no job is waiting to run. That takes in
// a queued match whose worker died between taking the job and claiming the match.
const orphaned = `SELECT key FROM matches WHERE state IN ($1, $2) AND due_at < $3
	AND NOT EXISTS (SELECT 1 FROM river_job WHERE river_job.id = matches.job_id AND river_job.state = 'available')`

// Rescue queues every match whose worker has died, other than those that mine says this process is
// running, and returns how many there were. A match that has lost most workers in a row may be what
// kills them, so at the next it is given the failure instead, and its id is returned.
func (s *Store) Rescue(ctx context.Context, mine func(match int64) bool, most int64, failure *pb.Failure) (rescued int, failed []string, err error) {
	queued := int32(pb.State_STATE_QUEUED)
	running := int32(pb.State_STATE_RUNNING)
	matches, err := queryColumn[int64](ctx, s.reader, orphaned, queued, running, nowMillis())
	for _, match := range slices.DeleteFunc(matches, mine) {
		err = s.write(ctx, func(tx *transaction) error {
			if still, err := queryColumn[int64](ctx, tx, orphaned+` AND key = $4`+s.skipLocked, queued, running, nowMillis(), match); len(still) == 0 {
				return err
			}
			// River would keep the dead worker's job as running for ever.
			_, deleting := tx.ExecContext(ctx, `DELETE FROM river_job WHERE id = (SELECT job_id FROM matches WHERE key = $1)`, match)
			_, counting := tx.ExecContext(ctx, `UPDATE matches SET rescues = rescues + 1 WHERE key = $1 AND state = $2`, match, running)
			m, err := findMatch(ctx, tx, `WHERE key = $1`, match)
			err = cmp.Or(deleting, counting, err)
			if err != nil {
				return err
			}
			if m.rescues <= most {
				rescued++
				return s.enqueue(ctx, tx, match)
			}
			m.Message.Error = failure
			failed = append(failed, m.Message.GetId())
			_, err = endMatch(ctx, tx, match, pb.State_STATE_FAILED, m.Message)
			return err
		})
		if err != nil {
			break
		}
	}
	return rescued, failed, err
}

// FailOverdue fails every waiting match that is past its deadline, with the failure that explain gives
// for the hospitals it waits for. It returns their ids.
func (s *Store) FailOverdue(ctx context.Context, explain func(m *pb.Match) *pb.Failure) (failed []string, err error) {
	matches, err := queryColumn[int64](ctx, s.reader, `SELECT key FROM matches WHERE state = $1 AND due_at < $2`, int32(pb.State_STATE_WAITING), nowMillis())
	for i := 0; err == nil && i < len(matches); i++ {
		err = s.write(ctx, func(tx *transaction) error {
			m, err := findMatch(ctx, tx, `WHERE key = $1`+s.skipLocked, matches[i])
			if m == nil || m.Message.GetState() != pb.State_STATE_WAITING || m.dueAt >= nowMillis() {
				return err
			}
			if err := addWaitingFor(ctx, tx, m); err != nil {
				return err
			}
			m.Message.Error = explain(m.Message)
			failed = append(failed, m.Message.GetId())
			_, err = endMatch(ctx, tx, m.Key, pb.State_STATE_FAILED, m.Message)
			return err
		})
	}
	return failed, err
}

// Expire deletes the matches that ended before a time, and the instances stored before it that have
// no match left, up to 1,000 of each. It returns the ids of both.
func (s *Store) Expire(ctx context.Context, before time.Time) (matches, instances []string, err error) {
	const unused = `SELECT id FROM instances WHERE created_at < $1 AND NOT EXISTS (SELECT 1 FROM matches WHERE instance_key = instances.key) LIMIT 1000`
	matches, err = s.expire(ctx, `SELECT id FROM matches WHERE ended_at < $1 LIMIT 1000`, before, s.DeleteMatch)
	if err != nil {
		return matches, nil, err
	}
	instances, err = s.expire(ctx, unused, before, func(ctx context.Context, id string) error {
		_, err := s.DeleteInstance(ctx, id, false)
		return err
	})
	return matches, instances, err
}

func (s *Store) expire(ctx context.Context, query string, before time.Time, remove func(context.Context, string) error) (removed []string, err error) {
	ids, err := queryColumn[[]byte](ctx, s.reader, query, before.UnixMilli())
	for _, id := range ids {
		if err := remove(ctx, string(id)); err == nil {
			removed = append(removed, string(id))
		} else if cause := CauseOf(err); cause != NotFound && cause != WrongState { // which only mean that another came first
			return removed, err
		}
	}
	return removed, err
}
