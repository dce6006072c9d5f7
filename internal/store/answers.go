package store

import (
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

// Answer records a host's answers, all or none, and returns how long each new one took. An answer
// that does not suit its query or differs from the one recorded is an *invalid.Error. When the host
// has nothing left to answer, its match is queued if it was parked.
func (s *Store) Answer(ctx context.Context, host Host, answers []*pb.Answer) ([]time.Duration, error) {
	var latencies []time.Duration
	err := s.groupCommit(ctx, host, func(ctx context.Context, tx *transaction, state pb.State) error {
		rows, err := queryRowsByID(ctx, tx, host, answers)
		if err != nil {
			return err
		}
		fresh, err := newAnswers(answers, rows)
		if err != nil {
			return err
		}
		if len(fresh) == 0 {
			return nil // a repeat succeeds even after the match has ended
		}
		if Ended(state) {
			return matchEndedError(host, state)
		}

		for _, answer := range fresh {
			millis := max(0, tx.now-rows[answer.GetId()].askedAt)
			latencies = append(latencies, time.Duration(millis)*time.Millisecond)
		}
		for chunk := range slices.Chunk(fresh, rowsPerStatement) {
			if err := recordAnswers(ctx, tx, host, chunk); err != nil {
				return err
			}
		}
		return s.announceAnswers(ctx, tx, host, state)
	})
	if err != nil {
		return nil, err
	}
	return latencies, nil
}

// announceAnswers wakes the host's own calls if it has more to answer. Otherwise it wakes the run that waits
// for it, or queues the match if that is parked.
func (s *Store) announceAnswers(ctx context.Context, tx *transaction, host Host, state pb.State) error {
	isAwaited, err := hasUnanswered(ctx, tx, host.Key)
	if err != nil {
		return err
	}
	if isAwaited {
		tx.markChanged(QueriesFor(host.Key))
		return nil
	}

	tx.markChanged(AnswersFrom(host.Key))
	if state == pb.State_STATE_WAITING {
		return s.enqueue(ctx, tx, host.MatchKey)
	}
	return nil
}

// queryRowsByID returns those of a host's queries that some answers name. It reads each once at most, however
// often its id is repeated.
func queryRowsByID(ctx context.Context, tx *transaction, host Host, answers []*pb.Answer) (map[string]*queryRow, error) {
	found := map[string]*queryRow{}
	readRow := func(rows *sql.Rows) error {
		row, err := scanQuery(rows, host)
		if err != nil {
			return err
		}
		found[row.query.GetId()] = row
		return nil
	}

	for ids := range slices.Chunk(distinctIDs(answers), rowsPerStatement) {
		args := []any{host.Key}
		list := placeholders("?", len(ids), len(args)+1)
		for _, id := range ids {
			args = append(args, []byte(id))
		}

		// Adding 0 keeps either planner off the index by host, with which it would read that host's whole journal.
		statement := selectQuery + `WHERE host_key + 0 = $1 AND id IN (` + list + `)`
		if err := forEachRow(ctx, tx, readRow, statement, args...); err != nil {
			return nil, err
		}
	}
	return found, nil
}

func distinctIDs(answers []*pb.Answer) []string {
	ids := make([]string, len(answers))
	for i, answer := range answers {
		ids[i] = answer.GetId()
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// newAnswers returns the answers that are not recorded yet, or what is wrong with any. It puts each new one into
// its row, so that a later answer to the same query is held to it. An id is refused only once.
func newAnswers(answers []*pb.Answer, rows map[string]*queryRow) ([]*pb.Answer, error) {
	var fresh []*pb.Answer
	problems := &invalid.Error{}
	refused := map[string]bool{}

	for i, answer := range answers {
		id := answer.GetId()
		if refused[id] {
			continue
		}

		row := rows[id]
		if reason := refusalReason(row, answer); reason != "" {
			refused[id] = true
			field := fmt.Sprintf("answers[%d]", i)
			problems.Add(field, fmt.Sprintf("%s %s: %s", field, invalid.Quote(id), reason))
			continue
		}
		if row.answer == nil {
			row.answer = answer
			fresh = append(fresh, answer)
		}
	}
	return fresh, problems.OrNil()
}

// refusalReason says what is wrong with an answer, or returns "" if nothing is. The row is nil if there is no such query.
func refusalReason(row *queryRow, answer *pb.Answer) string {
	if row == nil {
		return "is for a query that was never put to this hospital"
	}
	if row.answer != nil && callback.Same(row.answer, answer) {
		return ""
	}
	if reason := callback.Refusal(row.query, answer); reason != "" {
		return reason
	}
	if row.answer != nil {
		return "differs from the answer already given, which cannot be changed"
	}
	return ""
}

// recordAnswers writes answers into the rows of their queries, which must exist.
func recordAnswers(ctx context.Context, tx *transaction, host Host, answers []*pb.Answer) error {
	args := []any{host.Key}
	values := placeholders("($1, 0, '', ?, ?, ?)", len(answers), len(args)+1)
	for _, answer := range answers {
		withoutUnknownFields := &pb.Answer{Id: answer.GetId(), Kind: answer.GetKind()}
		encoded, err := proto.Marshal(withoutUnknownFields)
		if err != nil {
			return err
		}
		args = append(args, []byte(answer.GetId()), encoded, journalChecksum(host.Key, answer.GetId(), encoded))
	}

	// This is an update written as an insert in which every row conflicts, so the 0 and the '' are never stored.
	// An upsert finds each row by the unique index, where a join might scan the host's whole journal.
	_, err := tx.ExecContext(ctx, `INSERT INTO queries (host_key, asked_at, query, id, answer, answer_checksum) VALUES `+values+
		` ON CONFLICT (id, host_key) DO UPDATE SET answer = excluded.answer, answer_checksum = excluded.answer_checksum`, args...)
	return err
}
