package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// The table of queries is both the hosts' mailbox and the match's journal. Every write to it locks
// the match's row first, so that asking, answering and parking happen in some order.

// PutQueries adds queries to a host's mailbox, but for any that are there. It needs the match not to have ended.
func (s *Store) PutQueries(ctx context.Context, h Host, queries []*pb.Query) error {
	return s.groupCommit(ctx, h, func(ctx context.Context, tx *transaction, state pb.State) error {
		if Ended(state) {
			return matchEndedError(h, state)
		}
		tx.changed = append(tx.changed, QueriesFor(h.Key))
		for some := range slices.Chunk(queries, rowsPerStatement) {
			args := []any{h.Key, nowMillis()}
			for _, q := range some {
				encoded, err := proto.Marshal(q)
				if err != nil {
					return err
				}
				args = append(args, []byte(q.GetId()), encoded)
			}
			if _, err := tx.ExecContext(ctx, `INSERT INTO queries (host_key, asked_at, id, query) VALUES `+
				placeholders("($1, $2, ?, ?)", len(some), 3)+` ON CONFLICT (id, host_key) DO NOTHING`, args...); err != nil {
				return err
			}
		}
		return nil
	})
}

func matchEndedError(h Host, state pb.State) error {
	return wrongState(fmt.Sprintf("match %s has ended in %s, and takes no more answers", invalid.Quote(h.MatchID), state))
}

// batchBytes bounds a batch for a host, well within what gRPC clients accept.
const batchBytes = 1 << 20

// Unanswered returns the first of a host's unanswered queries, up to a number and to batchBytes.
func (s *Store) Unanswered(ctx context.Context, h Host, most int) (queries []*pb.Query, err error) {
	bytes := 0
	err = forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		var encoded []byte
		if err := rows.Scan(&encoded); err != nil {
			return err
		}
		bytes += len(encoded)
		if bytes > batchBytes && len(queries) > 0 {
			return errEnoughRows
		}
		queries = append(queries, &pb.Query{})
		return unmarshal("query", encoded, queries[len(queries)-1])
	}, `SELECT query FROM queries WHERE host_key = $1 AND answer IS NULL ORDER BY key LIMIT $2`, h.Key, most)
	return queries, err
}

// oldestUnanswered returns when the first of a host's unanswered queries was put, or 0.
func oldestUnanswered(ctx context.Context, q querier, host int64) (int64, error) {
	times, err := queryColumn[int64](ctx, q, `SELECT asked_at FROM queries WHERE host_key = $1 AND answer IS NULL ORDER BY key LIMIT 1`, host)
	if len(times) == 0 {
		return 0, err
	}
	return times[0], err
}

// Answers adds to known each query put to a host after a position, with its answer or nil. It returns
// the position up to which all are answered.
func (s *Store) Answers(ctx context.Context, h Host, after int64, known map[string]*pb.Answer) (int64, error) {
	whole := true
	err := forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		var key int64
		var id string
		var encoded []byte
		if err := rows.Scan(&key, &id, &encoded); err != nil {
			return err
		}
		answer, err := decodeAnswer(encoded)
		known[id] = answer
		whole = whole && answer != nil
		if whole {
			after = key
		}
		return err
	}, `SELECT key, id, answer FROM queries WHERE host_key = $1 AND key > $2 ORDER BY key`, h.Key, after)
	return after, err
}

func decodeAnswer(encoded []byte) (answer *pb.Answer, err error) {
	if encoded != nil {
		answer = &pb.Answer{}
		err = unmarshal("answer", encoded, answer)
	}
	return answer, err
}

// Journal returns a page of a match's journal, and the position of the next page, or 0.
func (s *Store) Journal(ctx context.Context, match int64, page Page) (entries []*pb.JournalEntry, next int64, err error) {
	hosts, err := s.Hosts(ctx, match)
	if err != nil {
		return nil, 0, err
	}
	resumed, err := queryColumn[int64](ctx, s.reader, `SELECT host_key FROM queries WHERE key = $1 AND host_key IN (SELECT key FROM hosts WHERE match_key = $2)`, page.After, match)
	p := pager{Page: page}
	for _, h := range hosts {
		after := int64(0)
		if err != nil || p.next != 0 || len(resumed) > 0 && h.Key < resumed[0] {
			continue
		} else if len(resumed) > 0 && h.Key == resumed[0] {
			after = page.After
		}
		err = forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
			var key int64
			var row queryRow
			var query, answer []byte
			if err := cmp.Or(rows.Scan(&key, &query, &answer), row.decode(query, answer)); err != nil {
				return err
			}
			if !p.admit(key, len(h.Hospital)+len(query)+len(answer)+8) {
				return errEnoughRows
			}
			entries = append(entries, &pb.JournalEntry{Hospital: h.Hospital, Query: row.query, Answer: row.answer})
			return nil
		}, `SELECT key, query, answer FROM queries WHERE host_key = $1 AND key > $2 ORDER BY key LIMIT $3`, h.Key, after, page.Size+1-p.count)
	}
	return entries, p.next, err
}
