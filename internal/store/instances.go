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

// Instance is a stored instance's row. Keys are never used again, even if ids are.
type Instance struct {
	Key  int64
	Info *pb.StoredInstance
}

// CreateInstance stores an encoded instance, with what each of its callback hospitals promises about
// ties. If its id is taken by the same digest, it returns what exists.
func (s *Store) CreateInstance(ctx context.Context, info *pb.StoredInstance, callbacks map[string]pb.Ties, content []byte) (stored *pb.StoredInstance, created bool, err error) {
	encoded, err := proto.Marshal(info)
	if err != nil {
		return nil, false, err
	}
	err = s.write(ctx, func(tx *transaction) error {
		keys, err := queryColumn[int64](ctx, tx, `INSERT INTO instances (id, info, created_at) VALUES ($1, $2, $3) ON CONFLICT (id) DO NOTHING RETURNING key`,
			info.GetId(), encoded, info.GetCreateTime().AsTime().UnixMilli())
		if err != nil {
			return err
		}
		created = len(keys) == 1
		if created {
			stored = info
			return insertContent(ctx, tx, keys[0], callbacks, content)
		}
		existing, err := s.instance(ctx, tx, info.GetId(), "")
		stored = existing.Info
		if err == nil && stored.GetDigest() != info.GetDigest() {
			return &Error{Cause: Exists, Message: fmt.Sprintf("instance %s exists with other content; instances never change, so use a new id", invalid.Quote(info.GetId()))}
		}
		return err
	})
	return stored, created, err
}

func insertContent(ctx context.Context, tx *transaction, instance int64, callbacks map[string]pb.Ties, content []byte) error {
	for seq, part := range slices.Collect(slices.Chunk(content, partBytes)) {
		if _, err := tx.ExecContext(ctx, `INSERT INTO instance_parts (instance_key, seq, data) VALUES ($1, $2, $3)`, instance, seq, part); err != nil {
			return err
		}
	}
	for hospital, ties := range callbacks {
		if _, err := tx.ExecContext(ctx, `INSERT INTO instance_callbacks (instance_key, hospital, ties) VALUES ($1, $2, $3)`, instance, []byte(hospital), int32(ties)); err != nil {
			return err
		}
	}
	return nil
}

// Callbacks returns what each of an instance's callback hospitals promises about ties.
func (s *Store) Callbacks(ctx context.Context, instance int64) (map[string]pb.Ties, error) {
	callbacks := map[string]pb.Ties{}
	return callbacks, forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		var hospital string
		var ties int32
		err := rows.Scan(&hospital, &ties)
		callbacks[hospital] = pb.Ties(ties)
		return err
	}, `SELECT hospital, ties FROM instance_callbacks WHERE instance_key = $1`, instance)
}

// Instance returns the instance with an id.
func (s *Store) Instance(ctx context.Context, id string) (Instance, error) {
	return s.instance(ctx, s.reader, id, "")
}

func (s *Store) instance(ctx context.Context, q querier, id, lock string) (Instance, error) {
	instance := Instance{Info: &pb.StoredInstance{}}
	var info []byte
	err := q.QueryRowContext(ctx, `SELECT key, info FROM instances WHERE id = $1`+lock, id).Scan(&instance.Key, &info)
	if errors.Is(err, sql.ErrNoRows) {
		return instance, notFound("instance", id)
	} else if err != nil {
		return instance, classify(ctx, err)
	}
	return instance, unmarshal("instance", info, instance.Info)
}

// Content returns an instance as binary protobuf.
func (s *Store) Content(ctx context.Context, instance int64) ([]byte, error) {
	parts, err := queryColumn[[]byte](ctx, s.reader, `SELECT data FROM instance_parts WHERE instance_key = $1 ORDER BY seq`, instance)
	if err == nil && len(parts) == 0 { // every instance has its id at least
		err = &Error{Cause: NotFound, Message: "the instance has been deleted"}
	}
	return slices.Concat(parts...), err
}

// ListInstances returns a page of instances and the position of the next, or 0.
func (s *Store) ListInstances(ctx context.Context, page Page) (instances []*pb.StoredInstance, next int64, err error) {
	p := pager{Page: page}
	err = forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		var key int64
		var info []byte
		if err := rows.Scan(&key, &info); err != nil {
			return err
		}
		if !p.admit(key, len(info)) {
			return errEnoughRows
		}
		instances = append(instances, &pb.StoredInstance{})
		return unmarshal("instance", info, instances[len(instances)-1])
	}, `SELECT key, info FROM instances WHERE key > $1 ORDER BY key LIMIT $2`, page.After, page.Size+1)
	return instances, p.next, err
}

// DeleteInstance deletes an instance. One that has matches needs force, and takes them with it; it returns their ids.
func (s *Store) DeleteInstance(ctx context.Context, id string, force bool) (matches []string, err error) {
	err = s.write(ctx, func(tx *transaction) error {
		instance, err := s.instance(ctx, tx, id, s.forUpdate)
		if err != nil {
			return err
		}
		if err := forEachRow(ctx, tx, func(rows *sql.Rows) error {
			var key int64
			var id string
			err := rows.Scan(&key, &id)
			tx.changed = append(tx.changed, StateOf(key))
			matches = append(matches, id)
			return err
		}, `SELECT key, id FROM matches WHERE instance_key = $1 ORDER BY key`, instance.Key); err != nil {
			return err
		}
		if len(matches) > 0 && !force {
			return wrongState(fmt.Sprintf("instance %s has the matches %s; delete them first, or set force to delete them too", invalid.Quote(id), invalid.List(matches)))
		}
		_, err = tx.ExecContext(ctx, `DELETE FROM instances WHERE key = $1`, instance.Key)
		return err
	})
	return matches, err
}
