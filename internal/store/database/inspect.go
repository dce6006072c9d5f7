package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
)

// OpenReadOnly opens a database of any known format for reading alone. It changes nothing, and so suits a backup.
// The store's calls must not overlap.
func OpenReadOnly(ctx context.Context, database string) (s *DB, format int64, err error) {
	s = &DB{Config: Config{Database: database}}
	if err := s.openDatabase(ctx, s.openSQLiteReadOnly); err != nil {
		return nil, 0, err
	}
	// Temporary views last as long as their connection.
	s.Reader.SetMaxOpenConns(1)
	s.Reader.SetConnMaxIdleTime(0)
	s.Reader.SetConnMaxLifetime(0)
	format, err = s.presentAsLatestFormat(ctx)
	if err != nil {
		s.Close()
		return nil, 0, fmt.Errorf("database %s: %w", s.location, err)
	}
	return s, format, nil
}

func (s *DB) openSQLiteReadOnly() error {
	path, err := filepath.Abs(s.Config.Database)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Size() == 0 {
		return fmt.Errorf("database %s: %w", path, damagedFile(errors.New("the file is empty")))
	}
	if err := checkNotCutShort(path); err != nil {
		return fmt.Errorf("database %s: %w", path, err)
	}
	reader, err := sql.Open("sqlite", fileURL(path)+sqliteOptions+"&mode=ro&_pragma=temp_store(MEMORY)")
	if err != nil {
		return err
	}
	s.dialect = dialect{name: "sqlite", location: path, Reader: reader, Driver: riversqlite.New(reader), close: func() { _ = reader.Close() }}
	return nil
}

// laterColumns stands in for the columns that reading needs, by the format that added them and their table.
var laterColumns = map[int64]map[string]string{
	2: {
		"instances":      "0 AS content_bytes, 0 AS content_entries, NULL AS checksum",
		"instance_parts": "NULL AS checksum",
		"matches":        "NULL AS checksum",
		"result_parts":   "NULL AS checksum",
		"hosts":          "0 AS clock_start",
		"queries":        "NULL AS query_checksum, NULL AS answer_checksum",
	},
	3: {"instance_callbacks": "NULL AS checksum", "hosts": "NULL AS checksum"},
	4: {"instances": "'default' AS tenant", "matches": "'default' AS tenant, 0 AS queued_at, '' AS trace_parent"},
	5: {"matches": "0 AS is_round, 0 AS erasures"},
	6: {"matches": "NULL AS labels, NULL AS labels_checksum, 0 AS reopenings"},
}

// presentAsLatestFormat hides the tables of an earlier format behind temporary views, and returns that format.
func (s *DB) presentAsLatestFormat(ctx context.Context) (int64, error) {
	format, err := QueryNumber(ctx, s.Reader, `SELECT max(version_id) FROM matchd_migrations`)
	if CauseOf(err) == Refused {
		return 0, damagedFile(errors.New("it has no table matchd_migrations"))
	}
	if err != nil {
		return 0, err
	}
	if err := checkFormat(format); err != nil {
		return 0, err
	}
	lacking := map[string]string{}
	for later := max(format, 1) + 1; later <= LatestFormat; later++ {
		for table, columns := range laterColumns[later] {
			lacking[table] += ", " + columns
		}
	}
	schema := "" // PostgreSQL finds a view's table before the view exists
	if s.name == "sqlite" {
		schema = "main."
	}
	for table, columns := range lacking {
		create := fmt.Sprintf(`CREATE TEMPORARY VIEW %s AS SELECT *%s FROM %s%s`, table, columns, schema, table) //nolint:gosec // constants
		if _, err := s.Reader.ExecContext(ctx, create); err != nil {
			return 0, classify(ctx, err)
		}
	}
	return format, nil
}

// CheckFile has SQLite check its own pages and indexes, and that every row's owner exists.
func (s *DB) CheckFile(ctx context.Context) error {
	if s.name != "sqlite" {
		return nil
	}
	const query = `SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check != 'ok'
		UNION SELECT 'a row of ' || "table" || ' belongs to nothing' FROM pragma_foreign_key_check`
	findings, err := QueryColumn[[]byte](ctx, s.Reader, query)
	if err != nil || len(findings) == 0 {
		return err
	}
	return damagedFile(errors.New(strings.Join(strings.Fields(string(findings[0])), " ")))
}

// CheckBookkeeping reads the tables of the migrations and the job queue, as a server must before it can start.
func (s *DB) CheckBookkeeping(ctx context.Context) error {
	err := s.readBookkeeping(ctx)
	if err != nil && ctx.Err() == nil && s.name == "sqlite" { // a file cannot just be away
		return damagedFile(err)
	}
	return classify(ctx, err)
}

func (s *DB) readBookkeeping(ctx context.Context) error {
	var last int64 = -1
	readMigration := func(rows *sql.Rows) error {
		var version int64
		var appliedAt time.Time
		if err := rows.Scan(&version, &appliedAt); err != nil {
			return err
		}
		if version != last && version != last+1 {
			return damagedFile(errors.New("its list of migrations has a gap"))
		}
		last = version // which two processes that start together may both record
		return nil
	}
	const applied = `SELECT version_id, tstamp FROM matchd_migrations WHERE is_applied ORDER BY id`
	if err := ForEachRow(ctx, s.Reader, readMigration, applied); err != nil {
		return err
	}
	quiet := slog.New(slog.DiscardHandler)
	migrator, err := rivermigrate.New(s.Driver, &rivermigrate.Config{Logger: quiet})
	if err != nil {
		return err
	}
	if _, err := migrator.ExistingVersions(ctx); err != nil {
		return err
	}
	queue, err := river.NewClient(s.Driver, &river.Config{Logger: quiet})
	if err != nil {
		return err
	}
	if _, err := queue.QueueList(ctx, river.NewQueueListParams()); err != nil {
		return err
	}
	_, err = queue.JobList(ctx, river.NewJobListParams())
	return err
}

// checkAtStart refuses a damaged SQLite file that is small enough to check in a few seconds. A damaged index hides
// rows, which no checksum shows.
func (s *DB) checkAtStart(ctx context.Context) error {
	const mostBytes = 256 << 20
	if size := fileSize(s.location); s.name != "sqlite" || size == 0 || size > mostBytes {
		return nil
	}
	return s.CheckFile(ctx)
}
