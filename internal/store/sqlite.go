package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/riverqueue/river/riverdriver/riversqlite"
)

func (s *Store) openSQLite() error {
	path, err := filepath.Abs(s.config.Database)
	if err != nil {
		return err
	}
	// Rankings are confidential, and SQLite gives its journal the mode of the file. One that exists is
	// left alone: closing any descriptor of a file drops the process's locks on it.
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = file.Close()
	} else if !errors.Is(err, os.ErrExist) {
		return fmt.Errorf("cannot create the database: %w", err)
	}
	source := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String() + "?_pragma=busy_timeout(30000)"
	// WAL lets reads run beside the one writer, and FULL syncs it at each commit.
	writer, err := sql.Open("sqlite", source+"&_txlock=immediate&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)"+
		"&_pragma=foreign_keys(1)&_pragma=journal_size_limit(67108864)")
	if err != nil {
		return err
	}
	reader, err := sql.Open("sqlite", source+"&_pragma=query_only(1)")
	if err != nil {
		return errors.Join(err, writer.Close())
	}
	writer.SetMaxOpenConns(1)
	reader.SetMaxOpenConns(8)
	reader.SetMaxIdleConns(8)
	s.dialect = dialect{
		name: "sqlite", location: path, writer: writer, reader: reader, probe: reader, driver: riversqlite.New(writer),
		exclusively: retryMigrations,
		close: func() {
			_ = reader.Close()
			_ = writer.Close()
		},
	}
	return nil
}

// retryMigrations stands in for a lock. Each migration is a transaction, so of two processes that
// try the same one, one fails whole, and then finds it done.
func retryMigrations(ctx context.Context, migrate func() error) (err error) {
	for attempt := range 8 {
		err = migrate()
		if err == nil || errors.Is(err, ErrNewer) || ctx.Err() != nil {
			break
		}
		time.Sleep(time.Duration(attempt) * 30 * time.Millisecond)
	}
	return err
}

// Backup writes a consistent copy of an SQLite database to a new file, while it is in use.
func Backup(ctx context.Context, database, destination string) error {
	if _, err := os.Stat(database); err != nil {
		return err
	}
	file, err := os.OpenFile(destination, os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	s := &Store{config: Config{Database: database}}
	err = errors.Join(file.Close(), s.openSQLite())
	if err == nil {
		defer s.Close()
		_, err = s.writer.ExecContext(ctx, `VACUUM INTO $1`, destination)
	}
	if err != nil {
		return errors.Join(err, os.Remove(destination))
	}
	return nil
}
