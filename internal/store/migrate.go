package store

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed migrations
var migrations embed.FS

// ErrNewer says that a later release has migrated the database.
var ErrNewer = errors.New("it is newer than this matchd; upgrade matchd, or restore a backup from before the upgrade")

// migrate brings matchd's own tables up to date, and then River's.
func (s *Store) migrate(ctx context.Context) error {
	if err := s.migrateTables(ctx); err != nil {
		return err
	}
	return s.migrateQueue(ctx)
}

func (s *Store) migrateTables(ctx context.Context) error {
	files, err := fs.Sub(migrations, "migrations/"+s.name)
	if err != nil {
		return err
	}
	dialects := map[string]goose.Dialect{"sqlite": goose.DialectSQLite3, "postgres": goose.DialectPostgres}
	provider, err := goose.NewProvider(dialects[s.name], s.writer, files, goose.WithTableName("matchd_migrations"))
	if err != nil {
		return err
	}

	stored, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if stored > known {
		return fmt.Errorf("has format %d, and the latest known is %d: %w", stored, known, ErrNewer)
	}

	_, err = provider.Up(ctx)
	return err
}

func (s *Store) migrateQueue(ctx context.Context) error {
	migrator, err := rivermigrate.New(s.driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	return err
}
