// Package store keeps instances, matches and journals in SQLite or PostgreSQL, with River's job queue
// in the same database. Both run the same SQL, but for what a dialect holds. A call that returns no error has been
// committed durably.
//
// Clients know instances and matches by their ids, which may be used again after a deletion. Within the
// store each row has a numeric key, which never is. Times are stored as milliseconds since 1970.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"go.uber.org/zap"
)

// Config says which database to open and how to work on it.
type Config struct {
	// Database is the path of an SQLite file, or a postgres:// URL.
	Database string
	// Workers is how many matches this process runs at once. With 0 it only serves calls.
	Workers int
	// Lease is how long a run may go without a heartbeat before another takes its match.
	Lease time.Duration
	Log   *zap.Logger
	// OnDiskFull, if set, is told of each write that found no room.
	OnDiskFull func()
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	dialect
	config       Config
	queue        *river.Client[*sql.Tx]
	work         func(ctx context.Context, matchKey int64) // set by StartWorkers
	notifier     notifier
	commitQueues commitQueues
	clock        clock

	hasNotedUptime atomic.Bool
	// logHoldsDeleted says that SQLite's log may still have a copy of something that was deleted.
	logHoldsDeleted atomic.Bool
}

// dialect is what differs between the two databases.
type dialect struct {
	// name is "sqlite" or "postgres", which is also the folder of its migrations.
	name     string
	location string

	writer *sql.DB
	reader *sql.DB
	// prepared is reader, for statements that run often. pgx prepares every statement by itself.
	prepared querier
	probe    *sql.DB // for Ping, which must not queue behind other calls
	driver   riverdriver.Driver[*sql.Tx]

	// forUpdate and forShare are clauses that lock the rows that a SELECT reads. skipLocked is forUpdate,
	// but passes over a row that is locked already. SQLite has one writer, so there all three are empty.
	forUpdate, forShare, skipLocked string
	// notify is the statement that tells other replicas of a change. It is empty for SQLite.
	notify string
	// writeJournal inserts queries and records answers, and returns how many of those answers were the first.
	writeJournal func(ctx context.Context, tx *transaction, queries, answers []*journalEntry) (int64, error)
	// ping reads a real table, but none of its rows. It gives the database's time, or 0 if that is this machine's,
	// and whether the database is read-only.
	ping string
	// reconnect drops every connection, so that new ones may find another server.
	reconnect func()
	// exclusively runs migrations so that replicas that start together take turns.
	exclusively func(ctx context.Context, migrate func() error) error
	close       func()
}

// noLock is the locking clause of a SELECT that locks nothing.
const noLock = ""

// mistypedPostgres matches what was meant for PostgreSQL but is not a URL. If it were taken for a file's
// name it would be logged, password and all.
var mistypedPostgres = regexp.MustCompile(`^postgres(ql)?:|password=`)

// Open opens a database, and creates or migrates it as needed.
func Open(ctx context.Context, config Config) (*Store, error) {
	s := &Store{config: config}
	if err := s.openDatabase(ctx, s.openSQLite); err != nil {
		return nil, err
	}
	if err := s.prepare(ctx); err != nil {
		s.Close()
		return nil, fmt.Errorf("database %s: %w", s.location, err)
	}
	return s, nil
}

// openDatabase sets the dialect, for the kind of database that the configuration names.
func (s *Store) openDatabase(ctx context.Context, openFile func() error) error {
	switch {
	case strings.Contains(s.config.Database, "://"):
		return s.openPostgres(ctx)
	case mistypedPostgres.MatchString(s.config.Database):
		return errors.New("--database takes PostgreSQL only as a postgres:// URL")
	default:
		return openFile()
	}
}

// prepare brings the tables up to date and opens the job queue.
func (s *Store) prepare(ctx context.Context) error {
	if err := s.checkAtStart(ctx); err != nil {
		return err
	}
	migrate := func() error { return s.migrate(ctx) }
	if err := s.exclusively(ctx, migrate); err != nil {
		return err
	}
	if err := s.Ping(ctx); err != nil { // which sets the clock
		return err
	}
	s.logHoldsDeleted.Store(true) // in case the last process died just after a deletion
	return s.openQueue()
}

// Location says where the database is, without any password.
func (s *Store) Location() string { return s.location }

// Close closes the database. Stop the workers first.
func (s *Store) Close() { s.close() }
