package matches

import (
	"context"
	"database/sql"
	"math"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/matchd/matchd/internal/store/database"
)

// Each host has its match's answerTimeout to answer, whatever the other hosts do and whatever state the match is in.
// Its clock starts when its oldest unanswered query was put, or at its clock_start if that is later. An outage and
// a retry move clock_start on, so that a hospital is held only to time in which it could have answered.

// AwaitedHost is a host that has unanswered queries.
type AwaitedHost struct {
	Key        int64
	Hospital   string
	ClockStart int64
}

// AwaitedHosts returns a match's hosts that have unanswered queries, in the order of their hospitals' ids.
func AwaitedHosts(ctx context.Context, q database.Querier, matchKey int64) ([]AwaitedHost, error) {
	const (
		unanswered = `FROM queries WHERE host_key = hosts.key AND answer IS NULL`
		query      = `SELECT key, hospital, clock_start, (SELECT asked_at ` + unanswered + ` ORDER BY queries.key LIMIT 1)
			FROM hosts WHERE match_key = $1 AND EXISTS (SELECT 1 ` + unanswered + `) ORDER BY hospital`
	)
	var hosts []AwaitedHost
	readRow := func(rows *sql.Rows) error {
		var host AwaitedHost
		var askedAt int64
		if err := rows.Scan(&host.Key, &host.Hospital, &host.ClockStart, &askedAt); err != nil {
			return err
		}
		host.ClockStart = max(host.ClockStart, askedAt)
		hosts = append(hosts, host)
		return nil
	}
	err := database.ForEachRow(ctx, q, readRow, query, matchKey)
	return hosts, err
}

// AnswersDue returns the deadline of a host of this match whose clock starts at the given time.
func (m *Match) AnswersDue(clockStart int64) int64 {
	timeout := m.Message.GetOptions().GetAnswerTimeout()
	if timeout == nil { // the match has no hosts
		return math.MaxInt64
	}
	return clockStart + timeout.AsDuration().Milliseconds()
}

// addWaitingFor lists, in the message of a match in progress, the hospitals that have unanswered queries and the
// first of their deadlines.
func addWaitingFor(ctx context.Context, q database.Querier, match *Match) error {
	if Ended(match.Message.GetState()) {
		return nil
	}
	hosts, err := AwaitedHosts(ctx, q, match.Key)
	if err != nil {
		return err
	}
	deadline := int64(math.MaxInt64)
	for _, host := range hosts {
		match.Message.WaitingFor = append(match.Message.WaitingFor, host.Hospital)
		deadline = min(deadline, match.AnswersDue(host.ClockStart))
	}
	if deadline < math.MaxInt64 {
		match.Message.AnswerDeadline = timestamppb.New(time.UnixMilli(deadline))
	}
	truncateMatch(match.Message)
	return nil
}

// MarkWaiting leaves a match to be queued again by its hosts' answers.
func MarkWaiting(ctx context.Context, tx *database.Tx, match *Match) error {
	// Only a replica of format 1 reads a waiting match's due_at, and takes it for the deadline.
	const update = `UPDATE matches SET state = $2, due_at = $3 WHERE key = $1`
	tx.MarkChanged(database.StateOf(match.Key))
	_, err := tx.ExecContext(ctx, update, match.Key, stateWaiting, match.AnswersDue(tx.Now))
	return err
}
