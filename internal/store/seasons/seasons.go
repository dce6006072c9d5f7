// Package seasons keeps seasons: their rosters, participants and links, what those have answered and are shown, and their mail.
//
// The season's row orders everything. An answer is stored under a shared lock on it, and whatever changes the season under an exclusive
// one. So an answer is wholly before or wholly after a close, a round or a publication.
package seasons

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/matches"
)

// Seasons is the tables of seasons. It finds by id, and lists, only those of one tenant.
type Seasons struct {
	*database.DB
	Tenant    database.Tenant
	Instances *instances.Instances
	Matches   *matches.Matches
}

// Season is a season's row.
type Season struct {
	Key int64
	// Version counts all changes to it, and RosterVersion those to its roster.
	Version, RosterVersion int64
	Message                *pb.Season
	storedID               string
}

// ErrChanged says that what was worked out from a season must be worked out again.
var ErrChanged = &database.Error{Cause: database.Unavailable, Message: "the season changed meanwhile; try again"}

var errDeleted = &database.Error{Cause: database.NotFound, Message: "the season has been deleted"}

const seasonColumns = `seasons.key, seasons.id, version, roster_version, seasons.message, seasons.checksum`

// seasonRow is a row of seasonColumns.
type seasonRow struct {
	Season
	message, checksum []byte
}

func (r *seasonRow) fields() []any {
	return []any{&r.Key, &r.storedID, &r.Version, &r.RosterVersion, &r.message, &r.checksum}
}

func (r *seasonRow) decode() (*Season, error) {
	r.Message = &pb.Season{}
	return &r.Season, decode("season", r.message, r.checksum, database.Checksum(nil, []byte(r.storedID), r.message), r.Message)
}

func decode(noun string, encoded, stored, computed []byte, into proto.Message) error {
	if err := database.VerifyChecksum(noun, append([]byte{}, stored...), computed); err != nil { // Here a sum is never left out.
		return err
	}
	return database.Unmarshal(noun, encoded, into)
}

// encode never returns nil, which would be stored as NULL.
func encode(message proto.Message) ([]byte, error) {
	return proto.MarshalOptions{}.MarshalAppend([]byte{}, message)
}

func findSeason(ctx context.Context, q database.Querier, where string, keyOrID any) (season *Season, _ error) {
	readRow := func(rows *sql.Rows) (err error) {
		var row seasonRow
		if err := rows.Scan(row.fields()...); err != nil {
			return err
		}
		season, err = row.decode()
		return err
	}
	if err := database.ForEachRow(ctx, q, readRow, `SELECT `+seasonColumns+` FROM seasons `+where, keyOrID); err != nil {
		return nil, err
	}
	if season == nil {
		return nil, errDeleted
	}
	return season, nil
}

// Season returns the season with an id.
func (s *Seasons) Season(ctx context.Context, id string) (*Season, error) {
	season, err := findSeason(ctx, s.Reader, `WHERE id = $1`, s.Tenant.StoredID(id))
	if database.CauseOf(err) == database.NotFound {
		return nil, database.NotFoundError("season", id)
	}
	return season, err
}

// ListSeasons returns a page of seasons and the position of the next, or 0. Of a damaged one it gives the id and a warning.
func (s *Seasons) ListSeasons(ctx context.Context, page database.Page) (seasons []*pb.Season, next int64, _ error) {
	paging := database.Pager{Page: page}
	readRow := func(rows *sql.Rows) error {
		var row seasonRow
		if err := rows.Scan(row.fields()...); err != nil {
			return err
		}
		if !paging.Admit(row.Key, len(row.message)) {
			return database.ErrEnoughRows
		}
		if _, err := row.decode(); err != nil {
			_, id := database.SplitID(row.storedID)
			row.Message = &pb.Season{Id: strings.ToValidUTF8(id, "?"), Warnings: []string{err.Error()}}
		}
		seasons = append(seasons, row.Message)
		return nil
	}
	const query = `SELECT ` + seasonColumns + ` FROM seasons WHERE tenant = $1 AND key > $2 ORDER BY key LIMIT $3`
	err := database.ForEachRow(ctx, s.Reader, readRow, query, s.Tenant, page.After, page.Size+1)
	return seasons, paging.Next, err
}

// StoredSeasonIDs returns those of all tenants.
func (s *Seasons) StoredSeasonIDs(ctx context.Context) ([][]byte, error) {
	return database.QueryColumn[[]byte](ctx, s.Reader, `SELECT id FROM seasons ORDER BY key`)
}

// Tx is a write to one season.
type Tx struct {
	*database.Tx
	// Season is as it stands. Under ChangeSeason, its message is stored as the write leaves it.
	*Season
	store *Seasons
}

// CreateSeason stores a season, and has fill add its roster and participants. It reports false if the same request has stored it before.
func (s *Seasons) CreateSeason(ctx context.Context, message *pb.Season, fill func(*Tx) error) (created bool, _ error) {
	const insert = `INSERT INTO seasons (id, tenant, message, checksum) VALUES ($1, $2, $3, $3) ON CONFLICT (id) DO NOTHING RETURNING key`
	id := s.Tenant.StoredID(message.GetId())
	err := s.Write(ctx, "store a season", func(tx *database.Tx) error {
		key, err := database.QueryNumber(ctx, tx, insert, id, s.Tenant, []byte{})
		if err != nil {
			return err
		}
		created = key != 0
		if created {
			return s.change(ctx, tx, &Season{Key: key, Message: message, storedID: id}, fill)
		}
		existing, err := findSeason(ctx, tx, `WHERE id = $1`, id)
		if err == nil && existing.Message.GetRequestDigest() != message.GetRequestDigest() {
			return &database.Error{Cause: database.Exists, Message: fmt.Sprintf("season %s exists with other content",
				problem.Quote(message.GetId()))}
		}
		return err
	})
	return created && err == nil, err
}

// ChangeSeason calls body while nothing else writes to a season, and returns the season as that leaves it.
func (s *Seasons) ChangeSeason(ctx context.Context, key int64, body func(*Tx) error) (season *Season, _ error) {
	err := s.Write(ctx, "change a season", func(tx *database.Tx) (err error) {
		season, err = findSeason(ctx, tx, `WHERE key = $1`+s.ForUpdate, key)
		if err != nil {
			return err
		}
		return s.change(ctx, tx, season, body)
	})
	return season, err
}

func (s *Seasons) change(ctx context.Context, tx *database.Tx, season *Season, body func(*Tx) error) error {
	if err := body(&Tx{Tx: tx, Season: season, store: s}); err != nil {
		return err
	}
	message, err := encode(season.Message)
	if err != nil {
		return err
	}
	end := season.Message.GetEndTime()
	season.Version++
	const update = `UPDATE seasons SET version = $2, roster_version = $3, ended_at = $4, message = $5, checksum = $6 WHERE key = $1`
	_, err = tx.ExecContext(ctx, update, season.Key, season.Version, season.RosterVersion,
		sql.NullInt64{Int64: end.AsTime().UnixMilli(), Valid: end != nil}, message, database.Checksum(nil, []byte(season.storedID), message))
	return err
}

// DeleteSeasonEndedBefore deletes a season with all that it has. Unless the time is database.AnyTime, it must have been ended before that.
func (s *Seasons) DeleteSeasonEndedBefore(ctx context.Context, id string, before int64) error {
	return s.Write(ctx, "delete a season", func(tx *database.Tx) error {
		tx.Deletes = true
		const remove = `DELETE FROM seasons WHERE id = $1 AND coalesce(ended_at, $3) <= $2 RETURNING key`
		found, err := database.FindsRow(ctx, tx, remove, s.Tenant.StoredID(id), before, int64(database.AnyTime))
		if err == nil && !found {
			return database.NotFoundError("season", id)
		}
		return err
	})
}

// Roster returns a season's roster.
func (s *Seasons) Roster(ctx context.Context, seasonKey int64) (roster *pb.Roster, _ error) {
	readRow := func(rows *sql.Rows) error {
		var message, sum []byte
		if err := rows.Scan(&message, &sum); err != nil {
			return err
		}
		roster = &pb.Roster{}
		return decode("roster", message, sum, database.Checksum([]int64{seasonKey}, message), roster)
	}
	const query = `SELECT message, checksum FROM rosters WHERE season_key = $1`
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, seasonKey); err != nil {
		return nil, err
	}
	if roster != nil {
		return roster, nil
	}
	if _, err := findSeason(ctx, s.Reader, `WHERE key = $1`, seasonKey); err != nil {
		return nil, err
	}
	return nil, database.DamagedError("roster", errors.New("it is missing"))
}

// SetRoster stores the roster.
func (tx *Tx) SetRoster(ctx context.Context, roster *pb.Roster) error {
	message, err := encode(roster)
	if err != nil {
		return err
	}
	tx.RosterVersion++
	const upsert = `INSERT INTO rosters (season_key, message, checksum) VALUES ($1, $2, $3)
		ON CONFLICT (season_key) DO UPDATE SET message = excluded.message, checksum = excluded.checksum`
	_, err = tx.ExecContext(ctx, upsert, tx.Key, message, database.Checksum([]int64{tx.Key}, message))
	return err
}

// AddRound stores a round's instance, and starts its match.
func (tx *Tx) AddRound(ctx context.Context, instance instances.NewInstance, match matches.NewMatch) (err error) {
	match.IsRound = true
	match.Instance.Key, err = tx.store.Instances.InsertInstance(ctx, tx.Tx, instance)
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, `UPDATE instances SET season_key = $2 WHERE key = $1`, match.Instance.Key, tx.Key); err != nil {
		return err
	}
	_, err = tx.store.Matches.InsertMatch(ctx, tx.Tx, match)
	return err
}

// RemoveRound deletes a draft's instance and its matches, and has the replies that it counted wait again. Those that silence stood for
// go, since nobody made them, and the deadline may yet be moved.
func (tx *Tx) RemoveRound(ctx context.Context, round *pb.SeasonRound) error {
	tx.Deletes = true
	if _, err := tx.ExecContext(ctx, `DELETE FROM instances WHERE id = $1`, tx.store.Tenant.StoredID(round.GetInstanceId())); err != nil {
		return err
	}
	counted, err := readEntries(ctx, tx, `season_key = $1 AND kind = $2 AND counted_in = $3`, tx.Key, kindReply, round.GetNumber())
	if err != nil {
		return err
	}
	for _, entry := range counted {
		statement := `UPDATE entries SET counted_in = 0 WHERE key = $1`
		if entry.GetSource() == pb.Source_SOURCE_SILENCE {
			statement = `DELETE FROM entries WHERE key = $1`
		}
		if _, err := tx.ExecContext(ctx, statement, entry.Key); err != nil {
			return err
		}
	}
	return nil
}
