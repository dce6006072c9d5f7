package matches

import (
	"context"
	"database/sql"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// Host is a callback hospital in one match.
type Host struct {
	Key, MatchKey     int64
	MatchID, Hospital string
}

// findHosts returns the hosts that a WHERE clause selects.
func (s *Matches) findHosts(ctx context.Context, where string, args ...any) ([]Host, error) {
	const query = `SELECT hosts.key, match_key, matches.id, hospital FROM hosts JOIN matches ON matches.key = match_key `

	var hosts []Host
	readRow := func(rows *sql.Rows) error {
		var host Host
		if err := rows.Scan(&host.Key, &host.MatchKey, &host.MatchID, &host.Hospital); err != nil {
			return err
		}
		hosts = append(hosts, host)
		return nil
	}
	if err := database.ForEachRow(ctx, s.Reader, readRow, query+where, args...); err != nil {
		return nil, err
	}
	return hosts, nil
}

// Hosts returns a match's hosts, in the order of their keys.
func (s *Matches) Hosts(ctx context.Context, matchKey int64) ([]Host, error) {
	return s.findHosts(ctx, `WHERE match_key = $1 ORDER BY hosts.key`, matchKey)
}

// Host returns the host of a hospital in a match.
func (s *Matches) Host(ctx context.Context, matchID, hospital string) (Host, error) {
	hosts, err := s.findHosts(ctx, `WHERE matches.id = $1 AND hospital = $2`, matchID, []byte(hospital))
	if err != nil {
		return Host{}, err
	}
	if len(hosts) == 1 {
		return hosts[0], nil
	}

	// The error should say which is missing, the match or the hospital.
	if _, err := matchByID(ctx, s.Reader, matchID, database.NoLock); err != nil {
		return Host{}, err
	}
	message := fmt.Sprintf("match %s has no callback hospital %s", problem.Quote(matchID), problem.Quote(hospital))
	return Host{}, &database.Error{Cause: database.NotFound, Message: message}
}

// HostByToken returns the host whose token has a hash, and reports whether there is one.
func (s *Matches) HostByToken(ctx context.Context, hash []byte) (Host, bool, error) {
	hosts, err := s.findHosts(ctx, `WHERE token_hash = $1`, hash)
	if err != nil {
		return Host{}, false, err
	}
	if len(hosts) == 0 {
		return Host{}, false, nil
	}
	return hosts[0], true, nil
}

// ReplaceToken gives a host the hash of a new token, and wakes the calls that may be using the old one.
func (s *Matches) ReplaceToken(ctx context.Context, host Host, hash []byte) error {
	return s.Write(ctx, "replace a host's token", func(tx *database.Tx) error {
		tx.MarkChanged(database.StateOf(host.MatchKey))
		_, err := tx.ExecContext(ctx, `UPDATE hosts SET token_hash = $2 WHERE key = $1`, host.Key, hash)
		return err
	})
}

// State returns the state of a host's match.
func (s *Matches) State(ctx context.Context, host Host) (pb.State, error) {
	return MatchState(ctx, s.Prepared, host, database.NoLock)
}

// MatchState returns the state of a host's match, read with some locking clause.
func MatchState(ctx context.Context, q database.Querier, host Host, lock string) (pb.State, error) {
	states, err := database.QueryColumn[int64](ctx, q, `SELECT state FROM matches WHERE key = $1`+lock, host.MatchKey)
	if err != nil {
		return 0, err
	}
	if len(states) == 0 {
		return 0, database.NotFoundError("match", host.MatchID)
	}
	return pb.State(states[0]), nil
}
