package matches

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// Host is a callback hospital in one match.
type Host struct {
	Key, MatchKey     int64
	MatchID, Hospital string
	Tenant            database.Tenant
	// Reopenings is its match's when it was found.
	Reopenings int64
}

// ErrReopened says that an answer was taken back after a host was found, so what is in hand may no longer be asked.
var ErrReopened = &database.Error{Cause: database.Unavailable, Message: "the match is starting again after a correction; try again"}

// findHosts returns the hosts that a WHERE clause selects.
func findHosts(ctx context.Context, q database.Querier, where string, args ...any) ([]Host, error) {
	const query = `SELECT hosts.key, match_key, matches.id, hospital, reopenings FROM hosts JOIN matches ON matches.key = match_key `

	var hosts []Host
	readRow := func(rows *sql.Rows) error {
		var host Host
		if err := rows.Scan(&host.Key, &host.MatchKey, &host.MatchID, &host.Hospital, &host.Reopenings); err != nil {
			return err
		}
		host.Tenant, host.MatchID = database.SplitID(host.MatchID)
		hosts = append(hosts, host)
		return nil
	}
	if err := database.ForEachRow(ctx, q, readRow, query+where, args...); err != nil {
		return nil, err
	}
	return hosts, nil
}

// Hosts returns a match's hosts, in the order of their keys.
func (s *Matches) Hosts(ctx context.Context, matchKey int64) ([]Host, error) {
	return HostsOf(ctx, s.Reader, matchKey)
}

// HostsOf is Hosts within a transaction.
func HostsOf(ctx context.Context, q database.Querier, matchKey int64) ([]Host, error) {
	return findHosts(ctx, q, `WHERE match_key = $1 ORDER BY hosts.key`, matchKey)
}

// CheckHosts returns an error if a match's hosts are not as they were written, or are not for just some hospitals.
// Finding a host does not check it, so that a damaged token can still be replaced, which mends it.
func (s *Matches) CheckHosts(ctx context.Context, matchKey int64, hospitals []string) error {
	var found []string
	readRow := func(rows *sql.Rows) error {
		var hospital string
		var hash, sum []byte
		if err := rows.Scan(&hospital, &hash, &sum); err != nil {
			return err
		}
		found = append(found, hospital)
		return database.VerifyChecksum("token of "+problem.Quote(hospital), sum, hostChecksum(matchKey, hospital, hash))
	}
	const query = `SELECT hospital, token_hash, checksum FROM hosts WHERE match_key = $1`
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, matchKey); err != nil {
		return err
	}
	return CheckSameHospitals(found, hospitals)
}

// CheckSameHospitals returns the error of damage unless those that a table has are the market's callback hospitals.
func CheckSameHospitals(stored, inMarket []string) error {
	if !slices.Equal(slices.Sorted(slices.Values(stored)), slices.Sorted(slices.Values(inMarket))) {
		return WrongHospitalsError()
	}
	return nil
}

// WrongHospitalsError is the damage of a table that disagrees with the market about its callback hospitals.
func WrongHospitalsError() error {
	return database.DamagedError("list of callback hospitals", errors.New("it is not the market's"))
}

func hostChecksum(matchKey int64, hospital string, tokenHash []byte) []byte {
	return database.Checksum([]int64{matchKey}, []byte(hospital), tokenHash)
}

// Host returns the host of a hospital in a match.
func (s *Matches) Host(ctx context.Context, matchID, hospital string) (Host, error) {
	hosts, err := findHosts(ctx, s.Reader, `WHERE matches.id = $1 AND hospital = $2`, s.Tenant.StoredID(matchID), []byte(hospital))
	if err != nil {
		return Host{}, err
	}
	if len(hosts) == 1 {
		return hosts[0], nil
	}

	// The error should say which is missing, the match or the hospital.
	if _, err := s.matchByID(ctx, s.Reader, matchID, database.NoLock); err != nil {
		return Host{}, err
	}
	message := fmt.Sprintf("match %s has no callback hospital %s", problem.Quote(matchID), problem.Quote(hospital))
	return Host{}, &database.Error{Cause: database.NotFound, Message: message}
}

// State returns the state of a host's match, or ErrReopened.
func (s *Matches) State(ctx context.Context, host Host) (pb.State, error) {
	state, reopenings, err := MatchState(ctx, s.Prepared, host, database.NoLock)
	if err == nil && reopenings != host.Reopenings {
		return state, ErrReopened
	}
	return state, err
}

// MatchState returns the state of a host's match and its count of reopenings, read with some locking clause.
func MatchState(ctx context.Context, q database.Querier, host Host, lock string) (state pb.State, reopenings int64, _ error) {
	readRow := func(rows *sql.Rows) error { return rows.Scan(&state, &reopenings) }
	if err := database.ForEachRow(ctx, q, readRow, `SELECT state, reopenings FROM matches WHERE key = $1`+lock, host.MatchKey); err != nil {
		return 0, 0, err
	}
	if state == pb.State_STATE_UNSPECIFIED {
		return 0, 0, database.NotFoundError("match", host.MatchID)
	}
	return state, reopenings, nil
}
