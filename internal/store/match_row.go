package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Match is a stored match's row.
type Match struct {
	Key, InstanceKey int64
	// Attempt counts its runs. Only the latest may report progress or give the match up.
	Attempt int64
	// Rescues counts the workers that the match has lost since it last made progress.
	Rescues int64
	// Request is what a repeated create must equal.
	Request *pb.CreateMatchRequest
	Message *pb.Match

	id             string
	encodedRequest []byte
	// damage is set if the row is not as it was written. Message then says only that.
	damage error
}

// The states as statements take them, which is as plain numbers.
const (
	stateQueued    = int32(pb.State_STATE_QUEUED)
	stateRunning   = int32(pb.State_STATE_RUNNING)
	stateWaiting   = int32(pb.State_STATE_WAITING)
	stateSucceeded = int32(pb.State_STATE_SUCCEEDED)
	stateFailed    = int32(pb.State_STATE_FAILED)
)

// Ended reports whether a match in a state has ended. It then changes only if it is retried.
func Ended(state pb.State) bool { return state >= pb.State_STATE_SUCCEEDED }

const selectMatch = `SELECT key, id, instance_key, attempt, rescues, state, ended_at, request, message, checksum FROM matches `

// scanMatch reads a row of selectMatch. The state and the end have columns of their own, which override the message.
func scanMatch(rows *sql.Rows) (*Match, error) {
	m := &Match{Request: &pb.CreateMatchRequest{}, Message: &pb.Match{}}
	var state int32
	var endedAt sql.NullInt64
	var message, sum []byte
	err := rows.Scan(&m.Key, &m.id, &m.InstanceKey, &m.Attempt, &m.Rescues, &state, &endedAt, &m.encodedRequest, &message, &sum)
	if err != nil {
		return nil, err
	}
	m.damage = m.decode(pb.State(state), message, sum)
	if m.damage == nil && Ended(pb.State(state)) != endedAt.Valid {
		m.damage = DamagedError("match", errors.New("its state is at odds with its end"))
	}
	if m.damage != nil {
		failure := &pb.Failure{Code: int32(codes.Internal), Reason: "DAMAGED", Message: DamagedError("match", nil).Error()}
		m.Message = &pb.Match{Id: strings.ToValidUTF8(m.id, "?"), State: pb.State_STATE_FAILED, Error: failure}
		return m, nil
	}
	m.Message.State = pb.State(state)
	if endedAt.Valid {
		m.Message.EndTime = timestamppb.New(time.UnixMilli(endedAt.Int64))
	}
	return m, nil
}

// decode fills in the request and the message, and checks them.
func (m *Match) decode(state pb.State, message, sum []byte) error {
	if err := unmarshal("match", message, m.Message); err != nil {
		return err
	}
	if err := unmarshal("match", m.encodedRequest, m.Request); err != nil {
		return err
	}
	if Ended(state) && bytes.Equal(sum, m.endedChecksum(state, message)) {
		return nil
	}
	// A match that a replica of format 1 has ended keeps the checksum of its terms.
	terms, err := m.termsChecksum()
	if err != nil {
		return DamagedError("match", err)
	}
	return verifyChecksum("match", sum, terms)
}

// findMatch returns the match that a WHERE clause selects by its key or its id, even a damaged one, or nil if there is none.
func findMatch[T int64 | string](ctx context.Context, q querier, where string, keyOrID T) (*Match, error) {
	var match *Match
	readRow := func(rows *sql.Rows) error {
		var err error
		match, err = scanMatch(rows)
		return err
	}
	if err := forEachRow(ctx, q, readRow, selectMatch+where, keyOrID); err != nil {
		return nil, err
	}
	return match, nil
}

// matchByID returns the match with an id, or an error if there is none or it is damaged.
func matchByID(ctx context.Context, q querier, id, lock string) (*Match, error) {
	match, err := findMatch(ctx, q, `WHERE id = $1`+lock, id)
	if err != nil {
		return nil, err
	}
	if match == nil {
		return nil, notFound("match", id)
	}
	if match.damage != nil {
		return nil, match.damage
	}
	return match, nil
}

// setAside ends a damaged match, so that nothing runs it. The rest of its row stays as it is, and so still shows the damage.
func setAside(ctx context.Context, tx *transaction, matchKey int64) error {
	tx.markChanged(StateOf(matchKey))
	_, err := tx.ExecContext(ctx, `UPDATE matches SET state = $2, ended_at = $3 WHERE key = $1`, matchKey, stateFailed, tx.now)
	return err
}
