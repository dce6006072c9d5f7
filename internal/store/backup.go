package store

import (
	"context"
	"errors"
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
	s := &Store{config: Config{Database: database}}
	if err := s.openSQLite(); err != nil {
		return err
	}
	defer s.Close()

	_, err := s.writer.ExecContext(ctx, `VACUUM INTO $1`, destination)
	return err
}
