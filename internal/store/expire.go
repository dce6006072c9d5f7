package store

import (
	"context"
	"time"

	"github.com/matchd/matchd/internal/store/database"
)

// Expire deletes the matches that ended longer ago than an age, and the instances of that age that have
// no match left, up to 1,000 of each. It does so for all tenants, and returns the stored ids of those it deleted, even with an error.
func (s *Store) Expire(ctx context.Context, age time.Duration) (matches, instances []string, err error) {
	const (
		endedMatches    = `SELECT id FROM matches WHERE ended_at < $1 AND is_round = 0 LIMIT 1000`
		unusedInstances = `SELECT id FROM instances WHERE created_at < $1 AND season_key IS NULL
			AND NOT EXISTS (SELECT 1 FROM matches WHERE instance_key = instances.key) LIMIT 1000`
	)

	before := s.Clock.Now() - age.Milliseconds()
	matches, err = s.deleteEach(ctx, endedMatches, before, (*Store).DeleteMatchEndedBefore)
	if err != nil {
		return matches, nil, err
	}

	deleteIfUnused := func(owner *Store, ctx context.Context, id string, before int64) error {
		_, err := owner.DeleteInstanceMadeBefore(ctx, id, false, before)
		return err
	}
	instances, err = s.deleteEach(ctx, unusedInstances, before, deleteIfUnused)
	return matches, instances, err
}

// ExpireSeasons is Expire for the seasons that were ended longer ago than an age.
func (s *Store) ExpireSeasons(ctx context.Context, age time.Duration) ([]string, error) {
	const ended = `SELECT id FROM seasons WHERE ended_at < $1 LIMIT 1000`
	return s.deleteEach(ctx, ended, s.Clock.Now()-age.Milliseconds(), (*Store).DeleteSeasonEndedBefore)
}

// deleteEach calls remove for each id that a query selects for a time, and returns the ids that it deleted.
func (s *Store) deleteEach(
	ctx context.Context, query string, before int64, remove func(owner *Store, ctx context.Context, id string, before int64) error,
) (deleted []string, err error) {
	ids, err := database.QueryColumn[[]byte](ctx, s.Reader, query, before)
	if err != nil {
		return nil, err
	}

	for _, id := range ids {
		tenant, ownID := database.SplitID(string(id))
		err := remove(s.For(tenant), ctx, ownID, before)
		if cause := database.CauseOf(err); cause == database.NotFound || cause == database.WrongState {
			continue // someone else has deleted it, replaced it or begun to use it, since the query
		}
		if err != nil {
			return deleted, err
		}
		deleted = append(deleted, string(id))
	}
	return deleted, nil
}
