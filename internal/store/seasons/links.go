package seasons

import (
	"context"
	"database/sql"
	"slices"

	"github.com/matchd/matchd/internal/store/database"
)

// Link is whom a token lets in, as they and their season were when it was looked up.
type Link struct {
	Participant *Participant
	Season      *Season
	Tenant      database.Tenant
}

// LinkByToken returns the link, of any tenant, whose token has a hash, and reports whether there is one. It is the only read that
// showing a participant their page takes.
func (s *Seasons) LinkByToken(ctx context.Context, hash []byte) (link Link, found bool, _ error) {
	readRow := func(rows *sql.Rows) (err error) {
		var sum []byte
		link.Participant, link.Season, err = scanWithSeason(rows, &sum)
		if err != nil {
			return err
		}
		found = true
		link.Tenant, _ = database.SplitID(link.Season.storedID)
		return database.VerifyChecksum("link", sum, database.Checksum([]int64{link.Participant.Key}, hash))
	}
	const query = `SELECT ` + withSeasonColumns + `, links.checksum` + withSeasonTables +
		`JOIN links ON links.participant_key = p.key WHERE token_hash = $1`
	err := database.ForEachRow(ctx, s.Prepared, readRow, query, hash)
	return link, found, err
}

// AddLinks stores the hash of a token for each of some participants.
func (tx *Tx) AddLinks(ctx context.Context, participants []*Participant, hashes [][]byte) error {
	rows := make([][]any, len(participants))
	for i, p := range participants {
		rows[i] = []any{hashes[i], p.Key, database.Checksum([]int64{p.Key}, hashes[i])}
	}
	return tx.InsertRows(ctx, `INSERT INTO links (token_hash, participant_key, checksum)`, "", rows)
}

// RevokeLinks deletes all the links of some participants.
func (tx *Tx) RevokeLinks(ctx context.Context, participants ...*Participant) error {
	for some := range slices.Chunk(participants, database.RowsPerStatement) {
		keys := make([]any, len(some))
		for i, p := range some {
			keys[i] = p.Key
		}
		statement := `DELETE FROM links WHERE participant_key IN (` + database.Placeholders(len(keys), 1) + `)`
		if _, err := tx.ExecContext(ctx, statement, keys...); err != nil {
			return err
		}
	}
	return nil
}
