package database

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"os"
)

// Backup writes a consistent copy of an SQLite database to a new file, while it is in use.
func Backup(ctx context.Context, database, destination string) error {
	// Opening a database that does not exist would create an empty one.
	if _, err := os.Stat(database); err != nil {
		return err
	}
	if err := createPrivateFile(destination); err != nil {
		return err
	}

	if err := vacuumInto(ctx, database, destination); err != nil {
		return errors.Join(err, os.Remove(destination))
	}
	return nil
}

// vacuumInto copies a database into an empty file, without migrating it.
func vacuumInto(ctx context.Context, database, destination string) error {
	s := &DB{Config: Config{Database: database}}
	if err := s.openSQLite(); err != nil {
		return err
	}
	defer s.Close()

	_, err := s.writer.ExecContext(ctx, `VACUUM INTO $1`, destination)
	return classify(ctx, err)
}

// StreamBackup writes a consistent copy of an SQLite database, while it is in use. It needs no room on any disk.
func StreamBackup(ctx context.Context, database string, w io.Writer) error {
	s := &DB{Config: Config{Database: database}}
	if err := s.openSQLiteReadOnly(); err != nil {
		return err
	}
	defer s.Close()
	var writeErr error
	// One statement reads the pages as they were at one moment, with those that are still in the log.
	writePage := func(rows *sql.Rows) error {
		var number int64
		var page []byte
		if err := rows.Scan(&number, &page); err != nil {
			return err
		}
		if number == 1 {
			// These two bytes of the header say that the file stands alone, with no log, as VACUUM INTO leaves it.
			const writeVersion, readVersion = 18, 19
			page[writeVersion] = 1
			page[readVersion] = 1
		}
		_, writeErr = w.Write(page)
		if writeErr != nil {
			return ErrEnoughRows
		}
		return nil
	}
	if err := ForEachRow(ctx, s.Reader, writePage, `SELECT pgno, data FROM sqlite_dbpage ORDER BY pgno`); err != nil {
		return err
	}
	return writeErr
}
