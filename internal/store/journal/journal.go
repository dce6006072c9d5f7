// Package journal keeps the queries put to private hospitals and their answers, from which a run is replayed.
package journal

import (
	"context"
	"database/sql"
	"sync/atomic"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// Journals is the table of queries.
type Journals struct {
	*matches.Matches
	commitQueues   commitQueues
	hasNotedUptime atomic.Bool
}

// Journal returns a page of a match's journal, and the position of the next page, or 0. The journal lists one
// host's queries after another's, and a position is the key of a query.
func (s *Journals) Journal(ctx context.Context, matchKey int64, page database.Page) (entries []*pb.JournalEntry, next int64, err error) {
	hosts, err := s.Hosts(ctx, matchKey)
	if err != nil {
		return nil, 0, err
	}
	firstHostKey, err := s.hostKeyAt(ctx, matchKey, page.After)
	if err != nil {
		return nil, 0, err
	}

	paging := &database.Pager{Page: page}
	for _, host := range hosts {
		if host.Key < firstHostKey {
			continue // earlier pages held all its queries
		}
		var after int64
		if host.Key == firstHostKey {
			after = page.After
		}

		hostEntries, err := s.hostJournal(ctx, host, after, paging)
		if err != nil {
			return nil, 0, err
		}
		entries = append(entries, hostEntries...)
		if paging.Next != 0 {
			break
		}
	}
	return entries, paging.Next, nil
}

// hostKeyAt returns the key of the host whose query is at a position in a match's journal, or 0 if none is.
func (s *Journals) hostKeyAt(ctx context.Context, matchKey, position int64) (int64, error) {
	const statement = `SELECT host_key FROM queries WHERE key = $1 AND host_key IN (SELECT key FROM hosts WHERE match_key = $2)`
	return database.QueryNumber(ctx, s.Reader, statement, position, matchKey)
}

// hostJournal returns as many of a host's entries after a position as still fit on the page.
func (s *Journals) hostJournal(ctx context.Context, host matches.Host, after int64, paging *database.Pager) ([]*pb.JournalEntry, error) {
	const statement = selectQuery + `WHERE host_key = $1 AND key > $2 ORDER BY key LIMIT $3`

	var entries []*pb.JournalEntry
	readRow := func(rows *sql.Rows) error {
		row, err := scanQuery(rows, host)
		if err != nil {
			return err
		}
		if !paging.Admit(row.key, len(host.Hospital)+row.bytes+database.FramingBytes) {
			return database.ErrEnoughRows
		}
		entries = append(entries, &pb.JournalEntry{Hospital: host.Hospital, Query: row.query, Answer: row.answer})
		return nil
	}
	room := paging.Size - paging.Count
	if err := database.ForEachRow(ctx, s.Reader, readRow, statement, host.Key, after, room+1); err != nil {
		return nil, err
	}
	return entries, nil
}

// LastAnswered returns the last of a host's queries that has an answer, or nil.
func (s *Journals) LastAnswered(ctx context.Context, host matches.Host) (last *pb.JournalEntry, _ error) {
	const statement = selectQuery + `WHERE host_key = $1 AND answer IS NOT NULL ORDER BY key DESC LIMIT 1`

	readRow := func(rows *sql.Rows) error {
		row, err := scanQuery(rows, host)
		if err != nil {
			return err
		}
		last = &pb.JournalEntry{Hospital: host.Hospital, Query: row.query, Answer: row.answer}
		return nil
	}
	err := database.ForEachRow(ctx, s.Reader, readRow, statement, host.Key)
	return last, err
}

// CheckJournal returns an error unless a match that has succeeded has every answer that it counted. A checksum
// cannot show that a row is missing.
func (s *Journals) CheckJournal(ctx context.Context, match *matches.Match) error {
	const countAnswers = `SELECT count(answer) FROM queries WHERE host_key = $1 AND key > 0`
	if match.Message.GetState() != pb.State_STATE_SUCCEEDED {
		return nil
	}
	hosts, err := s.Hosts(ctx, match.Key)
	if err != nil {
		return err
	}
	answered := map[string]int64{}
	for _, host := range hosts {
		answered[host.Hospital], err = database.QueryNumber(ctx, s.Reader, countAnswers, host.Key)
		if err != nil {
			return err
		}
	}
	for hospital, q := range match.Message.GetHospitalQueries() {
		if answered[hospital] < callback.TotalQueries(q) {
			return s.MissingError(ctx, match, "journal")
		}
	}
	return nil
}
