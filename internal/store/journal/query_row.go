package journal

import (
	"database/sql"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// queryRow is a query that was put to a host.
type queryRow struct {
	key     int64
	askedAt int64
	query   *pb.Query
	answer  *pb.Answer // nil until one is given
	bytes   int        // of both, encoded
}

const selectQuery = `SELECT key, asked_at, id, query, query_checksum, answer, answer_checksum FROM queries `

// scanQuery reads a row of selectQuery, and checks it.
func scanQuery(rows *sql.Rows, host matches.Host) (*queryRow, error) {
	row := &queryRow{query: &pb.Query{}}
	var id string
	var query, querySum, answer, answerSum []byte
	if err := rows.Scan(&row.key, &row.askedAt, &id, &query, &querySum, &answer, &answerSum); err != nil {
		return nil, err
	}
	row.bytes = len(query) + len(answer)
	if err := database.VerifyChecksum("query", querySum, journalChecksum(host.Key, id, query)); err != nil {
		return nil, err
	}
	if err := database.Unmarshal("query", query, row.query); err != nil {
		return nil, err
	}
	var err error
	row.answer, err = decodeAnswer(host, id, answer, answerSum)
	return row, err
}

// decodeAnswer checks and decodes the answer in a query's row. It returns nil if none has been given.
func decodeAnswer(host matches.Host, id string, encoded, sum []byte) (*pb.Answer, error) {
	if encoded == nil && sum == nil {
		return nil, nil //nolint:nilnil // there is no answer yet
	}
	if err := database.VerifyChecksum("answer", sum, journalChecksum(host.Key, id, encoded)); err != nil {
		return nil, err
	}
	answer := &pb.Answer{}
	return answer, database.Unmarshal("answer", encoded, answer)
}
