package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// The table of queries is both the hosts' mailbox and the match's journal. Every write to it locks the match's
// row first, so that asking, answering and parking never overlap.

// PutQueries adds queries to a host's mailbox, except any that are there already. The match must not have ended.
func (s *Journals) PutQueries(ctx context.Context, host matches.Host, queries []*pb.Query) error {
	write := &journalWrite{host: host}
	for _, query := range queries {
		entry, err := newJournalEntry(host, query.GetId(), query)
		if err != nil {
			return err
		}
		entry.Query = query
		write.queries = append(write.queries, entry)
	}
	for range maxRaces {
		if err := s.groupCommit(ctx, write); !errors.Is(err, errRaced) { // which may be another's in its group
			return err
		}
	}
	return errRaced
}

func matchEndedError(host matches.Host, state pb.State) error {
	return database.WrongStateError(fmt.Sprintf("match %s has ended in %s, and takes no more answers", problem.Quote(host.MatchID), state))
}

// batchBytes bounds a batch for a host, well within what gRPC clients accept.
const batchBytes = 1 << 20

// Batch is some of a host's queries, which were unanswered when they were read.
type Batch struct {
	Queries []*pb.Query
	rows    map[string]*queryRow
	lastKey int64
}

func (b *Batch) add(row *queryRow) {
	b.Queries = append(b.Queries, row.query)
	b.rows[row.query.GetId()] = row
	b.lastKey = row.key
}

// rowsFor returns the rows of a batch if it has one for each of some answers, and else nil.
func (b *Batch) rowsFor(answers []*pb.Answer) map[string]*queryRow {
	if b == nil || slices.ContainsFunc(answers, func(a *pb.Answer) bool { return b.rows[a.GetId()] == nil }) {
		return nil
	}
	return b.rows
}

// Unanswered returns the first of a host's unanswered queries, up to a count and to batchBytes. The very first
// is returned however large it is.
func (s *Journals) Unanswered(ctx context.Context, host matches.Host, maxCount int) (*Batch, error) {
	const statement = selectQuery + `WHERE host_key = $1 AND answer IS NULL ORDER BY key LIMIT $2`

	batch := &Batch{rows: map[string]*queryRow{}}
	bytes := 0
	readRow := func(rows *sql.Rows) error {
		row, err := scanQuery(rows, host)
		if err != nil {
			return err
		}
		bytes += row.bytes
		if bytes > batchBytes && len(batch.Queries) > 0 {
			return database.ErrEnoughRows
		}
		batch.add(row)
		return nil
	}
	if err := database.ForEachRow(ctx, s.Prepared, readRow, statement, host.Key, maxCount); err != nil {
		return nil, err
	}
	return batch, nil
}

// HasUnanswered reports whether a host is awaited.
func HasUnanswered(ctx context.Context, q database.Querier, hostKey int64) (bool, error) {
	return database.FindsRow(ctx, q, `SELECT key FROM queries WHERE host_key = $1 AND answer IS NULL ORDER BY key LIMIT 1`, hostKey)
}

// Answers adds to known each query put to a host after a position, by its id, with its answer or nil. It returns
// the position up to which all are answered, after which the next call should read.
func (s *Journals) Answers(ctx context.Context, host matches.Host, after int64, known map[string]*pb.Answer) (int64, error) {
	const statement = `SELECT key, id, answer, answer_checksum FROM queries WHERE host_key = $1 AND key > $2 ORDER BY key`

	answeredUpTo := after
	allAnswered := true
	readRow := func(rows *sql.Rows) error {
		var key int64
		var id string
		var encoded, sum []byte
		if err := rows.Scan(&key, &id, &encoded, &sum); err != nil {
			return err
		}
		answer, err := decodeAnswer(host, id, encoded, sum)
		if err != nil {
			return err
		}
		known[id] = answer
		allAnswered = allAnswered && answer != nil
		if allAnswered {
			answeredUpTo = key
		}
		return nil
	}
	err := database.ForEachRow(ctx, s.Prepared, readRow, statement, host.Key, after)
	return answeredUpTo, err
}
