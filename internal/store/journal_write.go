package store

import (
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Writing the journal is most of the time of a match with many hosts, so here the databases differ. SQLite is
// quickest with one prepared statement for each row, and PostgreSQL with one round trip for all.

// journalWrite is new queries or new answers for one host.
type journalWrite struct {
	host             Host
	queries, answers []*journalEntry
}

// journalEntry is a query or an answer, ready to be written.
type journalEntry struct {
	hostKey int64
	// key is that of the query's row. A query is given it when it is written, unless the row was there already.
	key                   int64
	id, encoded, checksum []byte
	// One of these is set, for the handover.
	query  *pb.Query
	answer *pb.Answer
}

func newJournalEntry(host Host, id string, message proto.Message) (*journalEntry, error) {
	encoded, err := proto.Marshal(message)
	return &journalEntry{hostKey: host.Key, id: []byte(id), encoded: encoded, checksum: journalChecksum(host.Key, id, encoded)}, err
}

// writeJournalByRows is SQLite's writeJournal.
func writeJournalByRows(ctx context.Context, tx *transaction, queries, answers []*journalEntry) (int64, error) {
	const (
		insert = `INSERT INTO queries (host_key, asked_at, id, query, query_checksum) VALUES (?, ?, ?, ?, ?)
			ON CONFLICT (id, host_key) DO NOTHING`
		// SQLite may give a deleted query's key to another, but never a host's.
		update = `UPDATE queries SET answer = ?, answer_checksum = ? WHERE key = ? AND host_key = ? AND answer IS NULL`
	)
	queryArgs := func(e *journalEntry) []any { return []any{e.hostKey, tx.now, e.id, e.encoded, e.checksum} }
	answerArgs := func(e *journalEntry) []any { return []any{e.encoded, e.checksum, e.key, e.hostKey} }
	if _, err := executeEach(ctx, tx, insert, queries, queryArgs); err != nil {
		return 0, err
	}
	return executeEach(ctx, tx, update, answers, answerArgs)
}

// executeEach runs a statement for each entry, and returns how many rows that changed. It notes the key of each new row.
func executeEach(
	ctx context.Context, tx *transaction, statement string, entries []*journalEntry, argsOf func(*journalEntry) []any,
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
		if entry.query != nil && rows == 1 {
			entry.key, err = result.LastInsertId()
			if err != nil {
				return 0, err
			}
		}
	}
	return changed, nil
}

// writeJournalByArrays is PostgreSQL's writeJournal.
func writeJournalByArrays(ctx context.Context, tx *transaction, queries, answers []*journalEntry) (int64, error) {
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
		keys, err := queryColumn[int64](ctx, tx, insert, append(columnsOf(queries), tx.now)...)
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
func noteKeys(queries []*journalEntry, keys []int64) {
	if len(keys) != len(queries) {
		return
	}
	slices.Sort(keys)
	for i, query := range queries {
		query.key = keys[i]
	}
}

func columnsOf(entries []*journalEntry) []any {
	var hostKeys []int64
	var ids, encoded, checksums [][]byte
	for _, e := range entries {
		hostKeys = append(hostKeys, e.hostKey)
		ids = append(ids, e.id)
		encoded = append(encoded, e.encoded)
		checksums = append(checksums, e.checksum)
	}
	return []any{hostKeys, ids, encoded, checksums}
}
