package journal

import (
	"context"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// AnswerDeadline returns when a host of a match in progress must have answered, or nil if it has nothing to answer.
func (s *Journals) AnswerDeadline(ctx context.Context, match *matches.Match, host matches.Host) (deadline *timestamppb.Timestamp, _ error) {
	hosts, err := matches.AwaitedHosts(ctx, s.Reader, match.Key)
	for _, awaited := range hosts {
		if awaited.Key == host.Key && !matches.Ended(match.Message.GetState()) {
			deadline = timestamppb.New(time.UnixMilli(match.AnswersDue(awaited.ClockStart)))
		}
	}
	return deadline, err
}

// FailOverdue fails every match that has a host past its deadline, with the failure that explain gives for a message
// that waits for those hosts alone. It returns their ids, even with an error. Call NoteUptime first.
func (s *Journals) FailOverdue(ctx context.Context, explain func(*pb.Match) *pb.Failure) (failed []string, err error) {
	const mayBeOverdue = `SELECT key FROM matches WHERE state < $1 AND check_answers_at < $2`
	matchKeys, err := database.QueryColumn[int64](ctx, s.Reader, mayBeOverdue, matches.StateSucceeded, s.Clock.Now())
	if err != nil {
		return nil, err
	}
	for _, matchKey := range matchKeys {
		var match *matches.Match
		overdue := false
		err := s.Write(ctx, "fail an overdue match", func(tx *database.Tx) error {
			var err error
			match, err = matches.FindMatch(ctx, tx, `WHERE key = $1`+s.SkipLocked, matchKey)
			switch {
			case err != nil || match == nil:
				return err
			case match.Damage != nil:
				return matches.SetAside(ctx, tx, matchKey)
			case matches.Ended(match.Message.GetState()):
				return nil
			}
			overdue, err = failIfOverdue(ctx, tx, match, explain)
			return err
		})
		if err != nil {
			return failed, err
		}
		if overdue {
			failed = append(failed, match.ID)
		}
	}
	return failed, nil
}

// failIfOverdue fails a match that has a host past its deadline. For any other it notes the first time at which one can be.
func failIfOverdue(
	ctx context.Context, tx *database.Tx, match *matches.Match, explain func(*pb.Match) *pb.Failure,
) (overdue bool, _ error) {
	const sameRoundMillis = 500 // hosts that were asked together are named together
	hosts, err := matches.AwaitedHosts(ctx, tx, match.Key)
	if err != nil {
		return false, err
	}
	nextCheck := match.AnswersDue(tx.Now)
	for _, host := range hosts {
		due := match.AnswersDue(host.ClockStart)
		nextCheck = min(nextCheck, due)
		if due < tx.Now+sameRoundMillis {
			match.Message.WaitingFor = append(match.Message.WaitingFor, host.Hospital)
		}
	}
	if nextCheck < tx.Now {
		return true, matches.FailMatch(ctx, tx, match, explain(match.Message))
	}
	_, err = tx.ExecContext(ctx, `UPDATE matches SET check_answers_at = $2 WHERE key = $1`, match.Key, nextCheck)
	return false, err
}
