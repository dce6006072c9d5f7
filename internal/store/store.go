// Package store keeps instances, matches and journals in SQLite or PostgreSQL, with River's job queue
// in the same database. Both run the same SQL. A call that returns no error has been committed durably.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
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
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	dialect
	config       Config
	queue        *river.Client[*sql.Tx]
	work         func(ctx context.Context, match int64)
	notifier     notifier
	commitQueues commitQueues
}

// dialect is what differs between the two databases.
type dialect struct {
	name, location string
	writer, reader *sql.DB
	probe          *sql.DB // for Ping, which must not queue behind other calls
	driver         riverdriver.Driver[*sql.Tx]
	// forUpdate and forShare lock the rows that a SELECT reads. SQLite has one writer and needs neither.
	// skipLocked is forUpdate, but passes over a row that is locked already.
	forUpdate, forShare, skipLocked string
	// notify is the statement that tells other replicas of a change, if there can be any.
	notify string
	// exclusively runs migrations so that replicas that start together take turns.
	exclusively func(ctx context.Context, migrate func() error) error
	close       func()
}

// mistyped matches what was meant for PostgreSQL. As a file's name it would be logged, password and all.
var mistyped = regexp.MustCompile(`^postgres(ql)?:|password=`)

// Open opens a database, and creates or migrates it as needed.
func Open(ctx context.Context, config Config) (*Store, error) {
	s := &Store{config: config, commitQueues: commitQueues{waiting: map[int64][]*pendingWrite{}}}
	open := s.openSQLite
	if strings.Contains(config.Database, "://") {
		open = s.openPostgres
	} else if mistyped.MatchString(config.Database) {
		return nil, errors.New("--database takes PostgreSQL only as a postgres:// URL")
	}
	if err := open(ctx); err != nil {
		return nil, err
	}
	err := s.exclusively(ctx, func() error { return s.migrate(ctx) })
	if err == nil {
		err = s.openQueue()
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("database %s: %w", s.location, err)
	}
	return s, nil
}

// Location says where the database is, without any password.
func (s *Store) Location() string { return s.location }

// Close closes the database. Stop the workers first.
func (s *Store) Close() { s.close() }

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error {
	var n int
	return classify(ctx, s.probe.QueryRowContext(ctx, `SELECT count(*) FROM instances WHERE key = 0`).Scan(&n))
}

// transaction is a write in progress, with the changes to announce once it commits.
type transaction struct {
	*sql.Tx
	changed []Topic
}

func (s *Store) write(ctx context.Context, f func(*transaction) error) error {
	begun, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return classify(ctx, err)
	}
	defer func() { _ = begun.Rollback() }()
	tx := &transaction{Tx: begun}
	err = f(tx)
	if err == nil && s.notify != "" && len(tx.changed) > 0 {
		payloads := make([]string, len(tx.changed))
		for i, topic := range tx.changed {
			payloads[i] = s.notifier.name + " " + string(topic)
		}
		_, err = tx.ExecContext(ctx, s.notify, payloads)
	}
	if err == nil {
		err = tx.Commit()
	}
	if err == nil {
		s.notifier.publish(tx.changed...)
	}
	return classify(ctx, err)
}

// querier is a pool or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// errEnoughRows ends a scan early with no error.
var errEnoughRows = errors.New("enough rows")

// forEachRow calls each for every row of a query.
func forEachRow(ctx context.Context, q querier, each func(*sql.Rows) error, query string, args ...any) error {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return classify(ctx, err)
	}
	defer func() { _ = rows.Close() }()
	for err == nil && rows.Next() {
		err = each(rows)
	}
	if errors.Is(err, errEnoughRows) {
		return nil
	}
	return classify(ctx, errors.Join(err, rows.Err()))
}

// queryColumn returns the one column of a query's rows.
func queryColumn[T int64 | []byte](ctx context.Context, q querier, query string, args ...any) (values []T, err error) {
	err = forEachRow(ctx, q, func(rows *sql.Rows) error {
		values = append(values, *new(T))
		return rows.Scan(&values[len(values)-1])
	}, query, args...)
	return values, err
}

// rowsPerStatement bounds the rows that one statement names.
const rowsPerStatement = 64

// placeholders lists a pattern n times, with each "?" a numbered parameter, from the given number on.
func placeholders(pattern string, n, from int) string {
	var list strings.Builder
	for _, r := range strings.Repeat(", "+pattern, n)[2:] {
		if r != '?' {
			list.WriteRune(r)
			continue
		}
		list.WriteString("$" + strconv.Itoa(from))
		from++
	}
	return list.String()
}

// PageBytes bounds a page, so that it fits the 4 MiB that gRPC clients accept by default.
const PageBytes = 3 << 20

// Page asks for the items after a position.
type Page struct {
	After int64
	Size  int
}

// pager fills a page by count and by bytes.
type pager struct {
	Page
	count, bytes int
	last         int64
	// next is the position from which the next page starts, or 0 if there is none.
	next int64
}

// admit reports whether the item at a position still fits.
func (p *pager) admit(position int64, bytes int) bool {
	if p.count == p.Size || p.count > 0 && p.bytes+bytes > PageBytes {
		p.next = p.last
		return false
	}
	p.count = p.count + 1
	p.bytes = p.bytes + bytes + 8
	p.last = position
	return true
}

func nowMillis() int64 { return time.Now().UnixMilli() }
