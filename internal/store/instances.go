package store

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
)

// partBytes is about how much one row holds of an instance or a result.
const partBytes = 1 << 20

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
func (s *Store) CreateInstance(ctx context.Context, instance NewInstance) (stored *pb.StoredInstance, created bool, err error) {
	const insert = `INSERT INTO instances (id, info, created_at, content_bytes, content_entries, checksum)
		VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (id) DO NOTHING RETURNING key`
	info := instance.Info
	encodedInfo, err := proto.Marshal(info)
	if err != nil {
		return nil, false, err
	}
	sum := instanceChecksum(info.GetId(), encodedInfo)

	err = s.write(ctx, func(tx *transaction) error {
		keys, err := queryColumn[int64](ctx, tx, insert, info.GetId(), encodedInfo, tx.now, len(instance.Content), instance.Entries, sum)
		if err != nil {
			return err
		}
		if len(keys) == 0 { // the id is taken
			stored, err = sameInstance(ctx, tx, info)
			return err
		}

		stored = info
		created = true
		if err := insertContent(ctx, tx, keys[0], instance.Content); err != nil {
			return err
		}
		return insertCallbacks(ctx, tx, keys[0], instance.Callbacks)
	})
	if err != nil {
		return nil, false, err
	}
	return stored, created, nil
}

// sameInstance returns the stored instance with the id of a new one, or an error if their digests differ.
func sameInstance(ctx context.Context, q querier, info *pb.StoredInstance) (*pb.StoredInstance, error) {
	existing, err := instanceByID(ctx, q, info.GetId(), noLock)
	if err != nil {
		return nil, err
	}
	if existing.Info.GetDigest() != info.GetDigest() {
		message := fmt.Sprintf("instance %s exists with other content; instances never change, so use a new id", problem.Quote(info.GetId()))
		return nil, &Error{Cause: Exists, Message: message}
	}
	return existing.Info, nil
}

func insertContent(ctx context.Context, tx *transaction, instanceKey int64, content []byte) error {
	const insert = `INSERT INTO instance_parts (instance_key, seq, data, checksum) VALUES ($1, $2, $3, $4)`

	parts := slices.Collect(slices.Chunk(content, partBytes))
	for i, part := range parts {
		if _, err := tx.ExecContext(ctx, insert, instanceKey, i, part, contentChecksum(instanceKey, int64(i), part)); err != nil {
			return err
		}
	}
	return nil
}

func insertCallbacks(ctx context.Context, tx *transaction, instanceKey int64, callbacks map[string]pb.Ties) error {
	const insert = `INSERT INTO instance_callbacks (instance_key, hospital, ties) VALUES ($1, $2, $3)`

	for hospital, ties := range callbacks {
		// A hospital's id is stored as bytes, since it may hold a NUL, which PostgreSQL's text cannot.
		if _, err := tx.ExecContext(ctx, insert, instanceKey, []byte(hospital), int32(ties)); err != nil {
			return err
		}
	}
	return nil
}

// Callbacks returns what each of an instance's callback hospitals promises about ties.
func (s *Store) Callbacks(ctx context.Context, instanceKey int64) (map[string]pb.Ties, error) {
	const query = `SELECT hospital, ties FROM instance_callbacks WHERE instance_key = $1`

	callbacks := map[string]pb.Ties{}
	readRow := func(rows *sql.Rows) error {
		var hospital string
		var ties int32
		if err := rows.Scan(&hospital, &ties); err != nil {
			return err
		}
		callbacks[hospital] = pb.Ties(ties)
		return nil
	}
	if err := forEachRow(ctx, s.reader, readRow, query, instanceKey); err != nil {
		return nil, err
	}
	return callbacks, nil
}

// Instance returns the instance with an id.
func (s *Store) Instance(ctx context.Context, id string) (Instance, error) {
	return instanceByID(ctx, s.reader, id, noLock)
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
	if err := verifyChecksum("instance", r.checksum, instanceChecksum(r.id, r.info)); err != nil {
		return nil, err
	}
	info := &pb.StoredInstance{}
	return info, unmarshal("instance", r.info, info)
}

func instanceRowByID(ctx context.Context, q querier, id, lock string) (instanceRow, error) {
	var row instanceRow
	if err := forEachRow(ctx, q, row.scan, selectInstance+`WHERE id = $1`+lock, id); err != nil {
		return instanceRow{}, err
	}
	if row.key == 0 {
		return instanceRow{}, notFound("instance", id)
	}
	return row, nil
}

func instanceByID(ctx context.Context, q querier, id, lock string) (Instance, error) {
	row, err := instanceRowByID(ctx, q, id, lock)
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
func (s *Store) InstanceSize(ctx context.Context, instanceKey int64) (Size, error) {
	var size Size
	readRow := func(rows *sql.Rows) error { return rows.Scan(&size.Bytes, &size.Entries) }
	err := forEachRow(ctx, s.reader, readRow, `SELECT content_bytes, content_entries FROM instances WHERE key = $1`, instanceKey)
	return size, err
}

// Content returns an instance as binary protobuf.
func (s *Store) Content(ctx context.Context, instanceKey int64) ([]byte, error) {
	const query = `SELECT data, checksum FROM instance_parts WHERE instance_key = $1 ORDER BY seq`
	var parts [][]byte
	readRow := func(rows *sql.Rows) error {
		var data, sum []byte
		if err := rows.Scan(&data, &sum); err != nil {
			return err
		}
		seq := int64(len(parts)) // and not the row's own, so that a missing part shows too
		parts = append(parts, data)
		return verifyChecksum("instance", sum, contentChecksum(instanceKey, seq, data))
	}
	if err := forEachRow(ctx, s.reader, readRow, query, instanceKey); err != nil {
		return nil, err
	}
	content := slices.Concat(parts...)
	size, err := s.InstanceSize(ctx, instanceKey)
	if err != nil {
		return nil, err
	}
	if int64(len(content)) < size.Bytes {
		return nil, DamagedError("instance", errors.New("its end is missing"))
	}
	if len(parts) == 0 { // even an empty instance has a part, which holds its id
		return nil, &Error{Cause: NotFound, Message: "the instance has been deleted"}
	}
	return content, nil
}

// ListInstances returns a page of instances and the position of the next, or 0. Of a damaged one it gives
// the id and a warning, so that the others can still be listed.
func (s *Store) ListInstances(ctx context.Context, page Page) (instances []*pb.StoredInstance, next int64, err error) {
	const query = selectInstance + `WHERE key > $1 ORDER BY key LIMIT $2`
	paging := pager{Page: page}
	readRow := func(rows *sql.Rows) error {
		var row instanceRow
		if err := row.scan(rows); err != nil {
			return err
		}
		if !paging.admit(row.key, len(row.info)) {
			return errEnoughRows
		}
		info, err := row.decode()
		if err != nil {
			info = &pb.StoredInstance{Id: strings.ToValidUTF8(row.id, "?"), Warnings: []string{err.Error()}}
		}
		instances = append(instances, info)
		return nil
	}
	if err := forEachRow(ctx, s.reader, readRow, query, page.After, page.Size+1); err != nil {
		return nil, 0, err
	}
	return instances, paging.next, nil
}

// DeleteInstance deletes an instance. One that has matches needs force, and takes them with it; it returns their ids.
func (s *Store) DeleteInstance(ctx context.Context, id string, force bool) (matchIDs []string, err error) {
	return s.deleteInstance(ctx, id, force, anyTime)
}

// deleteInstance is DeleteInstance for an instance that must have been created before a time.
func (s *Store) deleteInstance(ctx context.Context, id string, force bool, createdBefore int64) (matchIDs []string, err error) {
	const (
		selectIfOld   = `SELECT key FROM instances WHERE key = $1 AND created_at < $2`
		selectMatches = `SELECT key, id FROM matches WHERE instance_key = $1 ORDER BY key`
	)

	err = s.write(ctx, func(tx *transaction) error {
		instance, err := instanceRowByID(ctx, tx, id, s.forUpdate) // which need not decode, so that a damaged one can go
		if err != nil {
			return err
		}
		isOld, err := findsRow(ctx, tx, selectIfOld, instance.key, createdBefore)
		if err != nil {
			return err
		}
		if !isOld {
			return errNotExpired
		}

		readRow := func(rows *sql.Rows) error {
			var matchKey int64
			var matchID string
			if err := rows.Scan(&matchKey, &matchID); err != nil {
				return err
			}
			tx.markChanged(StateOf(matchKey))
			matchIDs = append(matchIDs, matchID)
			return nil
		}
		if err := forEachRow(ctx, tx, readRow, selectMatches, instance.key); err != nil {
			return err
		}
		if len(matchIDs) > 0 && !force {
			return wrongState(fmt.Sprintf("instance %s has the matches %s; delete them first, or set force to delete them too",
				problem.Quote(id), problem.List(matchIDs)))
		}

		tx.deletes = true
		_, err = tx.ExecContext(ctx, `DELETE FROM instances WHERE key = $1`, instance.key)
		return err
	})
	if err != nil {
		return nil, err
	}
	return matchIDs, nil
}
