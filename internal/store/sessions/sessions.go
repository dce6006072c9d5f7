// Package sessions keeps who has signed in to the console, so that any replica knows them and signing out is final.
package sessions

import (
	"context"
	"database/sql"
	"time"

	"github.com/matchd/matchd/internal/store/database"
)

// Sessions is the table of sessions, of all tenants.
type Sessions struct{ *database.DB }

// Session is someone who has signed in, with what their provider said of them then.
type Session struct {
	Tenant       database.Tenant
	Role, Person string
}

// StartSession stores a session under the hash of its token, and drops those that have ended.
func (s *Sessions) StartSession(ctx context.Context, hash []byte, session Session, lifetime time.Duration) error {
	return s.Write(ctx, "start a session", func(tx *database.Tx) error {
		if _, err := tx.ExecContext(ctx, `DELETE FROM sessions WHERE expires_at < $1`, tx.Now); err != nil {
			return err
		}
		const insert = `INSERT INTO sessions (token_hash, tenant, role, person, expires_at) VALUES ($1, $2, $3, $4, $5)`
		_, err := tx.ExecContext(ctx, insert, hash, session.Tenant, session.Role, session.Person, tx.Now+lifetime.Milliseconds())
		return err
	})
}

// SessionByToken returns the session whose token has a hash, and reports whether there is one that has not ended.
func (s *Sessions) SessionByToken(ctx context.Context, hash []byte) (session Session, found bool, _ error) {
	readRow := func(rows *sql.Rows) error {
		found = true
		return rows.Scan(&session.Tenant, &session.Role, &session.Person)
	}
	const query = `SELECT tenant, role, person FROM sessions WHERE token_hash = $1 AND expires_at > $2`
	err := database.ForEachRow(ctx, s.Prepared, readRow, query, hash, s.Clock.Now())
	return session, found, err
}

// EndSession deletes a session, if there is one.
func (s *Sessions) EndSession(ctx context.Context, hash []byte) error {
	return s.Write(ctx, "end a session", func(tx *database.Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM sessions WHERE token_hash = $1`, hash)
		return err
	})
}
