package seasons

import (
	"context"
	"database/sql"
	"errors"

	"github.com/matchd/matchd/internal/store/database"
)

// CheckSeason reads all of a season, and so checks every checksum. Its rounds are checked as any match is.
func (s *Seasons) CheckSeason(ctx context.Context, id string) error {
	season, err := s.Season(ctx, id)
	if err != nil {
		return err
	}
	roster, err := s.Roster(ctx, season.Key)
	if err != nil {
		return err
	}
	if _, err := s.Entries(ctx, season.Key); err != nil {
		return err
	}
	participants, err := s.Participants(ctx, season.Key, Selection{WithWords: true})
	if err != nil {
		return err
	}
	if err := s.checkLinks(ctx, season.Key); err != nil {
		return err
	}
	if _, err := s.Season(ctx, id); err != nil { // which finds none if its rows have just been deleted
		return err
	}
	if len(participants) < len(roster.GetInstance().GetDoctors())+len(roster.GetInstance().GetHospitals()) {
		return database.DamagedError("list of participants", errors.New("some of the roster are missing"))
	}
	return nil
}

func (s *Seasons) checkLinks(ctx context.Context, seasonKey int64) error {
	const query = `SELECT participant_key, token_hash, links.checksum FROM links
		JOIN participants ON participants.key = participant_key WHERE season_key = $1`
	readRow := func(rows *sql.Rows) error {
		var key int64
		var hash, sum []byte
		if err := rows.Scan(&key, &hash, &sum); err != nil {
			return err
		}
		return database.VerifyChecksum("link", sum, database.Checksum([]int64{key}, hash))
	}
	return database.ForEachRow(ctx, s.Reader, readRow, query, seasonKey)
}
