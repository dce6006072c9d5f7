package seasons

import (
	"context"
	"database/sql"
	"strings"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
)

// A mail is put in the outbox by the write that causes it. The row says only which kind is for whom: the words and the link are made
// as it is sent, so the outbox holds no name and no token.

// The states of a mail, as they are stored.
const (
	mailWaiting = iota
	mailSent
	mailFailed
)

// NewMail is the topic of there being something in the outbox.
const NewMail database.Topic = "mail"

// Mail is one in the outbox.
type Mail struct {
	Key, ParticipantKey, Attempts int64
	Kind                          pb.MailKind
}

// Post puts one kind of mail in the outbox for each of some participants, and returns for how many. One that has not been tried yet
// will say what is true by then, so it is not doubled.
func (tx *Tx) Post(ctx context.Context, kind pb.MailKind, participants ...*Participant) (posted int, _ error) {
	query := `SELECT participant_key FROM outbox WHERE state = $1 AND attempts = 0 AND kind = $2`
	args := []any{mailWaiting, int32(kind)}
	if len(participants) == 1 {
		query = `SELECT participant_key FROM outbox WHERE state + 0 = $1 AND attempts = 0 AND kind = $2 AND participant_key = $3`
		args = append(args, participants[0].Key)
	}
	keys, err := database.QueryColumn[int64](ctx, tx, query, args...)
	if err != nil {
		return 0, err
	}
	isWaiting := make(map[int64]bool, len(keys))
	for _, key := range keys {
		isWaiting[key] = true
	}

	var rows [][]any
	for _, p := range participants {
		if !isWaiting[p.Key] {
			rows = append(rows, []any{p.Key, int32(kind), tx.Now})
		}
	}
	tx.MarkChanged(NewMail)
	return len(rows), tx.InsertRows(ctx, `INSERT INTO outbox (participant_key, kind, due_at)`, "", rows)
}

// TakeMail returns some mail, of any tenant, that is due. Unless it is settled within a lease, it is due again.
func (s *Seasons) TakeMail(ctx context.Context, most int, lease time.Duration) (taken []Mail, _ error) {
	const due = `SELECT key FROM outbox WHERE state = $1 AND due_at <= $2 ORDER BY due_at, key LIMIT $3`
	if isDue, err := database.FindsRow(ctx, s.Prepared, due, mailWaiting, s.Clock.Now(), 1); err != nil || !isDue {
		return nil, err
	}
	readRow := func(rows *sql.Rows) error {
		var m Mail
		err := rows.Scan(&m.Key, &m.ParticipantKey, &m.Attempts, &m.Kind)
		taken = append(taken, m)
		return err
	}
	err := s.Write(ctx, "take mail from the outbox", func(tx *database.Tx) error {
		take := `UPDATE outbox SET attempts = attempts + 1, due_at = $4 WHERE key IN (` + due + s.SkipLocked + `)
			RETURNING key, participant_key, attempts, kind`
		return database.ForEachRow(ctx, tx, readRow, take, mailWaiting, tx.Now, most, tx.Now+lease.Milliseconds())
	})
	if err != nil {
		return nil, err
	}
	return taken, nil
}

// SettleMail records that a mail was sent, if there is no failure. Otherwise it is tried again after a pause, or given up if that is 0.
func (s *Seasons) SettleMail(ctx context.Context, m Mail, failure error, pause time.Duration) error {
	state := mailSent
	text := ""
	if failure != nil {
		const mostBytes = 500
		text = strings.ReplaceAll(failure.Error(), "\x00", "")
		text = strings.ToValidUTF8(text[:min(len(text), mostBytes)], "")
		state = mailWaiting
		if pause == 0 {
			state = mailFailed
		}
	}
	return s.Write(ctx, "settle a mail", func(tx *database.Tx) error {
		const update = `UPDATE outbox SET state = $2, error = $3, due_at = $4 WHERE key = $1`
		_, err := tx.ExecContext(ctx, update, m.Key, state, text, tx.Now+pause.Milliseconds())
		return err
	})
}
