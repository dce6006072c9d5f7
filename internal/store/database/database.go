// Package database opens SQLite or PostgreSQL, keeps its tables up to date, and gives the rest of the store its
// transactions, its clock and its notifications. Both run the same SQL, but for what a dialect holds.
package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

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

// DB is an open database. It is safe for concurrent use.
type DB struct {
	dialect
	Config   Config
	notifier notifier
	Clock    clock

	// logHoldsDeleted says that SQLite's log may still have a copy of something that was deleted.
	logHoldsDeleted atomic.Bool
}

// dialect is what differs between the two databases.
type dialect struct {
	// name is "sqlite" or "postgres", which is also the folder of its migrations.
	name     string
	location string

	writer *sql.DB
	Reader *sql.DB
	// Prepared is Reader, for statements that run often. pgx prepares every statement by itself.
	Prepared Querier
	probe    *sql.DB // for Ping, which must not queue behind other calls
	Driver   riverdriver.Driver[*sql.Tx]

	// ForUpdate and ForShare are clauses that lock the rows that a SELECT reads. SkipLocked is ForUpdate,
	// but passes over a row that is locked already. SQLite has one writer, so there all three are empty.
	ForUpdate, ForShare, SkipLocked string
	// notify is the statement that tells other replicas of a change. It is empty for SQLite.
	notify string
	// ping reads a real table, but none of its rows. It gives the database's time, or 0 if that is this machine's,
	// and whether the database is read-only.
	ping string
	// reconnect drops every connection, so that new ones may find another server.
	reconnect func()
	// exclusively runs migrations so that replicas that start together take turns.
	exclusively func(ctx context.Context, migrate func() error) error
	close       func()
}

// NoLock is the locking clause of a SELECT that locks nothing.
const NoLock = ""

// mistypedPostgres matches what was meant for PostgreSQL but is not a URL. If it were taken for a file's
// name it would be logged, password and all.
var mistypedPostgres = regexp.MustCompile(`^postgres(ql)?:|password=`)

// Open opens a database, and creates or migrates it as needed.
func Open(ctx context.Context, config Config) (*DB, error) {
	s := &DB{Config: config}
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
func (s *DB) openDatabase(ctx context.Context, openFile func() error) error {
	switch {
	case strings.Contains(s.Config.Database, "://"):
		return s.openPostgres(ctx)
	case mistypedPostgres.MatchString(s.Config.Database):
		return errors.New("--database takes PostgreSQL only as a postgres:// URL")
	default:
		return openFile()
	}
}

// prepare brings the tables up to date.
func (s *DB) prepare(ctx context.Context) error {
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
	return nil
}

// Location says where the database is, without any password.
func (s *DB) Location() string { return s.location }

// Close closes the database. Stop the workers first.
func (s *DB) Close() { s.close() }

// IsPostgres says which database it is, for the little that is not the same SQL in both.
func (s *DB) IsPostgres() bool { return s.name == "postgres" }
