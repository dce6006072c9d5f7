package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/callback"
	"github.com/matchd/matchd/internal/invalid"
)

// The table of queries is both the hosts' mailbox and the match's journal. Every write to it locks
// the match's row first, so that asking, answering and parking happen in some order.

// PutQueries adds queries to a host's mailbox, but for any that are there. It needs the match not to have ended.
func (s *Store) PutQueries(ctx context.Context, h Host, queries []*pb.Query) error {
	return s.together(ctx, h, func(ctx context.Context, tx *transaction, state pb.State) error {
		if Ended(state) {
			return hasEnded(h, state)
		}
		tx.changed = append(tx.changed, QueriesFor(h.Key))
		for some := range slices.Chunk(queries, rowsPerStatement) {
			args := []any{h.Key, now()}
			for _, q := range some {
				encoded, err := proto.Marshal(q)
				if err != nil {
					return err
				}
				args = append(args, []byte(q.GetId()), encoded)
			}
			if _, err := tx.ExecContext(ctx, `INSERT INTO queries (host_key, asked_at, id, query) VALUES `+
				repeat("($1, $2, ?, ?)", len(some), 3)+` ON CONFLICT (id, host_key) DO NOTHING`, args...); err != nil {
				return err
			}
		}
		return nil
	})
}

func hasEnded(h Host, state pb.State) error {
	return wrongState(fmt.Sprintf("match %s has ended in %s, and takes no more answers", invalid.Quote(h.MatchID), state))
}

// batchBytes bounds a batch for a host, well within what gRPC clients accept.
const batchBytes = 1 << 20

// Unanswered returns the first of a host's unanswered queries, up to a number and to batchBytes.
func (s *Store) Unanswered(ctx context.Context, h Host, most int) (queries []*pb.Query, err error) {
	bytes := 0
	err = scan(ctx, s.reader, func(rows *sql.Rows) error {
		var encoded []byte
		if err := rows.Scan(&encoded); err != nil {
			return err
		}
		if bytes += len(encoded); bytes > batchBytes && len(queries) > 0 {
			return errEnough
		}
		queries = append(queries, &pb.Query{})
		return damaged("query", proto.Unmarshal(encoded, queries[len(queries)-1]))
	}, `SELECT query FROM queries WHERE host_key = $1 AND answer IS NULL ORDER BY key LIMIT $2`, h.Key, most)
	return queries, err
}

// oldestUnanswered returns when the first of a host's unanswered queries was put, or 0.
func oldestUnanswered(ctx context.Context, q querier, host int64) (int64, error) {
	times, err := column[int64](ctx, q, `SELECT asked_at FROM queries WHERE host_key = $1 AND answer IS NULL ORDER BY key LIMIT 1`, host)
	if len(times) == 0 {
		return 0, err
	}
	return times[0], err
}

// Answers adds to known each query put to a host after a position, with its answer or nil. It returns
// the position up to which all are answered.
func (s *Store) Answers(ctx context.Context, h Host, after int64, known map[string]*pb.Answer) (int64, error) {
	whole := true
	err := scan(ctx, s.reader, func(rows *sql.Rows) error {
		var key int64
		var id string
		var encoded []byte
		if err := rows.Scan(&key, &id, &encoded); err != nil {
			return err
		}
		answer, err := decodeAnswer(encoded)
		if known[id], whole = answer, whole && answer != nil; whole {
			after = key
		}
		return err
	}, `SELECT key, id, answer FROM queries WHERE host_key = $1 AND key > $2 ORDER BY key`, h.Key, after)
	return after, err
}

func decodeAnswer(encoded []byte) (answer *pb.Answer, err error) {
	if encoded != nil {
		answer = &pb.Answer{}
		err = damaged("answer", proto.Unmarshal(encoded, answer))
	}
	return answer, err
}

// asked is a query's row.
type asked struct {
	at     int64
	query  *pb.Query
	answer *pb.Answer
}

func (a *asked) decode(query, answer []byte) (err error) {
	a.query = &pb.Query{}
	a.answer, err = decodeAnswer(answer)
	return cmp.Or(err, damaged("query", proto.Unmarshal(query, a.query)))
}

// Answer records a host's answers, all or none, and returns how long each new one took. An answer
// that does not suit its query or differs from the one recorded is an *invalid.Error. When the host
// has nothing left to answer, its match is queued if it was parked.
func (s *Store) Answer(ctx context.Context, h Host, answers []*pb.Answer) ([]time.Duration, error) {
	var latencies []time.Duration
	err := s.together(ctx, h, func(ctx context.Context, tx *transaction, state pb.State) error {
		rows, err := askedByID(ctx, tx, h, answers)
		if err != nil {
			return err
		}
		fresh, err := sift(answers, rows)
		if err != nil || len(fresh) == 0 {
			return err
		} else if Ended(state) {
			return hasEnded(h, state)
		}
		for _, a := range fresh {
			latencies = append(latencies, time.Since(time.UnixMilli(rows[a.GetId()].at)))
		}
		if err := s.record(ctx, tx, h, fresh); err != nil {
			return err
		}
		if left, err := oldestUnanswered(ctx, tx, h.Key); err != nil || left != 0 {
			tx.changed = append(tx.changed, QueriesFor(h.Key))
			return err
		}
		if tx.changed = append(tx.changed, AnswersFrom(h.Key)); state == pb.State_STATE_WAITING {
			return s.enqueue(ctx, tx, h.MatchKey)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return latencies, nil
}

// askedByID adds 0 to the host in its SQL to keep either planner from reading that host's whole journal.
func askedByID(ctx context.Context, tx *transaction, h Host, answers []*pb.Answer) (map[string]*asked, error) {
	found := map[string]*asked{}
	for some := range slices.Chunk(answers, rowsPerStatement) {
		args := []any{h.Key}
		for _, a := range some {
			if _, sought := found[a.GetId()]; !sought {
				args, found[a.GetId()] = append(args, []byte(a.GetId())), nil
			}
		}
		if len(args) == 1 {
			continue
		}
		if err := scan(ctx, tx, func(rows *sql.Rows) error {
			row := &asked{}
			var query, answer []byte
			err := cmp.Or(rows.Scan(&row.at, &query, &answer), row.decode(query, answer))
			found[row.query.GetId()] = row
			return err
		}, `SELECT asked_at, query, answer FROM queries WHERE host_key + 0 = $1 AND id IN (`+repeat("?", len(args)-1, 2)+`)`, args...); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// sift returns the answers that are new, or what is wrong with any. It reads each query once at
// most, however often a host repeats its id.
func sift(answers []*pb.Answer, rows map[string]*asked) (fresh []*pb.Answer, err error) {
	problems, refused := &invalid.Error{}, map[string]bool{}
	for i, a := range answers {
		row, cause := rows[a.GetId()], ""
		switch {
		case refused[a.GetId()]:
			continue
		case row == nil:
			cause = "is for a query that was never put to this hospital"
		case row.answer != nil && callback.Same(row.answer, a):
		case row.answer != nil:
			cause = cmp.Or(callback.Refusal(row.query, a), "differs from the answer already given, which cannot be changed")
		default:
			if cause = callback.Refusal(row.query, a); cause == "" {
				row.answer, fresh = a, append(fresh, a)
			}
		}
		if refused[a.GetId()] = cause != ""; cause != "" {
			field := fmt.Sprintf("answers[%d]", i)
			problems.Add(field, fmt.Sprintf("%s %s: %s", field, invalid.Quote(a.GetId()), cause))
		}
	}
	return fresh, problems.OrNil()
}

func (s *Store) record(ctx context.Context, tx *transaction, h Host, answers []*pb.Answer) error {
	for some := range slices.Chunk(answers, rowsPerStatement) {
		args := []any{h.Key}
		for _, a := range some {
			encoded, err := proto.Marshal(&pb.Answer{Id: a.GetId(), Kind: a.GetKind()}) // without unknown fields
			if err != nil {
				return err
			}
			args = append(args, []byte(a.GetId()), encoded)
		}
		// Every row conflicts. An upsert finds each by the unique index, where a join might scan the host's journal.
		if _, err := tx.ExecContext(ctx, `INSERT INTO queries (host_key, asked_at, query, id, answer) VALUES `+repeat("($1, 0, '', ?, ?)", len(some), 2)+
			` ON CONFLICT (id, host_key) DO UPDATE SET answer = excluded.answer`, args...); err != nil {
			return err
		}
	}
	return nil
}

// Journal returns a page of a match's journal, and the position of the next page, or 0.
func (s *Store) Journal(ctx context.Context, match int64, page Page) (entries []*pb.JournalEntry, next int64, err error) {
	hosts, err := s.Hosts(ctx, match)
	if err != nil {
		return nil, 0, err
	}
	resumed, err := column[int64](ctx, s.reader, `SELECT host_key FROM queries WHERE key = $1 AND host_key IN (SELECT key FROM hosts WHERE match_key = $2)`, page.After, match)
	p := pager{Page: page}
	for _, h := range hosts {
		after := int64(0)
		if err != nil || p.next != 0 || len(resumed) > 0 && h.Key < resumed[0] {
			continue
		} else if len(resumed) > 0 && h.Key == resumed[0] {
			after = page.After
		}
		err = scan(ctx, s.reader, func(rows *sql.Rows) error {
			var key int64
			var row asked
			var query, answer []byte
			if err := cmp.Or(rows.Scan(&key, &query, &answer), row.decode(query, answer)); err != nil {
				return err
			}
			if !p.admit(key, len(h.Hospital)+len(query)+len(answer)+8) {
				return errEnough
			}
			entries = append(entries, &pb.JournalEntry{Hospital: h.Hospital, Query: row.query, Answer: row.answer})
			return nil
		}, `SELECT key, query, answer FROM queries WHERE host_key = $1 AND key > $2 ORDER BY key LIMIT $3`, h.Key, after, page.Size+1-p.count)
	}
	return entries, p.next, err
}
