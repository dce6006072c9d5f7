package matches

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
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

	// ID is as it is stored, with its tenant.
	ID     string
	Tenant database.Tenant
	// QueuedAt is when it was last queued, and TraceParent names the span that created it.
	QueuedAt    int64
	TraceParent string

	// Erasures counts the times that labels have been erased from its instance.
	Erasures int64

	// Reopenings counts the times that its journal has been set aside. What was read before the last of them must not be written.
	Reopenings int64

	isRound        bool
	encodedRequest []byte
	// Damage is set if the row is not as it was written. Message then says only that.
	Damage error
}

// The states as statements take them, which is as plain numbers.
const (
	StateQueued    = int32(pb.State_STATE_QUEUED)
	StateRunning   = int32(pb.State_STATE_RUNNING)
	stateWaiting   = int32(pb.State_STATE_WAITING)
	StateSucceeded = int32(pb.State_STATE_SUCCEEDED)
	stateFailed    = int32(pb.State_STATE_FAILED)
)

// Ended reports whether a match in a state has ended. It then changes only if it is retried.
func Ended(state pb.State) bool { return state >= pb.State_STATE_SUCCEEDED }

const selectMatch = `SELECT key, id, instance_key, attempt, rescues, state, ended_at, request, message, checksum, queued_at,
	trace_parent, is_round, erasures, reopenings, labels, labels_checksum FROM matches `

// scanMatch reads a row of selectMatch. The state, the end and the labels have columns of their own, which override the message.
func scanMatch(rows *sql.Rows) (*Match, error) {
	m := &Match{Request: &pb.CreateMatchRequest{}, Message: &pb.Match{}}
	var state int32
	var endedAt sql.NullInt64
	var message, sum, labels, labelsSum []byte
	err := rows.Scan(&m.Key, &m.ID, &m.InstanceKey, &m.Attempt, &m.Rescues, &state, &endedAt, &m.encodedRequest, &message, &sum,
		&m.QueuedAt, &m.TraceParent, &m.isRound, &m.Erasures, &m.Reopenings, &labels, &labelsSum)
	if err != nil {
		return nil, err
	}
	tenant, id := database.SplitID(m.ID)
	m.Tenant = tenant
	m.Damage = m.decode(pb.State(state), message, sum)
	if m.Damage == nil {
		m.Damage = m.decodeLabels(labels, labelsSum)
	}
	if m.Damage == nil && Ended(pb.State(state)) != endedAt.Valid {
		m.Damage = database.DamagedError("match", errors.New("its state is at odds with its end"))
	}
	if m.Damage != nil {
		failure := &pb.Failure{Code: int32(codes.Internal), Reason: "DAMAGED", Message: database.DamagedError("match", nil).Error()}
		m.Message = &pb.Match{Id: strings.ToValidUTF8(id, "?"), State: pb.State_STATE_FAILED, Error: failure}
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
	if err := database.Unmarshal("match", message, m.Message); err != nil {
		return err
	}
	if err := database.Unmarshal("match", m.encodedRequest, m.Request); err != nil {
		return err
	}
	if Ended(state) && bytes.Equal(sum, m.endedChecksum(state, message)) {
		return nil
	}
	// A match that a replica of format 1 has ended keeps the checksum of its terms.
	terms, err := m.termsChecksum()
	if err != nil {
		return database.DamagedError("match", err)
	}
	return database.VerifyChecksum("match", sum, terms)
}

// FindMatch returns the match that a WHERE clause selects by its key or its id, even a damaged one, or nil if there is none.
func FindMatch[T int64 | string](ctx context.Context, q database.Querier, where string, keyOrID T) (*Match, error) {
	var match *Match
	readRow := func(rows *sql.Rows) error {
		var err error
		match, err = scanMatch(rows)
		return err
	}
	if err := database.ForEachRow(ctx, q, readRow, selectMatch+where, keyOrID); err != nil {
		return nil, err
	}
	return match, nil
}

// matchByID returns the match with an id, or an error if there is none or it is damaged.
func (s *Matches) matchByID(ctx context.Context, q database.Querier, id, lock string) (*Match, error) {
	match, err := FindMatch(ctx, q, `WHERE id = $1`+lock, s.Tenant.StoredID(id))
	if err != nil {
		return nil, err
	}
	if match == nil {
		return nil, database.NotFoundError("match", id)
	}
	if match.Damage != nil {
		return nil, match.Damage
	}
	return match, nil
}

// LockMatch returns the match with an id, which no other transaction can then change.
func (s *Matches) LockMatch(ctx context.Context, tx *database.Tx, id string) (*Match, error) {
	return s.matchByID(ctx, tx, id, s.ForUpdate)
}

// SetAside ends a damaged match, so that nothing runs it. The rest of its row stays as it is, and so still shows the damage.
func SetAside(ctx context.Context, tx *database.Tx, matchKey int64) error {
	tx.MarkChanged(database.StateOf(matchKey))
	_, err := tx.ExecContext(ctx, `UPDATE matches SET state = $2, ended_at = $3 WHERE key = $1`, matchKey, stateFailed, tx.Now)
	return err
}

// endedChecksum covers all of a match that has ended.
func (m *Match) endedChecksum(state pb.State, encodedMessage []byte) []byte {
	return database.Checksum([]int64{m.InstanceKey, int64(state)}, []byte(m.ID), m.encodedRequest, encodedMessage)
}

// termsChecksum covers what decides the result of a match that has not ended. It leaves out the progress, which
// a replica of format 1 may write.
func (m *Match) termsChecksum() ([]byte, error) {
	options, err := proto.MarshalOptions{Deterministic: true}.Marshal(m.Message.GetOptions())
	if err != nil {
		return nil, err
	}
	return database.Checksum([]int64{m.InstanceKey}, []byte(m.ID), m.encodedRequest, options, []byte(m.Message.GetInstanceDigest())), nil
}

// FailMatch ends a match that no run has.
func FailMatch(ctx context.Context, tx *database.Tx, match *Match, failure *pb.Failure) error {
	match.Message.Error = failure
	_, err := EndMatch(ctx, tx, match, pb.State_STATE_FAILED, match.Message)
	return err
}
