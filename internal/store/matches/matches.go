// Package matches keeps each match's request, its state and its hosts, from its creation to its deletion.
package matches

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/jobs"
)

// Matches is the tables of matches and of their hosts. It finds by id, and lists, only those of one tenant.
type Matches struct {
	*jobs.Jobs
	Tenant database.Tenant
}

// NewMatch is a match to create.
type NewMatch struct {
	Request  *pb.CreateMatchRequest
	Instance instances.Instance
	Message  *pb.Match
	Tokens   map[string][]byte // the hash of each callback hospital's token
	Queued   limits.Limit      // on the tenant's matches that wait for a worker
	// TraceParent names the span of the call, if it is traced.
	TraceParent string
	// IsRound says that it belongs to a season.
	IsRound bool
	// Prepare, if it is set, writes what else the new match needs before it can run.
	Prepare func(tx *database.Tx, matchKey int64) error
}

// CreateMatch stores a match and enqueues its job, in one transaction. If its id is taken by the same
// request, it reports that nothing was created.
func (s *Matches) CreateMatch(ctx context.Context, match NewMatch) (created bool, err error) {
	err = s.Write(ctx, "store a match", func(tx *database.Tx) error {
		created, err = s.InsertMatch(ctx, tx, match)
		return err
	})
	return created && err == nil, err
}

// InsertMatch is CreateMatch within a transaction.
func (s *Matches) InsertMatch(ctx context.Context, tx *database.Tx, match NewMatch) (created bool, _ error) {
	// The state is 0 until enqueue sets it, so that the new match does not count against the limit on the queue.
	const insert = `INSERT INTO matches (id, instance_key, state, request, message, checksum, check_answers_at, guarded_attempt, tenant,
		trace_parent, is_round) VALUES ($1, $2, 0, $3, $4, $5, $6, 0, $7, $8, $9) ON CONFLICT (id) DO NOTHING RETURNING key`

	request, err := proto.Marshal(match.Request)
	if err != nil {
		return false, err
	}
	message, err := proto.Marshal(match.Message)
	if err != nil {
		return false, err
	}
	row := &Match{InstanceKey: match.Instance.Key, Message: match.Message, ID: s.Tenant.StoredID(match.Request.GetId()),
		encodedRequest: request}
	sum, err := row.termsChecksum()
	if err != nil {
		return false, err
	}

	if err := s.lockInstance(ctx, tx, match.Instance); err != nil {
		return false, err
	}
	key, err := database.QueryNumber(ctx, tx, insert, row.ID, row.InstanceKey, request, message, sum, row.AnswersDue(tx.Now), s.Tenant,
		match.TraceParent, database.Flag(match.IsRound))
	if err != nil {
		return false, err
	}
	if key == 0 { // the id is taken
		return false, s.checkSameRequest(ctx, tx, match.Request)
	}
	if err := s.checkQueueHasRoom(ctx, tx, match.Queued); err != nil {
		return false, err
	}
	if err := insertHosts(ctx, tx, key, match.Tokens); err != nil {
		return false, err
	}
	if labels := match.Message.GetLabels(); labels != nil {
		if err := writeLabels(ctx, tx, key, labels); err != nil {
			return false, err
		}
	}
	if match.Prepare != nil {
		if err := match.Prepare(tx, key); err != nil {
			return false, err
		}
	}
	return true, s.Enqueue(ctx, tx, key)
}

// lockInstance keeps an instance from being deleted during a transaction, or returns an error if it has been already.
func (s *Matches) lockInstance(ctx context.Context, tx *database.Tx, instance instances.Instance) error {
	exists, err := database.FindsRow(ctx, tx, `SELECT key FROM instances WHERE key = $1`+s.ForShare, instance.Key)
	if err != nil {
		return err
	}
	if !exists {
		return database.NotFoundError("instance", instance.Info.GetId())
	}
	return nil
}

// checkSameRequest returns an error unless the match with a request's id was created by an equal request.
func (s *Matches) checkSameRequest(ctx context.Context, q database.Querier, request *pb.CreateMatchRequest) error {
	existing, err := s.matchByID(ctx, q, request.GetId(), database.NoLock)
	if err != nil {
		return err
	}
	if !proto.Equal(existing.Request, request) {
		message := fmt.Sprintf("match %s exists with another instance or other options", problem.Quote(request.GetId()))
		return &database.Error{Cause: database.Exists, Message: message}
	}
	return nil
}

func (s *Matches) checkQueueHasRoom(ctx context.Context, q database.Querier, limit limits.Limit) error {
	queued, err := database.QueryNumber(ctx, q, `SELECT count(*) FROM matches WHERE state = $1 AND tenant = $2`, StateQueued, s.Tenant)
	if err != nil {
		return err
	}
	if queued >= limit.Value {
		return &limits.Error{Limit: limit, Busy: true}
	}
	return nil
}

func insertHosts(ctx context.Context, tx *database.Tx, matchKey int64, tokenHashes map[string][]byte) error {
	const insert = `INSERT INTO hosts (match_key, hospital, token_hash, checksum) VALUES ($1, $2, $3, $4)`

	for hospital, hash := range tokenHashes {
		if _, err := tx.ExecContext(ctx, insert, matchKey, []byte(hospital), hash, hostChecksum(matchKey, hospital, hash)); err != nil {
			return err
		}
	}
	return nil
}

// Match returns the match with an id.
func (s *Matches) Match(ctx context.Context, id string) (*Match, error) {
	match, err := s.matchByID(ctx, s.Reader, id, database.NoLock)
	if err != nil {
		return nil, err
	}
	if err := addWaitingFor(ctx, s.Reader, match); err != nil {
		return nil, err
	}
	return match, nil
}

// ListMatches returns a page of an instance's matches, or of all if its key is 0, and the position of the next page, or 0.
func (s *Matches) ListMatches(ctx context.Context, instanceKey int64, page database.Page) (matches []*pb.Match, next int64, err error) {
	candidates, err := s.matchesForPage(ctx, instanceKey, page)
	if err != nil {
		return nil, 0, err
	}

	paging := database.Pager{Page: page}
	for _, match := range candidates {
		if err := addWaitingFor(ctx, s.Reader, match); err != nil {
			return nil, 0, err
		}
		if !paging.Admit(match.Key, proto.Size(match.Message)) {
			break
		}
		matches = append(matches, match.Message)
	}
	return matches, paging.Next, nil
}

// matchesForPage reads more matches than a page can hold, if there are so many. They are read before the page is
// filled, since a match's size is known only after addWaitingFor, which needs a connection of its own.
func (s *Matches) matchesForPage(ctx context.Context, instanceKey int64, page database.Page) ([]*Match, error) {
	ofInstance := `instance_key = $2`
	if instanceKey == 0 {
		ofInstance = `$2 = 0` // always true, but takes the same parameters
	}
	query := selectMatch + `WHERE tenant = $4 AND key > $1 AND ` + ofInstance + ` ORDER BY key LIMIT $3`

	var matches []*Match
	bytes := 0
	readRow := func(rows *sql.Rows) error {
		if bytes > 2*database.PageBytes { // which is certain to overflow the page
			return database.ErrEnoughRows
		}
		match, err := scanMatch(rows)
		if err != nil {
			return err
		}
		matches = append(matches, match)
		bytes += proto.Size(match.Message)
		return nil
	}
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, page.After, instanceKey, page.Size+1, s.Tenant); err != nil {
		return nil, err
	}
	return matches, nil
}

// CancelMatch ends a match, and reports whether it had not ended already.
func (s *Matches) CancelMatch(ctx context.Context, id string) (cancelled bool, err error) {
	err = s.Write(ctx, "cancel a match", func(tx *database.Tx) error {
		match, err := s.LockMatch(ctx, tx, id)
		if err != nil {
			return err
		}
		cancelled, err = EndMatch(ctx, tx, match, pb.State_STATE_CANCELLED, match.Message)
		return err
	})
	if err != nil {
		return false, err
	}
	return cancelled, nil
}

// EndMatch gives a match its final state and message, or reports false if it has ended already. That condition
// is what makes it harmless to run a match twice.
func EndMatch(ctx context.Context, tx *database.Tx, match *Match, state pb.State, message *pb.Match) (bool, error) {
	const update = `UPDATE matches SET state = $2, ended_at = $3, message = $4, checksum = $5, stored_bytes = $6 + (
			SELECT coalesce(sum(length(query) + coalesce(length(answer), 0)), 0)
			FROM hosts JOIN queries ON host_key = hosts.key WHERE match_key = $1)
		WHERE key = $1 AND ended_at IS NULL RETURNING key`

	message.AnswerDeadline = nil
	encoded, err := EncodeMatch(message)
	if err != nil {
		return false, err
	}

	tx.MarkChanged(database.StateOf(match.Key))
	return database.FindsRow(ctx, tx, update, match.Key, int32(state), tx.Now, encoded, match.endedChecksum(state, encoded), len(encoded))
}

// DeleteMatch deletes a match that has ended, or is damaged.
func (s *Matches) DeleteMatch(ctx context.Context, id string) error {
	return s.DeleteMatchEndedBefore(ctx, id, database.AnyTime)
}

// DeleteMatchEndedBefore is DeleteMatch for a match that must have ended before a time.
func (s *Matches) DeleteMatchEndedBefore(ctx context.Context, id string, endedBefore int64) error {
	return s.Write(ctx, "delete a match", func(tx *database.Tx) error {
		match, err := FindMatch(ctx, tx, `WHERE id = $1`+s.ForUpdate, s.Tenant.StoredID(id))
		if err != nil {
			return err
		}
		if match == nil {
			return database.NotFoundError("match", id)
		}
		if match.isRound {
			return database.ErrPartOfSeason
		}
		if !Ended(match.Message.GetState()) {
			return database.WrongStateError(fmt.Sprintf("match %s has not ended; cancel it first", problem.Quote(id)))
		}
		if match.Message.GetEndTime().AsTime().UnixMilli() >= endedBefore {
			return database.ErrNotExpired
		}

		tx.Deletes = true
		_, err = tx.ExecContext(ctx, `DELETE FROM matches WHERE key = $1`, match.Key)
		return err
	})
}

// MissingError says why something of a match's, such as its "result", is shorter than the match says.
func (s *Matches) MissingError(ctx context.Context, match *Match, noun string) error {
	exists, err := database.FindsRow(ctx, s.Reader, `SELECT key FROM matches WHERE key = $1`, match.Key)
	if err != nil {
		return err
	}
	if !exists {
		return &database.Error{Cause: database.NotFound, Message: "the match was deleted while it was being read"}
	}
	return database.DamagedError(noun, errors.New("a part of it is missing"))
}
