package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Restoring is a backup on its way to becoming an SQLite database.
type Restoring struct {
	// Copy is the backup's file beside the database, from where one rename puts it in place.
	Copy     string
	database string
}

// ErrInUse says that another process has an SQLite database open.
var ErrInUse = errors.New("a server is using it; stop that first")

// BeginRestore copies a backup beside a database. Call Discard when done, whatever has happened.
func BeginRestore(database string, backup io.Reader) (*Restoring, error) {
	file, err := os.CreateTemp(filepath.Dir(database), filepath.Base(database)+".restoring-*")
	if err != nil {
		return nil, err
	}
	r := &Restoring{Copy: file.Name(), database: database}
	_, err = io.Copy(file, backup)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		r.Discard()
		return nil, fmt.Errorf("copying the backup: %w", err)
	}
	return r, nil
}

// Discard removes what is left of the copy.
func (r *Restoring) Discard() {
	for _, ending := range []string{"", "-wal", "-shm"} {
		_ = os.Remove(r.Copy + ending) // Most were never there.
	}
}

// Finish puts the copy in the database's place. Any database that was there is kept, under the name that it returns.
func (r *Restoring) Finish(ctx context.Context) (kept string, _ error) {
	if fileSize(r.database) > 0 {
		if err := CheckUnused(ctx, r.database); err != nil {
			return "", err
		}
		kept = r.database + ".replaced-" + time.Now().UTC().Format("20060102T150405.000Z")
		// With a link there is a database at every moment, so a server that starts after a crash here makes no empty one.
		if os.Link(r.database, kept) != nil {
			if err := os.Rename(r.database, kept); err != nil {
				return "", err
			}
		}
	}

	// SQLite would apply the old database's log to the new one.
	moveLog := os.Remove
	if kept != "" {
		moveLog = func(log string) error { return os.Rename(log, kept+"-wal") }
	}
	for _, err := range []error{moveLog(r.database + "-wal"), os.Remove(r.database + "-shm")} {
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return "", err
		}
	}
	if err := os.Rename(r.Copy, r.database); err != nil {
		return "", err
	}
	syncFolderOf(r.database)
	return kept, nil
}

// CheckUnused returns ErrInUse if another process has an SQLite database open. One that is too damaged to open counts as unused.
func CheckUnused(ctx context.Context, database string) error {
	path, err := filepath.Abs(database)
	if err != nil {
		return err
	}
	// Every connection to a database that has a log holds a shared lock, even while it is idle.
	db, err := sql.Open("sqlite", fileURL(path)+"?mode=rw&_pragma=locking_mode(EXCLUSIVE)")
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	_, err = db.ExecContext(ctx, `BEGIN EXCLUSIVE; COMMIT`)
	if failure, ok := errors.AsType[*sqlite.Error](err); ok && failure.Code()&0xff == sqlite3.SQLITE_BUSY {
		return fmt.Errorf("database %s: %w", path, ErrInUse)
	}
	return ctx.Err()
}

// syncFolderOf makes a rename durable, on a system that can.
func syncFolderOf(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
