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
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/oracle/callback"
)

// queryRow is a query's row.
type queryRow struct {
	at     int64
	query  *pb.Query
	answer *pb.Answer
}

func (a *queryRow) decode(query, answer []byte) (err error) {
	a.query = &pb.Query{}
	a.answer, err = decodeAnswer(answer)
	return cmp.Or(err, unmarshal("query", query, a.query))
}

// Answer records a host's answers, all or none, and returns how long each new one took. An answer
// that does not suit its query or differs from the one recorded is an *invalid.Error. When the host
// has nothing left to answer, its match is queued if it was parked.
func (s *Store) Answer(ctx context.Context, h Host, answers []*pb.Answer) ([]time.Duration, error) {
	var latencies []time.Duration
	err := s.groupCommit(ctx, h, func(ctx context.Context, tx *transaction, state pb.State) error {
		rows, err := queryRowsByID(ctx, tx, h, answers)
		if err != nil {
			return err
		}
		fresh, err := newAnswers(answers, rows)
		if err != nil || len(fresh) == 0 {
			return err
		} else if Ended(state) {
			return matchEndedError(h, state)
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
		tx.changed = append(tx.changed, AnswersFrom(h.Key))
		if state == pb.State_STATE_WAITING {
			return s.enqueue(ctx, tx, h.MatchKey)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return latencies, nil
}

// queryRowsByID adds 0 to the host in its SQL to keep either planner from reading that host's whole journal.
func queryRowsByID(ctx context.Context, tx *transaction, h Host, answers []*pb.Answer) (map[string]*queryRow, error) {
	found := map[string]*queryRow{}
	for some := range slices.Chunk(answers, rowsPerStatement) {
		args := []any{h.Key}
		for _, a := range some {
			if _, sought := found[a.GetId()]; !sought {
				args = append(args, []byte(a.GetId()))
				found[a.GetId()] = nil
			}
		}
		if len(args) == 1 {
			continue
		}
		if err := forEachRow(ctx, tx, func(rows *sql.Rows) error {
			row := &queryRow{}
			var query, answer []byte
			err := cmp.Or(rows.Scan(&row.at, &query, &answer), row.decode(query, answer))
			found[row.query.GetId()] = row
			return err
		}, `SELECT asked_at, query, answer FROM queries WHERE host_key + 0 = $1 AND id IN (`+placeholders("?", len(args)-1, 2)+`)`, args...); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// newAnswers returns the answers that are new, or what is wrong with any. It reads each query once at
// most, however often a host repeats its id.
func newAnswers(answers []*pb.Answer, rows map[string]*queryRow) (fresh []*pb.Answer, err error) {
	problems := &invalid.Error{}
	refused := map[string]bool{}
	for i, a := range answers {
		row := rows[a.GetId()]
		cause := ""
		switch {
		case refused[a.GetId()]:
			continue
		case row == nil:
			cause = "is for a query that was never put to this hospital"
		case row.answer != nil && callback.Same(row.answer, a):
		case row.answer != nil:
			cause = cmp.Or(callback.Refusal(row.query, a), "differs from the answer already given, which cannot be changed")
		default:
			cause = callback.Refusal(row.query, a)
			if cause == "" {
				row.answer = a
				fresh = append(fresh, a)
			}
		}
		refused[a.GetId()] = cause != ""
		if cause != "" {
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
		if _, err := tx.ExecContext(ctx, `INSERT INTO queries (host_key, asked_at, query, id, answer) VALUES `+placeholders("($1, 0, '', ?, ?)", len(some), 2)+
			` ON CONFLICT (id, host_key) DO UPDATE SET answer = excluded.answer`, args...); err != nil {
			return err
		}
	}
	return nil
}
