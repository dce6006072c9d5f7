package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/riverqueue/river/riverdriver/riversqlite"
)

const (
	// sqliteOptions has a connection wait sqliteLockMillis for another process's lock.
	sqliteLockMillis = 30000
	sqliteOptions    = "?_pragma=busy_timeout(30000)"

	sqliteWriterOptions = sqliteOptions +
		"&_txlock=immediate" + // a transaction takes the write lock at its start, where it can wait for it
		"&_pragma=journal_mode(WAL)" + // reads run beside the one writer
		"&_pragma=synchronous(FULL)" + // each commit is synced to the disk
		"&_pragma=foreign_keys(1)" + // deletions cascade
		"&_pragma=secure_delete(1)" + // what is deleted is overwritten
		"&_pragma=cache_size(-32768)" + // 32 MiB, since a journal's index is written all over
		"&_pragma=wal_autocheckpoint(10000)" + // 40 MiB, so that a page that changes often is copied seldom
		"&_pragma=journal_size_limit(67108864)" // the log shrinks back to 64 MiB after a large write

	sqliteReaderOptions = sqliteOptions + "&_pragma=query_only(1)"

	// sqliteReaders is how many reads may run at once.
	sqliteReaders = 8
)

// openSQLite sets the dialect for an SQLite file, which it creates if need be.
func (s *DB) openSQLite() error {
	path, err := filepath.Abs(s.Config.Database)
	if err != nil {
		return err
	}

	if err := checkNotCutShort(path); err != nil {
		return fmt.Errorf("database %s: %w", path, err)
	}
	if info, err := os.Stat(path); err == nil && info.Size() == 0 && s.Config.Log != nil {
		s.Config.Log.Warn("the database's file is empty, and becomes a new database; if it is a copy of a backup, the copy failed")
	}
	// Rankings are confidential, and SQLite gives its log the mode of the database's file. A file that exists
	// must not even be opened, since closing any descriptor of a file drops the process's locks on it.
	if err := createPrivateFile(path); err != nil && !errors.Is(err, os.ErrExist) {
		return fmt.Errorf("cannot create the database: %w", err)
	}

	writer, err := sql.Open("sqlite", fileURL(path)+sqliteWriterOptions)
	if err != nil {
		return err
	}
	writer.SetMaxOpenConns(1)

	reader, err := sql.Open("sqlite", fileURL(path)+sqliteReaderOptions)
	if err != nil {
		return errors.Join(err, writer.Close())
	}
	reader.SetMaxOpenConns(sqliteReaders)
	reader.SetMaxIdleConns(sqliteReaders)
	probe, err := sql.Open("sqlite", fileURL(path)+sqliteReaderOptions)
	if err != nil {
		return errors.Join(err, reader.Close(), writer.Close())
	}
	probe.SetMaxOpenConns(1)

	s.dialect = dialect{
		name:        "sqlite",
		location:    path,
		writer:      writer,
		Reader:      reader,
		Prepared:    &statementCache{db: reader},
		probe:       probe,
		ping:        `SELECT count(*), 0, false FROM instances WHERE key = 0`,
		reconnect:   func() {},
		Driver:      riversqlite.New(writer),
		exclusively: retryMigrations,
		close: func() {
			_ = probe.Close()
			_ = reader.Close()
			_ = writer.Close()
		},
	}
	return nil
}

// fileURL returns how SQLite wants an absolute path.
func fileURL(path string) string { return urlOfSlashed(filepath.ToSlash(path)) }

// urlOfSlashed puts a slash before a drive letter, which would otherwise be taken for a host.
func urlOfSlashed(path string) string {
	if !strings.HasPrefix(path, "/") {
		path = "/" + path
	}
	return (&url.URL{Scheme: "file", Path: path}).String()
}

// checkNotCutShort refuses a file that ends within a page, which SQLite would fill up with zeros. SQLite itself
// notices whole pages that are missing. While there is a log, a short page may be one that the log still has to fill.
func checkNotCutShort(path string) error {
	const smallestPage = 512
	if fileSize(path)%smallestPage != 0 && fileSize(path+"-wal") == 0 {
		return damagedFile(errors.New("the file ends within a page"))
	}
	return nil
}

// fileSize returns 0 for anything but a regular file that can be looked at.
func fileSize(path string) int64 {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return 0
	}
	return info.Size()
}

// createPrivateFile creates an empty file that only its owner can read. It fails if the file exists.
func createPrivateFile(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

// retryMigrations stands in for a lock. Each migration is a transaction, so of two processes that
// try the same one, one fails whole, and then finds it done.
func retryMigrations(ctx context.Context, migrate func() error) error {
	// The pauses grow by a step each time, and come to less than a second in all.
	const (
		attempts  = 8
		pauseStep = 30 * time.Millisecond
	)

	var err error
	for attempt := range attempts {
		err = migrate()
		if err == nil || errors.Is(err, ErrNewer) || CauseOf(err) == Damaged || ctx.Err() != nil {
			return err
		}
		time.Sleep(time.Duration(attempt) * pauseStep)
	}
	return err
}
