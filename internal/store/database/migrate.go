package database

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/rivermigrate"
	"go.uber.org/zap"
)

//go:embed migrations
var migrations embed.FS

// LatestFormat is the number of the last migration.
const LatestFormat = 6

// ErrNewer says that a later release has migrated the database.
var ErrNewer = errors.New("it is newer than this matchd; upgrade matchd, or restore a backup from before the upgrade")

// migrate brings matchd's own tables up to date, and then River's.
func (s *DB) migrate(ctx context.Context) error {
	err := s.migrateTables(ctx)
	if err == nil {
		err = s.migrateQueue(ctx)
	}
	// Any other error says more as it is, and a migration that failed is not worth waiting for.
	if cause := databaseCause(err); cause == Damaged || cause == DiskFull {
		return classify(ctx, err)
	}
	if err != nil && s.name == "sqlite" && !errors.Is(err, ErrNewer) {
		return fmt.Errorf("%w; matchd verify shows whether the file is damaged", err)
	}
	return err
}

func (s *DB) migrateTables(ctx context.Context) error {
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
	if err := checkFormat(stored); err != nil {
		return err
	}
	if 0 < stored && stored < known {
		s.Config.Log.Info("migrating the database", zap.Int64("from", stored), zap.Int64("to", known))
	}
	if _, err := provider.Up(ctx); err != nil {
		return err
	}
	if stored == 1 && s.name == "sqlite" {
		s.eraseFormat1Leftovers(ctx)
	}
	return nil
}

func checkFormat(format int64) error {
	if format > LatestFormat {
		return fmt.Errorf("has format %d, and the latest known is %d: %w", format, LatestFormat, ErrNewer)
	}
	return nil
}

func (s *DB) migrateQueue(ctx context.Context) error {
	migrator, err := rivermigrate.New(s.Driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	return err
}
