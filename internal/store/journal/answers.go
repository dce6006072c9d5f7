package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// errRaced says that a query was answered between reading its row and writing its answer.
var errRaced = &database.Error{Cause: database.Unavailable, Message: "the same query is being answered twice at once; try again"}

// maxRaces bounds how often a write is tried again after errRaced. Each race needs a new repeat of an answer in its group.
const maxRaces = 100

// Answer records a host's answers, all or none, and returns how long each new one took. An answer
// that does not suit its query or differs from the one recorded is a *problem.Error. When the host
// has nothing left to answer, its match is queued if it was parked.
//
// atHand is the batch that the answers are to, which saves reading its rows again, or nil. Answer notes the answers
// in it even if it then fails to record them, so never pass the same batch twice.
func (s *Journals) Answer(ctx context.Context, host matches.Host, answers []*pb.Answer, atHand *Batch) ([]time.Duration, error) {
	rows := atHand.rowsFor(answers)
	for range maxRaces {
		isFresh := rows == nil
		if isFresh {
			var err error
			rows, err = s.presentRows(ctx, host, answers)
			if err != nil {
				return nil, err
			}
		}
		latencies, err := s.answerRows(ctx, host, answers, rows)
		mayBeStale := errors.Is(err, errRaced) || !isFresh && isRefusal(err)
		if !mayBeStale {
			return latencies, err
		}
		rows = nil
	}
	return nil, errRaced
}

// presentRows returns the rows of the queries that some answers name. If any is missing, that may be for a correction just now.
func (s *Journals) presentRows(ctx context.Context, host matches.Host, answers []*pb.Answer) (map[string]*queryRow, error) {
	rows, err := queryRowsByID(ctx, s.Reader, host, answers)
	if err == nil && slices.ContainsFunc(answers, func(a *pb.Answer) bool { return rows[a.GetId()] == nil }) {
		_, err = s.State(ctx, host)
	}
	return rows, err
}

// StillAsked leaves out the answers to queries that a correction may have withdrawn while the host was thinking.
func (s *Journals) StillAsked(ctx context.Context, host matches.Host, answers []*pb.Answer) ([]*pb.Answer, error) {
	if host.Reopenings == 0 {
		return answers, nil
	}
	rows, err := queryRowsByID(ctx, s.Reader, host, answers)
	return slices.DeleteFunc(answers, func(a *pb.Answer) bool { return rows[a.GetId()] == nil }), err
}

// answerRows checks answers against their rows before the transaction, which is then only as long as its writes.
func (s *Journals) answerRows(
	ctx context.Context, host matches.Host, answers []*pb.Answer, rows map[string]*queryRow,
) ([]time.Duration, error) {
	fresh, err := newAnswers(answers, rows)
	if err != nil || len(fresh) == 0 { // a repeat succeeds even after the match has ended
		return nil, err
	}
	write := &journalWrite{host: host}
	latencies := make([]time.Duration, len(fresh))
	now := s.Clock.Now()
	for i, answer := range fresh {
		row := rows[answer.GetId()]
		latencies[i] = time.Duration(max(0, now-row.askedAt)) * time.Millisecond
		withoutUnknownFields := &pb.Answer{Id: answer.GetId(), Kind: answer.GetKind()}
		entry, err := newJournalEntry(host, answer.GetId(), withoutUnknownFields)
		if err != nil {
			return nil, err
		}
		entry.Key = row.key
		entry.Answer = withoutUnknownFields
		write.answers = append(write.answers, entry)
	}
	if err := s.groupCommit(ctx, write); err != nil {
		return nil, err
	}
	return latencies, nil
}

// queryRowsByID returns those of a host's queries that some answers name. It reads each once at most, however
// often its id is repeated.
func queryRowsByID(ctx context.Context, q database.Querier, host matches.Host, answers []*pb.Answer) (map[string]*queryRow, error) {
	found := map[string]*queryRow{}
	readRow := func(rows *sql.Rows) error {
		row, err := scanQuery(rows, host)
		if err != nil {
			return err
		}
		found[row.query.GetId()] = row
		return nil
	}

	for ids := range slices.Chunk(distinctIDs(answers), database.RowsPerStatement) {
		args := []any{host.Key}
		list := database.Placeholders(len(ids), len(args)+1)
		for _, id := range ids {
			args = append(args, []byte(id))
		}

		// Adding 0 keeps either planner off the index by host, with which it would read that host's whole journal.
		statement := selectQuery + `WHERE host_key + 0 = $1 AND id IN (` + list + `)`
		if err := database.ForEachRow(ctx, q, readRow, statement, args...); err != nil {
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
	problems := &problem.Error{}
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
			problems.Append(problem.BadAnswer.Says("{reason}", reason).At(problem.Place{Field: field, Label: field + " " + problem.Quote(id)}))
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
		return "differs from the answer already given, which cannot be changed unless it is taken back"
	}
	return ""
}

// isRefusal reports whether answers were turned down for what they say, or because their match has ended.
func isRefusal(err error) bool {
	_, isInvalid := errors.AsType[*problem.Error](err)
	return isInvalid || database.CauseOf(err) == database.WrongState
}
