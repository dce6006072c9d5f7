package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
)

// Match is a stored match's row.
type Match struct {
	Key, InstanceKey int64
	// Attempt counts its runs. Only the latest may report progress or give the match up.
	Attempt        int64
	Request        *pb.CreateMatchRequest // what makes a repeated create the same
	Message        *pb.Match
	dueAt, rescues int64
}

// Ended reports whether a match in a state will never change again.
func Ended(state pb.State) bool { return state >= pb.State_STATE_SUCCEEDED }

const selectMatch = `SELECT key, instance_key, attempt, rescues, state, due_at, ended_at, request, message FROM matches `

func scanMatch(rows *sql.Rows) (*Match, error) {
	m := &Match{Request: &pb.CreateMatchRequest{}, Message: &pb.Match{}}
	var state int32
	var ended sql.NullInt64
	var request, message []byte
	if err := rows.Scan(&m.Key, &m.InstanceKey, &m.Attempt, &m.rescues, &state, &m.dueAt, &ended, &request, &message); err != nil {
		return nil, err
	}
	if err := proto.Unmarshal(message, m.Message); err != nil {
		return nil, damaged("match", err)
	}
	m.Message.State = pb.State(state)
	if ended.Valid {
		m.Message.EndTime = timestamppb.New(time.UnixMilli(ended.Int64))
	} else if m.Message.GetState() == pb.State_STATE_WAITING {
		m.Message.AnswerDeadline = timestamppb.New(time.UnixMilli(m.dueAt))
	}
	return m, unmarshal("match", request, m.Request)
}

// findMatch returns the match that a condition selects, or nil.
func findMatch[K int64 | string](ctx context.Context, q querier, condition string, key K) (m *Match, err error) {
	err = forEachRow(ctx, q, func(rows *sql.Rows) (err error) {
		m, err = scanMatch(rows)
		return err
	}, selectMatch+condition, key)
	return m, err
}

func matchByID(ctx context.Context, q querier, id, lock string) (*Match, error) {
	m, err := findMatch(ctx, q, `WHERE id = $1`+lock, id)
	if m == nil && err == nil {
		err = notFound("match", id)
	}
	return m, err
}

// NewMatch is a match to create.
type NewMatch struct {
	Request  *pb.CreateMatchRequest
	Instance Instance
	Message  *pb.Match
	Tokens   map[string][]byte // the hash of each callback hospital's token
	Queued   limits.Limit      // on the matches that wait for a worker
}

// CreateMatch stores a match and enqueues its job, in one transaction. If its id is taken by the same
// request, it reports that nothing was created.
func (s *Store) CreateMatch(ctx context.Context, m NewMatch) (created bool, err error) {
	request, err := proto.Marshal(m.Request)
	if err != nil {
		return false, err
	}
	message, err := proto.Marshal(m.Message)
	if err != nil {
		return false, err
	}
	err = s.write(ctx, func(tx *transaction) error {
		if keys, err := queryColumn[int64](ctx, tx, `SELECT key FROM instances WHERE key = $1`+s.forShare, m.Instance.Key); err != nil || len(keys) == 0 {
			return cmp.Or(err, notFound("instance", m.Instance.Info.GetId()))
		}
		keys, err := queryColumn[int64](ctx, tx, `INSERT INTO matches (id, instance_key, state, request, message) VALUES ($1, $2, 0, $3, $4)
			ON CONFLICT (id) DO NOTHING RETURNING key`, m.Request.GetId(), m.Instance.Key, request, message)
		if err != nil || len(keys) == 0 {
			return cmp.Or(err, sameRequest(ctx, tx, m.Request))
		}
		if queued, err := countQueued(ctx, tx); err != nil || queued >= m.Queued.Value {
			return cmp.Or[error](err, &limits.Error{Limit: m.Queued, Busy: true})
		}
		for hospital, hash := range m.Tokens {
			if _, err := tx.ExecContext(ctx, `INSERT INTO hosts (match_key, hospital, token_hash) VALUES ($1, $2, $3)`, keys[0], []byte(hospital), hash); err != nil {
				return err
			}
		}
		created = true
		return s.enqueue(ctx, tx, keys[0])
	})
	return created && err == nil, err
}

func sameRequest(ctx context.Context, q querier, request *pb.CreateMatchRequest) error {
	existing, err := matchByID(ctx, q, request.GetId(), "")
	if err == nil && !proto.Equal(existing.Request, request) {
		err = &Error{Cause: Exists, Message: fmt.Sprintf("match %s exists with another instance or other options", invalid.Quote(request.GetId()))}
	}
	return err
}

// Match returns the match with an id.
func (s *Store) Match(ctx context.Context, id string) (*Match, error) {
	m, err := matchByID(ctx, s.reader, id, "")
	if err != nil {
		return nil, err
	}
	return m, addWaitingFor(ctx, s.reader, m)
}

// addWaitingFor lists the hospitals that a match in progress has unanswered queries for.
func addWaitingFor(ctx context.Context, q querier, m *Match) error {
	if Ended(m.Message.GetState()) {
		return nil
	}
	hospitals, err := queryColumn[[]byte](ctx, q, `SELECT hospital FROM hosts WHERE match_key = $1
		AND EXISTS (SELECT 1 FROM queries WHERE host_key = hosts.key AND answer IS NULL) ORDER BY hospital`, m.Key)
	for _, hospital := range hospitals {
		m.Message.WaitingFor = append(m.Message.WaitingFor, string(hospital))
	}
	truncateMatch(m.Message)
	return err
}

// ListMatches returns a page of an instance's matches, or of all if its key is 0, and the position of the next page, or 0.
func (s *Store) ListMatches(ctx context.Context, instance int64, page Page) (matches []*pb.Match, next int64, err error) {
	of := `instance_key = $2`
	if instance == 0 {
		of = `$2 = 0`
	}
	var found []*Match
	bytes := 0
	err = forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		m, err := scanMatch(rows)
		if err != nil || bytes > 2*PageBytes {
			return cmp.Or(err, errEnoughRows)
		}
		found = append(found, m)
		bytes = bytes + proto.Size(m.Message)
		return nil
	}, selectMatch+`WHERE key > $1 AND `+of+` ORDER BY key LIMIT $3`, page.After, instance, page.Size+1)
	p := pager{Page: page}
	for _, m := range found {
		err = cmp.Or(err, addWaitingFor(ctx, s.reader, m))
		if err != nil || !p.admit(m.Key, proto.Size(m.Message)) {
			break
		}
		matches = append(matches, m.Message)
	}
	return matches, p.next, err
}

// CancelMatch ends a match, and reports whether it had not ended already.
func (s *Store) CancelMatch(ctx context.Context, id string) (cancelled bool, err error) {
	err = s.write(ctx, func(tx *transaction) error {
		m, err := matchByID(ctx, tx, id, s.forUpdate)
		if err == nil {
			cancelled, err = endMatch(ctx, tx, m.Key, pb.State_STATE_CANCELLED, m.Message)
		}
		return err
	})
	return cancelled, err
}

// endMatch gives a match its final state and message, unless it has ended already. That condition is what
// makes it harmless to run a match twice.
func endMatch(ctx context.Context, tx *transaction, match int64, state pb.State, message *pb.Match) (bool, error) {
	message.AnswerDeadline = nil
	encoded, err := encodeMatch(message)
	if err != nil {
		return false, err
	}
	tx.changed = append(tx.changed, StateOf(match))
	keys, err := queryColumn[int64](ctx, tx, `UPDATE matches SET state = $2, ended_at = $3, message = $4 WHERE key = $1 AND ended_at IS NULL RETURNING key`,
		match, int32(state), nowMillis(), encoded)
	return len(keys) == 1, err
}

// DeleteMatch deletes a match that has ended.
func (s *Store) DeleteMatch(ctx context.Context, id string) error {
	return s.write(ctx, func(tx *transaction) error {
		m, err := matchByID(ctx, tx, id, s.forUpdate)
		if err != nil {
			return err
		}
		if !Ended(m.Message.GetState()) {
			return wrongState(fmt.Sprintf("match %s has not ended; cancel it first", invalid.Quote(id)))
		}
		_, err = tx.ExecContext(ctx, `DELETE FROM matches WHERE key = $1`, m.Key)
		return err
	})
}
