package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// partBytes is about how much one row holds of an instance or a result.
const partBytes = 1 << 20

// Instance is a stored instance's row.
type Instance struct {
	Key  int64
	Info *pb.StoredInstance
}

// CreateInstance stores an encoded instance, with what each of its callback hospitals promises about
// ties. If its id is taken by the same digest, it returns what exists.
func (s *Store) CreateInstance(
	ctx context.Context, info *pb.StoredInstance, callbacks map[string]pb.Ties, content []byte,
) (stored *pb.StoredInstance, created bool, err error) {
	const insert = `INSERT INTO instances (id, info, created_at) VALUES ($1, $2, $3) ON CONFLICT (id) DO NOTHING RETURNING key`

	encodedInfo, err := proto.Marshal(info)
	if err != nil {
		return nil, false, err
	}
	createdAt := info.GetCreateTime().AsTime().UnixMilli()

	err = s.write(ctx, func(tx *transaction) error {
		keys, err := queryColumn[int64](ctx, tx, insert, info.GetId(), encodedInfo, createdAt)
		if err != nil {
			return err
		}
		if len(keys) == 0 { // the id is taken
			stored, err = sameInstance(ctx, tx, info)
			return err
		}

		stored = info
		created = true
		if err := insertContent(ctx, tx, keys[0], content); err != nil {
			return err
		}
		return insertCallbacks(ctx, tx, keys[0], callbacks)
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
		message := fmt.Sprintf("instance %s exists with other content; instances never change, so use a new id", invalid.Quote(info.GetId()))
		return nil, &Error{Cause: Exists, Message: message}
	}
	return existing.Info, nil
}

func insertContent(ctx context.Context, tx *transaction, instanceKey int64, content []byte) error {
	const insert = `INSERT INTO instance_parts (instance_key, seq, data) VALUES ($1, $2, $3)`

	parts := slices.Collect(slices.Chunk(content, partBytes))
	for i, part := range parts {
		if _, err := tx.ExecContext(ctx, insert, instanceKey, i, part); err != nil {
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

func instanceByID(ctx context.Context, q querier, id, lock string) (Instance, error) {
	var key int64
	var encodedInfo []byte
	err := q.QueryRowContext(ctx, `SELECT key, info FROM instances WHERE id = $1`+lock, id).Scan(&key, &encodedInfo)
	if errors.Is(err, sql.ErrNoRows) {
		return Instance{}, notFound("instance", id)
	}
	if err != nil {
		return Instance{}, classify(ctx, err)
	}

	info := &pb.StoredInstance{}
	if err := unmarshal("instance", encodedInfo, info); err != nil {
		return Instance{}, err
	}
	return Instance{Key: key, Info: info}, nil
}

// Content returns an instance as binary protobuf.
func (s *Store) Content(ctx context.Context, instanceKey int64) ([]byte, error) {
	parts, err := queryColumn[[]byte](ctx, s.reader, `SELECT data FROM instance_parts WHERE instance_key = $1 ORDER BY seq`, instanceKey)
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 { // even an empty instance has a part, which holds its id
		return nil, &Error{Cause: NotFound, Message: "the instance has been deleted"}
	}
	return slices.Concat(parts...), nil
}

// ListInstances returns a page of instances and the position of the next, or 0.
func (s *Store) ListInstances(ctx context.Context, page Page) (instances []*pb.StoredInstance, next int64, err error) {
	const query = `SELECT key, info FROM instances WHERE key > $1 ORDER BY key LIMIT $2`

	paging := pager{Page: page}
	readRow := func(rows *sql.Rows) error {
		var key int64
		var encodedInfo []byte
		if err := rows.Scan(&key, &encodedInfo); err != nil {
			return err
		}
		if !paging.admit(key, len(encodedInfo)) {
			return errEnoughRows
		}

		info := &pb.StoredInstance{}
		if err := unmarshal("instance", encodedInfo, info); err != nil {
			return err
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
	const selectMatches = `SELECT key, id FROM matches WHERE instance_key = $1 ORDER BY key`

	err = s.write(ctx, func(tx *transaction) error {
		instance, err := instanceByID(ctx, tx, id, s.forUpdate)
		if err != nil {
			return err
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
		if err := forEachRow(ctx, tx, readRow, selectMatches, instance.Key); err != nil {
			return err
		}
		if len(matchIDs) > 0 && !force {
			return wrongState(fmt.Sprintf("instance %s has the matches %s; delete them first, or set force to delete them too",
				invalid.Quote(id), invalid.List(matchIDs)))
		}

		_, err = tx.ExecContext(ctx, `DELETE FROM instances WHERE key = $1`, instance.Key)
		return err
	})
	if err != nil {
		return nil, err
	}
	return matchIDs, nil
}
