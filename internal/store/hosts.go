package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// Host is a callback hospital in one match.
type Host struct {
	Key, MatchKey     int64
	MatchID, Hospital string
}

const selectHost = `SELECT hosts.key, match_key, matches.id, hospital FROM hosts JOIN matches ON matches.key = match_key `

func (s *Store) hosts(ctx context.Context, condition string, args ...any) (hosts []Host, err error) {
	err = forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		var h Host
		err := rows.Scan(&h.Key, &h.MatchKey, &h.MatchID, &h.Hospital)
		hosts = append(hosts, h)
		return err
	}, selectHost+condition, args...)
	return hosts, err
}

// Hosts returns a match's hosts.
func (s *Store) Hosts(ctx context.Context, match int64) ([]Host, error) {
	return s.hosts(ctx, `WHERE match_key = $1 ORDER BY hosts.key`, match)
}

// Host returns the host of a hospital in a match.
func (s *Store) Host(ctx context.Context, matchID, hospital string) (Host, error) {
	hosts, err := s.hosts(ctx, `WHERE matches.id = $1 AND hospital = $2`, matchID, []byte(hospital))
	if err == nil && len(hosts) == 1 {
		return hosts[0], nil
	}
	if err == nil {
		_, err = matchByID(ctx, s.reader, matchID, "")
	}
	return Host{}, cmp.Or[error](err, &Error{Cause: NotFound, Message: fmt.Sprintf("match %s has no callback hospital %s", invalid.Quote(matchID), invalid.Quote(hospital))})
}

// HostByToken returns the host whose token has a hash, if there is one.
func (s *Store) HostByToken(ctx context.Context, hash []byte) (Host, bool, error) {
	hosts, err := s.hosts(ctx, `WHERE token_hash = $1`, hash)
	if err != nil || len(hosts) == 0 {
		return Host{}, false, err
	}
	return hosts[0], true, nil
}

// ReplaceToken gives a host the hash of a new token.
func (s *Store) ReplaceToken(ctx context.Context, h Host, hash []byte) error {
	return s.write(ctx, func(tx *transaction) error {
		tx.changed = append(tx.changed, StateOf(h.MatchKey))
		_, err := tx.ExecContext(ctx, `UPDATE hosts SET token_hash = $2 WHERE key = $1`, h.Key, hash)
		return err
	})
}

// State returns the state of a host's match.
func (s *Store) State(ctx context.Context, h Host) (pb.State, error) {
	return matchState(ctx, s.reader, h, "")
}

func matchState(ctx context.Context, q querier, h Host, lock string) (pb.State, error) {
	var state int32
	err := q.QueryRowContext(ctx, `SELECT state FROM matches WHERE key = $1`+lock, h.MatchKey).Scan(&state)
	if errors.Is(err, sql.ErrNoRows) {
		err = notFound("match", h.MatchID)
	}
	return pb.State(state), classify(ctx, err)
}
