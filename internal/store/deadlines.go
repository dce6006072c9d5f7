package store

import (
	"context"
	"database/sql"
	"math"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Each host has its match's answerTimeout to answer, whatever the other hosts do and whatever state the match is in.
// Its clock starts when its oldest unanswered query was put, or at its clock_start if that is later. An outage and
// a retry move clock_start on, so that a hospital is held only to time in which it could have answered.

// awaitedHost is a host that has unanswered queries.
type awaitedHost struct {
	key        int64
	hospital   string
	clockStart int64
}

// awaitedHosts returns a match's hosts that have unanswered queries, in the order of their hospitals' ids.
func awaitedHosts(ctx context.Context, q querier, matchKey int64) ([]awaitedHost, error) {
	const (
		unanswered = `FROM queries WHERE host_key = hosts.key AND answer IS NULL`
		query      = `SELECT key, hospital, clock_start, (SELECT asked_at ` + unanswered + ` ORDER BY queries.key LIMIT 1)
			FROM hosts WHERE match_key = $1 AND EXISTS (SELECT 1 ` + unanswered + `) ORDER BY hospital`
	)
	var hosts []awaitedHost
	readRow := func(rows *sql.Rows) error {
		var host awaitedHost
		var askedAt int64
		if err := rows.Scan(&host.key, &host.hospital, &host.clockStart, &askedAt); err != nil {
			return err
		}
		host.clockStart = max(host.clockStart, askedAt)
		hosts = append(hosts, host)
		return nil
	}
	err := forEachRow(ctx, q, readRow, query, matchKey)
	return hosts, err
}

// answersDue returns the deadline of a host of this match whose clock starts at the given time.
func (m *Match) answersDue(clockStart int64) int64 {
	timeout := m.Message.GetOptions().GetAnswerTimeout()
	if timeout == nil { // the match has no hosts
		return math.MaxInt64
	}
	return clockStart + timeout.AsDuration().Milliseconds()
}

// addWaitingFor lists, in the message of a match in progress, the hospitals that have unanswered queries and the
// first of their deadlines.
func addWaitingFor(ctx context.Context, q querier, match *Match) error {
	if Ended(match.Message.GetState()) {
		return nil
	}
	hosts, err := awaitedHosts(ctx, q, match.Key)
	if err != nil {
		return err
	}
	deadline := int64(math.MaxInt64)
	for _, host := range hosts {
		match.Message.WaitingFor = append(match.Message.WaitingFor, host.hospital)
		deadline = min(deadline, match.answersDue(host.clockStart))
	}
	if deadline < math.MaxInt64 {
		match.Message.AnswerDeadline = timestamppb.New(time.UnixMilli(deadline))
	}
	truncateMatch(match.Message)
	return nil
}

// AnswerDeadline returns when a host of a match in progress must have answered, or nil if it has nothing to answer.
func (s *Store) AnswerDeadline(ctx context.Context, match *Match, host Host) (deadline *timestamppb.Timestamp, _ error) {
	hosts, err := awaitedHosts(ctx, s.reader, match.Key)
	for _, awaited := range hosts {
		if awaited.key == host.Key && !Ended(match.Message.GetState()) {
			deadline = timestamppb.New(time.UnixMilli(match.answersDue(awaited.clockStart)))
		}
	}
	return deadline, err
}

// FailOverdue fails every match that has a host past its deadline, with the failure that explain gives for a message
// that waits for those hosts alone. It returns their ids, even with an error. Call NoteUptime first.
func (s *Store) FailOverdue(ctx context.Context, explain func(*pb.Match) *pb.Failure) (failed []string, err error) {
	const mayBeOverdue = `SELECT key FROM matches WHERE state < $1 AND check_answers_at < $2`
	matchKeys, err := queryColumn[int64](ctx, s.reader, mayBeOverdue, stateSucceeded, s.clock.now())
	if err != nil {
		return nil, err
	}
	for _, matchKey := range matchKeys {
		var match *Match
		overdue := false
		err := s.write(ctx, func(tx *transaction) error {
			var err error
			match, err = findMatch(ctx, tx, `WHERE key = $1`+s.skipLocked, matchKey)
			switch {
			case err != nil || match == nil:
				return err
			case match.damage != nil:
				return setAside(ctx, tx, matchKey)
			case Ended(match.Message.GetState()):
				return nil
			}
			overdue, err = failIfOverdue(ctx, tx, match, explain)
			return err
		})
		if err != nil {
			return failed, err
		}
		if overdue {
			failed = append(failed, match.id)
		}
	}
	return failed, nil
}

// failIfOverdue fails a match that has a host past its deadline. For any other it notes the first time at which one can be.
func failIfOverdue(ctx context.Context, tx *transaction, match *Match, explain func(*pb.Match) *pb.Failure) (overdue bool, _ error) {
	const sameRoundMillis = 500 // hosts that were asked together are named together
	hosts, err := awaitedHosts(ctx, tx, match.Key)
	if err != nil {
		return false, err
	}
	nextCheck := match.answersDue(tx.now)
	for _, host := range hosts {
		due := match.answersDue(host.clockStart)
		nextCheck = min(nextCheck, due)
		if due < tx.now+sameRoundMillis {
			match.Message.WaitingFor = append(match.Message.WaitingFor, host.hospital)
		}
	}
	if nextCheck < tx.now {
		return true, failMatch(ctx, tx, match, explain(match.Message))
	}
	_, err = tx.ExecContext(ctx, `UPDATE matches SET check_answers_at = $2 WHERE key = $1`, match.Key, nextCheck)
	return false, err
}
