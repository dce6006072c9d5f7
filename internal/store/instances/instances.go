// Package instances keeps markets: each one's description, and its content in parts.
package instances

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// Instances is the tables of instances. It finds by id, and lists, only those of one tenant.
type Instances struct {
	*database.DB
	Tenant database.Tenant
}

// Instance is a stored instance's row.
type Instance struct {
	Key  int64
	Info *pb.StoredInstance
}

// Size is how large an instance is, from which the memory that it needs is estimated.
type Size struct {
	Bytes   int64 // as binary protobuf
	Entries int64 // as market.Size counts them
}

// NewInstance is an instance to store.
type NewInstance struct {
	Info      *pb.StoredInstance
	Callbacks map[string]pb.Ties // what each callback hospital promises about ties
	Content   []byte             // binary protobuf
	Entries   int64              // as in Size
}

// CreateInstance stores an instance. If its id is taken by the same digest, it returns what exists.
func (s *Instances) CreateInstance(ctx context.Context, instance NewInstance) (stored *pb.StoredInstance, created bool, err error) {
	err = s.Write(ctx, "store an instance", func(tx *database.Tx) error {
		key, err := s.InsertInstance(ctx, tx, instance)
		stored = instance.Info
		created = key != 0
		if err == nil && !created {
			stored, err = s.sameInstance(ctx, tx, instance.Info)
		}
		return err
	})
	if err != nil {
		return nil, false, err
	}
	return stored, created, nil
}

// InsertInstance stores an instance within a transaction, and returns its key, or 0 if its id is taken.
func (s *Instances) InsertInstance(ctx context.Context, tx *database.Tx, instance NewInstance) (int64, error) {
	const insert = `INSERT INTO instances (id, info, created_at, content_bytes, content_entries, checksum, tenant)
		VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (id) DO NOTHING RETURNING key`

	info, err := proto.Marshal(instance.Info)
	if err != nil {
		return 0, err
	}
	id := s.Tenant.StoredID(instance.Info.GetId())
	sum := instanceChecksum(id, info)
	key, err := database.QueryNumber(ctx, tx, insert, id, info, tx.Now, len(instance.Content), instance.Entries, sum, s.Tenant)
	if err != nil || key == 0 {
		return 0, err
	}
	if err := insertContent(ctx, tx, key, instance.Content); err != nil {
		return 0, err
	}
	return key, insertCallbacks(ctx, tx, key, instance.Callbacks)
}

// Relabel replaces an instance's content by the same market with fewer labels. It counts that on its matches, so that no replica
// goes on with a copy that it has loaded.
func Relabel(ctx context.Context, tx *database.Tx, instanceKey int64, content []byte) error {
	tx.Deletes = true
	for _, statement := range []string{
		`DELETE FROM instance_parts WHERE instance_key = $1`, `UPDATE matches SET erasures = erasures + 1 WHERE instance_key = $1`,
	} {
		if _, err := tx.ExecContext(ctx, statement, instanceKey); err != nil {
			return err
		}
	}
	if _, err := tx.ExecContext(ctx, `UPDATE instances SET content_bytes = $2 WHERE key = $1`, instanceKey, len(content)); err != nil {
		return err
	}
	return insertContent(ctx, tx, instanceKey, content)
}

// sameInstance returns the stored instance with the id of a new one, or an error if their digests differ.
func (s *Instances) sameInstance(ctx context.Context, q database.Querier, info *pb.StoredInstance) (*pb.StoredInstance, error) {
	existing, err := s.instanceByID(ctx, q, info.GetId())
	if err != nil {
		return nil, err
	}
	if existing.Info.GetDigest() != info.GetDigest() {
		message := fmt.Sprintf("instance %s exists with other content; instances never change, so use a new id", problem.Quote(info.GetId()))
		return nil, &database.Error{Cause: database.Exists, Message: message}
	}
	return existing.Info, nil
}

func insertContent(ctx context.Context, tx *database.Tx, instanceKey int64, content []byte) error {
	const insert = `INSERT INTO instance_parts (instance_key, seq, data, checksum) VALUES ($1, $2, $3, $4)`

	parts := slices.Collect(slices.Chunk(content, database.PartBytes))
	for i, part := range parts {
		if _, err := tx.ExecContext(ctx, insert, instanceKey, i, part, contentChecksum(instanceKey, int64(i), part)); err != nil {
			return err
		}
	}
	return nil
}

func insertCallbacks(ctx context.Context, tx *database.Tx, instanceKey int64, callbacks map[string]pb.Ties) error {
	const insert = `INSERT INTO instance_callbacks (instance_key, hospital, ties, checksum) VALUES ($1, $2, $3, $4)`

	for hospital, ties := range callbacks {
		// A hospital's id is stored as bytes, since it may hold a NUL, which PostgreSQL's text cannot.
		sum := callbackChecksum(instanceKey, hospital, int32(ties))
		if _, err := tx.ExecContext(ctx, insert, instanceKey, []byte(hospital), int32(ties), sum); err != nil {
			return err
		}
	}
	return nil
}

// Callbacks returns what each of an instance's callback hospitals promises about ties.
func (s *Instances) Callbacks(ctx context.Context, instanceKey int64) (map[string]pb.Ties, error) {
	const query = `SELECT hospital, ties, checksum FROM instance_callbacks WHERE instance_key = $1`

	callbacks := map[string]pb.Ties{}
	readRow := func(rows *sql.Rows) error {
		var hospital string
		var ties int32
		var sum []byte
		if err := rows.Scan(&hospital, &ties, &sum); err != nil {
			return err
		}
		callbacks[hospital] = pb.Ties(ties)
		return database.VerifyChecksum("instance", sum, callbackChecksum(instanceKey, hospital, ties))
	}
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, instanceKey); err != nil {
		return nil, err
	}
	return callbacks, nil
}

// Instance returns the instance with an id.
func (s *Instances) Instance(ctx context.Context, id string) (Instance, error) {
	return s.instanceByID(ctx, s.Reader, id)
}

const selectInstance = `SELECT key, id, info, checksum FROM instances `

// instanceRow is a row of selectInstance.
type instanceRow struct {
	key            int64
	id             string
	info, checksum []byte
}

func (r *instanceRow) scan(rows *sql.Rows) error {
	return rows.Scan(&r.key, &r.id, &r.info, &r.checksum)
}

func (r *instanceRow) decode() (*pb.StoredInstance, error) {
	if err := database.VerifyChecksum("instance", r.checksum, instanceChecksum(r.id, r.info)); err != nil {
		return nil, err
	}
	info := &pb.StoredInstance{}
	return info, database.Unmarshal("instance", r.info, info)
}

func (s *Instances) instanceRowByID(ctx context.Context, q database.Querier, id, lock string) (instanceRow, error) {
	var row instanceRow
	if err := database.ForEachRow(ctx, q, row.scan, selectInstance+`WHERE id = $1`+lock, s.Tenant.StoredID(id)); err != nil {
		return instanceRow{}, err
	}
	if row.key == 0 {
		return instanceRow{}, database.NotFoundError("instance", id)
	}
	return row, nil
}

func (s *Instances) instanceByID(ctx context.Context, q database.Querier, id string) (Instance, error) {
	row, err := s.instanceRowByID(ctx, q, id, database.NoLock)
	if err != nil {
		return Instance{}, err
	}
	info, err := row.decode()
	if err != nil {
		return Instance{}, err
	}
	return Instance{Key: row.key, Info: info}, nil
}

// InstanceSize returns the size of an instance, which is zero if it is gone.
func (s *Instances) InstanceSize(ctx context.Context, instanceKey int64) (Size, error) {
	var size Size
	readRow := func(rows *sql.Rows) error { return rows.Scan(&size.Bytes, &size.Entries) }
	err := database.ForEachRow(ctx, s.Reader, readRow, `SELECT content_bytes, content_entries FROM instances WHERE key = $1`, instanceKey)
	return size, err
}

// Content returns an instance as binary protobuf.
func (s *Instances) Content(ctx context.Context, instanceKey int64) ([]byte, error) {
	const query = `SELECT data, checksum FROM instance_parts WHERE instance_key = $1 ORDER BY seq`
	var parts [][]byte
	readRow := func(rows *sql.Rows) error {
		var data, sum []byte
		if err := rows.Scan(&data, &sum); err != nil {
			return err
		}
		seq := int64(len(parts)) // and not the row's own, so that a missing part shows too
		parts = append(parts, data)
		return database.VerifyChecksum("instance", sum, contentChecksum(instanceKey, seq, data))
	}
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, instanceKey); err != nil {
		return nil, err
	}
	content := slices.Concat(parts...)
	size, err := s.InstanceSize(ctx, instanceKey)
	if err != nil {
		return nil, err
	}
	if int64(len(content)) < size.Bytes {
		return nil, database.DamagedError("instance", errors.New("its end is missing"))
	}
	if len(parts) == 0 { // even an empty instance has a part, which holds its id
		return nil, &database.Error{Cause: database.NotFound, Message: "the instance has been deleted"}
	}
	return content, nil
}

// ListInstances returns a page of instances and the position of the next, or 0. Of a damaged one it gives
// the id and a warning, so that the others can still be listed.
func (s *Instances) ListInstances(ctx context.Context, page database.Page) (instances []*pb.StoredInstance, next int64, err error) {
	const query = selectInstance + `WHERE tenant = $3 AND key > $1 ORDER BY key LIMIT $2`
	paging := database.Pager{Page: page}
	readRow := func(rows *sql.Rows) error {
		var row instanceRow
		if err := row.scan(rows); err != nil {
			return err
		}
		if !paging.Admit(row.key, len(row.info)) {
			return database.ErrEnoughRows
		}
		info, err := row.decode()
		if err != nil {
			_, id := database.SplitID(row.id)
			info = &pb.StoredInstance{Id: strings.ToValidUTF8(id, "?"), Warnings: []string{err.Error()}}
		}
		instances = append(instances, info)
		return nil
	}
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, page.After, page.Size+1, s.Tenant); err != nil {
		return nil, 0, err
	}
	return instances, paging.Next, nil
}

// DeleteInstance deletes an instance. One that has matches needs force, and takes them with it; it returns their ids.
func (s *Instances) DeleteInstance(ctx context.Context, id string, force bool) (matchIDs []string, err error) {
	return s.DeleteInstanceMadeBefore(ctx, id, force, database.AnyTime)
}

// DeleteInstanceMadeBefore is DeleteInstance for an instance that must have been created before a time.
func (s *Instances) DeleteInstanceMadeBefore(
	ctx context.Context, id string, force bool, createdBefore int64,
) (matchIDs []string, err error) {
	const (
		selectIfOld   = `SELECT key FROM instances WHERE key = $1 AND created_at < $2`
		selectMatches = `SELECT key, id FROM matches WHERE instance_key = $1 ORDER BY key`
	)

	err = s.Write(ctx, "delete an instance", func(tx *database.Tx) error {
		instance, err := s.instanceRowByID(ctx, tx, id, s.ForUpdate) // which need not decode, so that a damaged one can go
		if err != nil {
			return err
		}
		isRound, err := database.FindsRow(ctx, tx, `SELECT key FROM instances WHERE key = $1 AND season_key IS NOT NULL`, instance.key)
		if err != nil {
			return err
		}
		if isRound {
			return database.ErrPartOfSeason
		}
		isOld, err := database.FindsRow(ctx, tx, selectIfOld, instance.key, createdBefore)
		if err != nil {
			return err
		}
		if !isOld {
			return database.ErrNotExpired
		}

		readRow := func(rows *sql.Rows) error {
			var matchKey int64
			var matchID string
			if err := rows.Scan(&matchKey, &matchID); err != nil {
				return err
			}
			tx.MarkChanged(database.StateOf(matchKey))
			_, matchID = database.SplitID(matchID)
			matchIDs = append(matchIDs, matchID)
			return nil
		}
		if err := database.ForEachRow(ctx, tx, readRow, selectMatches, instance.key); err != nil {
			return err
		}
		if len(matchIDs) > 0 && !force {
			return database.WrongStateError(fmt.Sprintf("instance %s has the matches %s; delete them first, or set force to delete them too",
				problem.Quote(id), problem.List(matchIDs)))
		}

		tx.Deletes = true
		_, err = tx.ExecContext(ctx, `DELETE FROM instances WHERE key = $1`, instance.key)
		return err
	})
	if err != nil {
		return nil, err
	}
	return matchIDs, nil
}

func instanceChecksum(id string, info []byte) []byte { return database.Checksum(nil, []byte(id), info) }

func contentChecksum(instanceKey, seq int64, data []byte) []byte {
	return database.Checksum([]int64{instanceKey, seq}, data)
}

func callbackChecksum(instanceKey int64, hospital string, ties int32) []byte {
	return database.Checksum([]int64{instanceKey, int64(ties)}, []byte(hospital))
}
