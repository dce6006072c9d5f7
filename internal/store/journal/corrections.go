package journal

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// A correction sets the whole journal aside, as earlier answers, and starts the match again. The run takes an earlier answer back into
// the journal when it asks the same once more. So the journal always holds just what the present run has asked.

// Correction takes back one answer, or else sets an order.
type Correction struct {
	Host matches.Host
	// QueryID names the answer. If it is empty, Order replaces the host's, and may be nil.
	QueryID string
	Order   *pb.StandingOrder
	// ByOperator lets it restart a match that has failed or was cancelled, and change an operator's order.
	ByOperator bool
	Queued     limits.Limit
}

// Correct applies a correction, and reports whether it changed anything.
func (s *Journals) Correct(ctx context.Context, c Correction) (changed bool, _ error) {
	err := s.Write(ctx, "correct a match's answers", func(tx *database.Tx) error {
		match, err := matches.FindMatch(ctx, tx, `WHERE key = $1`+s.ForUpdate, c.Host.MatchKey)
		switch {
		case err != nil:
			return err
		case match == nil:
			return database.NotFoundError("match", c.Host.MatchID)
		case match.Damage != nil:
			return match.Damage
		}
		changed, err = c.check(ctx, tx, match.Message.GetState())
		if err != nil || !changed {
			return err
		}
		if err := setJournalAside(ctx, tx, match.Key); err != nil {
			return err
		}
		if err := c.apply(ctx, tx); err != nil {
			return err
		}
		return (&matches.Matches{Jobs: s.Jobs, Tenant: match.Tenant}).Restart(ctx, tx, match, c.Queued, forgetProgress)
	})
	return changed && err == nil, err
}

// check reports whether a correction would change anything, and refuses one that may not.
func (c Correction) check(ctx context.Context, tx *database.Tx, state pb.State) (changes bool, _ error) {
	present, err := readOrder(ctx, tx, c.Host)
	if err != nil {
		return false, err
	}
	changes = !proto.Equal(present, c.Order)
	if c.QueryID != "" {
		changes, err = c.namesOwnAnswer(ctx, tx)
	}

	name := problem.Quote(c.Host.MatchID)
	switch {
	case err != nil || !changes: // A repeat succeeds even after the match has ended.
		return false, err
	case state == pb.State_STATE_SUCCEEDED:
		return false, database.WrongStateError(fmt.Sprintf(
			"match %s has a result, which never changes; the organiser can start another that keeps its answers", name))
	case matches.Ended(state) && !c.ByOperator:
		return false, database.WrongStateError(fmt.Sprintf("match %s has stopped, and only the organiser can start it again", name))
	case present.GetStandIn() && !c.ByOperator:
		return false, database.WrongStateError("the organiser has gone on without this hospital's answers, and only they can undo that")
	}
	return true, nil
}

func (c Correction) namesOwnAnswer(ctx context.Context, tx *database.Tx) (bool, error) {
	rows, err := queryRowsByID(ctx, tx, c.Host, []*pb.Answer{{Id: c.QueryID}})
	if err != nil {
		return false, err
	}
	row := rows[c.QueryID]
	if row == nil {
		return database.FindsRow(ctx, tx, `SELECT host_key FROM earlier_answers WHERE host_key = $1 AND id = $2`, c.Host.Key, []byte(c.QueryID))
	}
	if row.answer.GetByOrder() {
		return false, problem.NotApplicable.Says("was answered from an order; change that, or take it away").In("queryId")
	}
	return row.answer != nil, nil
}

func (c Correction) apply(ctx context.Context, tx *database.Tx) error {
	if c.QueryID == "" {
		return writeOrder(ctx, tx, c.Host, c.Order)
	}
	_, err := tx.ExecContext(ctx, `DELETE FROM earlier_answers WHERE host_key = $1 AND id = $2`, c.Host.Key, []byte(c.QueryID))
	return err
}

// forgetProgress clears counts that the next run may never reach.
func forgetProgress(match *pb.Match) error {
	doctors := match.GetSummary().GetDoctors()
	match.Summary = &pb.Summary{Doctors: doctors, Hospitals: match.GetSummary().GetHospitals(), Unplaced: doctors}
	match.Queries = &pb.QueryCounts{}
	match.HospitalQueries = nil
	return nil
}

func setJournalAside(ctx context.Context, tx *database.Tx, matchKey int64) error {
	hosts, err := matches.HostsOf(ctx, tx, matchKey)
	if err != nil {
		return err
	}
	for _, host := range hosts {
		answers, err := ownAnswers(ctx, tx, host)
		if err != nil {
			return err
		}
		if err := writeEarlier(ctx, tx, host, answers); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, `DELETE FROM queries WHERE host_key = $1`, host.Key); err != nil {
			return err
		}
	}
	tx.Deletes = true
	_, err = tx.ExecContext(ctx, `UPDATE matches SET reopenings = reopenings + 1 WHERE key = $1`, matchKey)
	return err
}

// ownAnswers returns those in a host's journal that no order gave, by their queries' ids.
func ownAnswers(ctx context.Context, q database.Querier, host matches.Host) (map[string]*pb.Answer, error) {
	return readAnswers(ctx, q, host, `SELECT id, answer, answer_checksum FROM queries WHERE host_key = $1 AND answer IS NOT NULL`)
}

func readAnswers(ctx context.Context, q database.Querier, host matches.Host, statement string) (map[string]*pb.Answer, error) {
	answers := map[string]*pb.Answer{}
	readRow := func(rows *sql.Rows) error {
		var id string
		var encoded, sum []byte
		if err := rows.Scan(&id, &encoded, &sum); err != nil {
			return err
		}
		answer, err := decodeAnswer(host, id, encoded, sum)
		if !answer.GetByOrder() {
			answers[id] = answer
		}
		return err
	}
	return answers, database.ForEachRow(ctx, q, readRow, statement, host.Key)
}

func writeEarlier(ctx context.Context, tx *database.Tx, host matches.Host, answers map[string]*pb.Answer) error {
	var rows [][]any
	for id, answer := range answers {
		entry, err := newJournalEntry(host, id, answer)
		if err != nil {
			return err
		}
		rows = append(rows, []any{host.Key, entry.ID, entry.Encoded, entry.Checksum})
	}
	return tx.InsertRows(ctx, `INSERT INTO earlier_answers (host_key, id, answer, checksum)`,
		`ON CONFLICT (host_key, id) DO UPDATE SET answer = excluded.answer, checksum = excluded.checksum`, rows)
}

// CopyAnswers returns what gives a new match the answers and the orders of another of the same instance.
func CopyAnswers(ctx context.Context, fromKey int64, asked *pb.EarlierAnswers) func(*database.Tx, int64) error {
	return func(tx *database.Tx, matchKey int64) error {
		sources, err := matches.HostsOf(ctx, tx, fromKey)
		if err != nil {
			return err
		}
		targets, err := matches.HostsOf(ctx, tx, matchKey)
		if err != nil {
			return err
		}
		if len(sources) != len(targets) {
			return database.NotFoundError("match", asked.GetMatchId())
		}

		byHospital := func(a, b matches.Host) int { return strings.Compare(a.Hospital, b.Hospital) }
		slices.SortFunc(sources, byHospital)
		slices.SortFunc(targets, byHospital)
		unknown := slices.Clone(asked.GetReopen())
		for i, source := range sources {
			reopened, err := copyAnswers(ctx, tx, source, targets[i], asked)
			if err != nil {
				return err
			}
			unknown = slices.DeleteFunc(unknown, func(id string) bool { return slices.Contains(reopened, id) })
		}
		if len(unknown) > 0 {
			return problem.UnknownID.Says(`"{id}" is no query that {a hospital} answered itself in that match`, unknown[0]).
				In("earlierAnswers.reopen")
		}
		return nil
	}
}

func copyAnswers(ctx context.Context, tx *database.Tx, from, to matches.Host, asked *pb.EarlierAnswers) (reopened []string, _ error) {
	proxy, err := readProxy(ctx, tx, from)
	if err != nil {
		return nil, err
	}
	own, err := ownAnswers(ctx, tx, from)
	if err != nil {
		return nil, err
	}
	maps.Copy(proxy.Earlier, own)
	for _, id := range asked.GetReopen() {
		if proxy.Earlier[id] != nil {
			reopened = append(reopened, id)
			delete(proxy.Earlier, id)
		}
	}
	if err := writeEarlier(ctx, tx, to, proxy.Earlier); err != nil || slices.Contains(asked.GetWithoutOrders(), to.Hospital) {
		return reopened, err
	}
	return reopened, writeOrder(ctx, tx, to, proxy.Order)
}
