package journal

import (
	"context"
	"database/sql"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// Proxy returns what can answer for a host without asking it.
func (s *Journals) Proxy(ctx context.Context, host matches.Host) (*callback.Proxy, error) {
	return readProxy(ctx, s.Reader, host)
}

func readProxy(ctx context.Context, q database.Querier, host matches.Host) (*callback.Proxy, error) {
	earlier, err := readAnswers(ctx, q, host, `SELECT id, answer, checksum FROM earlier_answers WHERE host_key = $1`)
	if err != nil {
		return nil, err
	}
	order, err := readOrder(ctx, q, host)
	return &callback.Proxy{Earlier: earlier, Order: order}, err
}

// Order returns the order by which the server answers for a host, or nil.
func (s *Journals) Order(ctx context.Context, host matches.Host) (*pb.StandingOrder, error) {
	return readOrder(ctx, s.Reader, host)
}

func readOrder(ctx context.Context, q database.Querier, host matches.Host) (order *pb.StandingOrder, _ error) {
	readRow := func(rows *sql.Rows) error {
		var encoded, sum []byte
		if err := rows.Scan(&encoded, &sum); err != nil {
			return err
		}
		if err := database.VerifyChecksum("order", sum, database.Checksum([]int64{host.Key}, encoded)); err != nil {
			return err
		}
		order = &pb.StandingOrder{}
		return database.Unmarshal("order", encoded, order)
	}
	err := database.ForEachRow(ctx, q, readRow, `SELECT message, checksum FROM orders WHERE host_key = $1`, host.Key)
	return order, err
}

func writeOrder(ctx context.Context, tx *database.Tx, host matches.Host, order *pb.StandingOrder) error {
	if _, err := tx.ExecContext(ctx, `DELETE FROM orders WHERE host_key = $1`, host.Key); err != nil || order == nil {
		return err
	}
	encoded, err := proto.Marshal(order)
	if err != nil {
		return err
	}
	const insert = `INSERT INTO orders (host_key, message, checksum) VALUES ($1, $2, $3)`
	_, err = tx.ExecContext(ctx, insert, host.Key, encoded, database.Checksum([]int64{host.Key}, encoded))
	return err
}

// PutAnswered adds to a host's journal queries that a proxy has answered, so that the host never sees them unanswered.
func (s *Journals) PutAnswered(ctx context.Context, host matches.Host, entries []*pb.JournalEntry) error {
	return s.Write(ctx, "write to a journal", func(tx *database.Tx) error {
		state, reopenings, err := matches.MatchState(ctx, tx, host, s.ForUpdate)
		switch {
		case err != nil:
			return err
		case reopenings != host.Reopenings:
			return matches.ErrReopened
		case matches.Ended(state):
			return matchEndedError(host, state)
		}

		var rows [][]any
		for _, entry := range entries {
			query, err := newJournalEntry(host, entry.GetQuery().GetId(), entry.GetQuery())
			if err != nil {
				return err
			}
			answer, err := newJournalEntry(host, entry.GetQuery().GetId(), entry.GetAnswer())
			if err != nil {
				return err
			}
			rows = append(rows, []any{host.Key, tx.Now, query.ID, query.Encoded, query.Checksum, answer.Encoded, answer.Checksum})
		}
		return tx.InsertRows(ctx, `INSERT INTO queries (host_key, asked_at, id, query, query_checksum, answer, answer_checksum)`,
			`ON CONFLICT (id, host_key) DO NOTHING`, rows)
	})
}
