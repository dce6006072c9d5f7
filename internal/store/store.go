// Package store keeps instances, matches and journals in SQLite or PostgreSQL. Each subject has a package below this
// one, and a Store is all of them over one database. A call that returns no error has been committed durably.
//
// Clients know instances and matches by their ids, which may be used again after a deletion. Within the
// store each row has a numeric key, which never is. Times are stored as milliseconds since 1970.
package store

import (
	"context"
	"fmt"

	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/jobs"
	"github.com/matchd/matchd/internal/store/journal"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/queue"
	"github.com/matchd/matchd/internal/store/results"
	"github.com/matchd/matchd/internal/store/seasons"
	"github.com/matchd/matchd/internal/store/sessions"
)

// Store is an open database, as one tenant sees it: the default one, unless it comes from For. It is safe for concurrent use.
type Store struct {
	*database.DB
	*jobs.Jobs
	*instances.Instances
	*matches.Matches
	*journal.Journals
	*results.Results
	*queue.Queue
	*sessions.Sessions
	*seasons.Seasons
}

// Open opens a database, and creates or migrates it as needed.
func Open(ctx context.Context, config database.Config) (*Store, error) {
	db, err := database.Open(ctx, config)
	if err != nil {
		return nil, err
	}
	s := over(db)
	if err := s.OpenJobs(); err != nil {
		db.Close()
		return nil, fmt.Errorf("database %s: %w", db.Location(), err)
	}
	return s, nil
}

// OpenReadOnly opens a database of any known format for reading alone. It changes nothing, and so suits a backup.
// The store's calls must not overlap.
func OpenReadOnly(ctx context.Context, location string) (s *Store, format int64, err error) {
	db, format, err := database.OpenReadOnly(ctx, location)
	if err != nil {
		return nil, 0, err
	}
	return over(db), format, nil
}

func over(db *database.DB) *Store {
	s := &Store{DB: db, Jobs: &jobs.Jobs{DB: db}, Sessions: &sessions.Sessions{DB: db}}
	s.Matches = &matches.Matches{Jobs: s.Jobs, Tenant: database.DefaultTenant}
	s.Journals = &journal.Journals{Matches: s.Matches}
	s.Results = &results.Results{Matches: s.Matches}
	s.Queue = &queue.Queue{Matches: s.Matches}
	return s.For(database.DefaultTenant)
}
