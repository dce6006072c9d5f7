package journal

import (
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// Writing the journal is most of the time of a match with many hosts, so here the databases differ. SQLite is
// quickest with one prepared statement for each row, and PostgreSQL with one round trip for all.

// journalWrite is new queries or new answers for one host.
type journalWrite struct {
	host             matches.Host
	queries, answers []*database.JournalEntry
}

func newJournalEntry(host matches.Host, id string, message proto.Message) (*database.JournalEntry, error) {
	encoded, err := proto.Marshal(message)
	return &database.JournalEntry{HostKey: host.Key, ID: []byte(id), Encoded: encoded, Checksum: journalChecksum(host.Key, id, encoded)}, err
}

// writeJournal inserts queries and records answers, and returns how many of those answers were the first.
func (s *Journals) writeJournal(ctx context.Context, tx *database.Tx, queries, answers []*database.JournalEntry) (int64, error) {
	if s.IsPostgres() {
		return writeJournalByArrays(ctx, tx, queries, answers)
	}
	return writeJournalByRows(ctx, tx, queries, answers)
}

// writeJournalByRows is SQLite's writeJournal.
func writeJournalByRows(ctx context.Context, tx *database.Tx, queries, answers []*database.JournalEntry) (int64, error) {
	const (
		insert = `INSERT INTO queries (host_key, asked_at, id, query, query_checksum) VALUES (?, ?, ?, ?, ?)
			ON CONFLICT (id, host_key) DO NOTHING`
		// SQLite may give a deleted query's key to another, but never a host's.
		update = `UPDATE queries SET answer = ?, answer_checksum = ? WHERE key = ? AND host_key = ? AND answer IS NULL`
	)
	queryArgs := func(e *database.JournalEntry) []any { return []any{e.HostKey, tx.Now, e.ID, e.Encoded, e.Checksum} }
	answerArgs := func(e *database.JournalEntry) []any { return []any{e.Encoded, e.Checksum, e.Key, e.HostKey} }
	if _, err := executeEach(ctx, tx, insert, queries, queryArgs); err != nil {
		return 0, err
	}
	return executeEach(ctx, tx, update, answers, answerArgs)
}

// executeEach runs a statement for each entry, and returns how many rows that changed. It notes the key of each new row.
func executeEach(
	ctx context.Context, tx *database.Tx, statement string, entries []*database.JournalEntry, argsOf func(*database.JournalEntry) []any,
) (int64, error) {
	if len(entries) == 0 {
		return 0, nil
	}
	prepared, err := tx.PrepareContext(ctx, statement)
	if err != nil {
		return 0, err
	}
	defer func() { _ = prepared.Close() }()
	// The driver would start a goroutine for each row to watch the context. The transaction still ends with it.
	ctx = context.WithoutCancel(ctx)
	var changed int64
	for _, entry := range entries {
		result, err := prepared.ExecContext(ctx, argsOf(entry)...)
		if err != nil {
			return 0, err
		}
		rows, err := result.RowsAffected()
		if err != nil {
			return 0, err
		}
		changed += rows
		if entry.Query != nil && rows == 1 {
			entry.Key, err = result.LastInsertId()
			if err != nil {
				return 0, err
			}
		}
	}
	return changed, nil
}

// writeJournalByArrays is PostgreSQL's writeJournal.
func writeJournalByArrays(ctx context.Context, tx *database.Tx, queries, answers []*database.JournalEntry) (int64, error) {
	const (
		arrays = ` FROM unnest($1::bigint[], $2::bytea[], $3::bytea[], $4::bytea[]) AS entry (host_key, id, encoded, checksum) `
		insert = `INSERT INTO queries (host_key, id, query, query_checksum, asked_at) SELECT entry.*, $5::bigint` + arrays +
			`ON CONFLICT (id, host_key) DO NOTHING RETURNING key`
		// This is an update written as an insert in which every row conflicts, so the 0 and the '' are never stored.
		// An upsert finds each row by the unique index, where a join might scan the whole journal.
		update = `INSERT INTO queries (host_key, id, answer, answer_checksum, asked_at, query) SELECT entry.*, 0, ''` + arrays +
			`ON CONFLICT (id, host_key) DO UPDATE SET answer = excluded.answer, answer_checksum = excluded.answer_checksum
			WHERE queries.answer IS NULL`
	)
	if len(queries) > 0 {
		keys, err := database.QueryColumn[int64](ctx, tx, insert, append(columnsOf(queries), tx.Now)...)
		if err != nil {
			return 0, err
		}
		noteKeys(queries, keys)
	}
	if len(answers) == 0 {
		return 0, nil
	}
	result, err := tx.ExecContext(ctx, update, columnsOf(answers)...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// noteKeys gives queries the keys of their new rows, which rise in the order of the arrays. If some row was there
// already it is not known which, so none is given a key.
func noteKeys(queries []*database.JournalEntry, keys []int64) {
	if len(keys) != len(queries) {
		return
	}
	slices.Sort(keys)
	for i, query := range queries {
		query.Key = keys[i]
	}
}

func columnsOf(entries []*database.JournalEntry) []any {
	var hostKeys []int64
	var ids, encoded, checksums [][]byte
	for _, e := range entries {
		hostKeys = append(hostKeys, e.HostKey)
		ids = append(ids, e.ID)
		encoded = append(encoded, e.Encoded)
		checksums = append(checksums, e.Checksum)
	}
	return []any{hostKeys, ids, encoded, checksums}
}

// journalChecksum is for a query or its answer, either of them encoded.
func journalChecksum(hostKey int64, id string, encoded []byte) []byte {
	return database.Checksum([]int64{hostKey}, []byte(id), encoded)
}
