package matches

import (
	"context"
	"database/sql"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// A host's first token is in its own row, where every release looks for it. Any others are in host_tokens.

// HostByToken returns the host, of any tenant, that has a token with a hash, and reports whether there is one.
func (s *Matches) HostByToken(ctx context.Context, hash []byte) (Host, bool, error) {
	const where = `WHERE hosts.key IN (SELECT key FROM hosts WHERE token_hash = $1
		UNION ALL SELECT host_key FROM host_tokens WHERE token_hash = $1)`
	hosts, err := findHosts(ctx, s.Reader, where, hash)
	if err != nil || len(hosts) == 0 {
		return Host{}, false, err
	}
	return hosts[0], true, nil
}

// AddToken gives a host the hash of one more token.
func (s *Matches) AddToken(ctx context.Context, host Host, hash []byte) error {
	return s.Write(ctx, "add a host's token", func(tx *database.Tx) error {
		if _, _, err := MatchState(ctx, tx, host, s.ForUpdate); err != nil {
			return err
		}
		const insert = `INSERT INTO host_tokens (token_hash, host_key, checksum) VALUES ($1, $2, $3)`
		_, err := tx.ExecContext(ctx, insert, hash, host.Key, hostChecksum(host.MatchKey, host.Hospital, hash))
		return err
	})
}

// ReplaceToken gives a host the hash of a new token in place of all its others, and wakes the calls that may be using those.
func (s *Matches) ReplaceToken(ctx context.Context, host Host, hash []byte) error {
	return s.Write(ctx, "replace a host's token", func(tx *database.Tx) error {
		tx.MarkChanged(database.StateOf(host.MatchKey))
		if _, err := tx.ExecContext(ctx, `DELETE FROM host_tokens WHERE host_key = $1`, host.Key); err != nil {
			return err
		}
		const update = `UPDATE hosts SET token_hash = $2, checksum = $3 WHERE key = $1`
		_, err := tx.ExecContext(ctx, update, host.Key, hash, hostChecksum(host.MatchKey, host.Hospital, hash))
		return err
	})
}

// CheckFurtherTokens returns an error if any that a host was given by AddToken is not as it was written.
func (s *Matches) CheckFurtherTokens(ctx context.Context, host Host) error {
	readRow := func(rows *sql.Rows) error {
		var hash, sum []byte
		if err := rows.Scan(&hash, &sum); err != nil {
			return err
		}
		return database.VerifyChecksum("token of "+problem.Quote(host.Hospital), sum, hostChecksum(host.MatchKey, host.Hospital, hash))
	}
	return database.ForEachRow(ctx, s.Reader, readRow, `SELECT token_hash, checksum FROM host_tokens WHERE host_key = $1`, host.Key)
}
