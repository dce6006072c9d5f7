package seasons

import (
	"context"
	"crypto/rand"
	"database/sql"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
)

// Entry is a stored ranking or reply.
type Entry struct {
	*pb.Entry
	Key, OwnerKey int64
}

// The kinds of entry, as they are stored.
const (
	kindDoctorsRanking = iota
	kindHospitalsRanking
	kindReply
)

func kindOf(entry *pb.Entry) int64 {
	switch {
	case entry.GetReply() != pb.Reply_REPLY_UNSPECIFIED:
		return kindReply
	case entry.Hospital != nil:
		return kindHospitalsRanking
	default:
		return kindDoctorsRanking
	}
}

type entryRow struct {
	key               int64
	countedIn         int32
	message, checksum []byte
}

func (r entryRow) decode(ownerKey int64) (Entry, error) {
	if r.key == 0 {
		return Entry{}, nil
	}
	entry := Entry{Entry: &pb.Entry{}, Key: r.key, OwnerKey: ownerKey}
	err := decode("ranking or reply", r.message, r.checksum, database.Checksum([]int64{ownerKey}, r.message), entry.Entry)
	entry.CountedIn = r.countedIn
	return entry, err
}

func readEntries(ctx context.Context, q database.Querier, where string, args ...any) (entries []Entry, _ error) {
	readRow := func(rows *sql.Rows) error {
		var row entryRow
		var ownerKey int64
		if err := rows.Scan(&row.key, &ownerKey, &row.countedIn, &row.message, &row.checksum); err != nil {
			return err
		}
		entry, err := row.decode(ownerKey)
		entries = append(entries, entry)
		return err
	}
	query := `SELECT key, owner_key, counted_in, message, checksum FROM entries WHERE ` + where + ` ORDER BY key`
	err := database.ForEachRow(ctx, q, readRow, query, args...)
	return entries, err
}

// Entries returns all of a season's, in order.
func (s *Seasons) Entries(ctx context.Context, seasonKey int64) ([]Entry, error) {
	return readEntries(ctx, s.Reader, `season_key = $1`, seasonKey)
}

// Append stores some entries, and gives each its time and its receipt.
func (tx *Tx) Append(ctx context.Context, entries ...Entry) error {
	rows := make([][]any, len(entries))
	for i, entry := range entries {
		code := rand.Text()
		entry.Receipt = code[:4] + "-" + code[4:8]
		entry.CreateTime = timestamppb.New(time.UnixMilli(tx.Now))
		message, err := encode(entry.Entry)
		if err != nil {
			return err
		}
		rows[i] = []any{tx.Key, entry.OwnerKey, kindOf(entry.Entry), entry.GetCountedIn(), message, database.Checksum([]int64{entry.OwnerKey},
			message)}
	}
	return tx.InsertRows(ctx, `INSERT INTO entries (season_key, owner_key, kind, counted_in, message, checksum)`, "", rows)
}

// CountEntriesOf returns how many entries count for a participant.
func (tx *Tx) CountEntriesOf(ctx context.Context, p *Participant) (int64, error) {
	return database.QueryNumber(ctx, tx, `SELECT count(*) FROM entries WHERE owner_key = $1`, p.OwnerKey)
}

// CountDoctorsRankings returns a number that grows with each ranking that a doctor saves.
func (s *Seasons) CountDoctorsRankings(ctx context.Context, seasonKey int64) (int64, error) {
	const query = `SELECT count(*) FROM entries WHERE season_key = $1 AND kind = $2`
	return database.QueryNumber(ctx, s.Prepared, query, seasonKey, kindDoctorsRanking)
}

// AnsweredSince returns the keys of the owners who have an entry that is later than those which some participants were read with.
func (tx *Tx) AnsweredSince(ctx context.Context, read []*Participant) (map[int64]bool, error) {
	seen := make(map[int64]int64, len(read))
	for _, p := range read {
		seen[p.OwnerKey] = max(p.Ranking.Key, p.Reply.Key)
	}
	answered := map[int64]bool{}
	readRow := func(rows *sql.Rows) error {
		var owner, latest int64
		err := rows.Scan(&owner, &latest)
		if latest > seen[owner] {
			answered[owner] = true
		}
		return err
	}
	err := database.ForEachRow(ctx, tx, readRow, `SELECT owner_key, max(key) FROM entries WHERE season_key = $1 GROUP BY owner_key`, tx.Key)
	return answered, err
}

// CountReplies marks some replies as counted in a round, and with them the earlier ones that they replaced.
func (tx *Tx) CountReplies(ctx context.Context, round int32, replies []Entry) error {
	upTo := make(map[int64]int64, len(replies))
	for _, reply := range replies {
		upTo[reply.OwnerKey] = reply.Key
	}
	var keys []any
	readRow := func(rows *sql.Rows) error {
		var key, owner int64
		err := rows.Scan(&key, &owner)
		if key <= upTo[owner] {
			keys = append(keys, key)
		}
		return err
	}
	const waiting = `SELECT key, owner_key FROM entries WHERE season_key = $1 AND kind = $2 AND counted_in = 0`
	if err := database.ForEachRow(ctx, tx, readRow, waiting, tx.Key, kindReply); err != nil {
		return err
	}
	for some := range slices.Chunk(keys, database.RowsPerStatement) {
		update := `UPDATE entries SET counted_in = $1 WHERE key IN (` + database.Placeholders(len(some), 2) + `)`
		if _, err := tx.ExecContext(ctx, update, append([]any{round}, some...)...); err != nil {
			return err
		}
	}
	return nil
}
