package database

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"
)

// SQLite overwrites what is deleted in its file, but its log keeps the old pages until it is emptied. PostgreSQL
// offers no such erasure.

// EraseDeleted empties SQLite's log if anything has been deleted since it was last emptied. It waits only so long
// for reads to end, since writes wait too; what is left is for the next call.
func (s *DB) EraseDeleted(ctx context.Context, patience time.Duration) error {
	if s.name != "sqlite" || !s.logHoldsDeleted.Swap(false) {
		return nil
	}
	emptied, err := s.emptyLog(context.WithoutCancel(ctx), patience)
	if !emptied {
		s.logHoldsDeleted.Store(true)
	}
	return classify(ctx, err)
}

func (s *DB) emptyLog(ctx context.Context, patience time.Duration) (emptied bool, _ error) {
	conn, err := s.writer.Conn(ctx)
	if err != nil {
		return false, err
	}
	defer func() { _ = conn.Close() }()
	waitForLocks := func(millis int64) error {
		_, err := conn.ExecContext(ctx, fmt.Sprintf(`PRAGMA busy_timeout = %d`, millis))
		return err
	}
	if err := waitForLocks(patience.Milliseconds()); err != nil {
		return false, err
	}
	var blocked bool
	var pages, pagesMoved int64
	checkpointErr := conn.QueryRowContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`).Scan(&blocked, &pages, &pagesMoved)
	if err := waitForLocks(sqliteLockMillis); err != nil {
		return false, err
	}
	return checkpointErr == nil && !blocked, checkpointErr
}

// eraseFormat1Leftovers rewrites a file of format 1, which did not overwrite what it deleted. That takes a temporary
// copy, so a large file is left to its operator.
func (s *DB) eraseFormat1Leftovers(ctx context.Context) {
	const (
		mostBytes = 512 << 20
		advice    = "what earlier versions deleted may still be in the database's file; to erase it, serve a copy made by matchd backup"
	)
	if fileSize(s.location) > mostBytes {
		s.Config.Log.Warn(advice)
		return
	}
	if _, err := s.writer.ExecContext(ctx, `VACUUM`); err != nil {
		s.Config.Log.Warn(advice, zap.Error(err))
	}
}
