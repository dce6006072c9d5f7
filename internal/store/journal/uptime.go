package journal

import (
	"context"
	"math"

	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

const (
	// uptimeMillis is how often some replica notes that answers can be recorded, while any may be wanted.
	uptimeMillis = 1000
	// outageMillis is the shortest gap between two such notes that counts as an outage.
	outageMillis = 2 * uptimeMillis
)

// NoteUptime records that answers can be recorded now. If they could not be for a while, because no replica ran or
// the database could not be written, it gives every host that time back.
func (s *Journals) NoteUptime(ctx context.Context) error {
	const (
		noteIsDue = `SELECT key FROM uptime WHERE seen_at <= $1
			AND EXISTS (SELECT 1 FROM matches WHERE state < $2 AND check_answers_at < $3)`
		lastNote = `SELECT seen_at FROM uptime WHERE key = 1`
	)
	// A process that has just started was away for all of the gap, however short.
	justStarted := !s.hasNotedUptime.Load()
	now := s.Clock.Now()
	notedBy := now - uptimeMillis
	if justStarted {
		notedBy = now
	}
	isDue, err := database.FindsRow(ctx, s.Reader, noteIsDue, notedBy, matches.StateSucceeded, int64(math.MaxInt64))
	if err != nil || !isDue {
		return err
	}
	err = s.Write(ctx, "note the uptime", func(tx *database.Tx) error {
		var seenAt int64
		if err := tx.QueryRowContext(ctx, lastNote+s.ForUpdate).Scan(&seenAt); err != nil {
			return err
		}
		if gap := tx.Now - seenAt; gap > outageMillis || justStarted && gap > 0 {
			if err := giveTimeBack(ctx, tx, gap); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx, `UPDATE uptime SET seen_at = $1 WHERE key = 1`, tx.Now)
		return err
	})
	if err == nil {
		s.hasNotedUptime.Store(true)
	}
	return err
}

// giveTimeBack moves on the clock of every host that is awaited, after an outage that has just ended.
func giveTimeBack(ctx context.Context, tx *database.Tx, outageLength int64) error {
	matchKeys, err := database.QueryColumn[int64](ctx, tx, `SELECT key FROM matches WHERE state < $1`, matches.StateSucceeded)
	if err != nil {
		return err
	}
	for _, matchKey := range matchKeys {
		hosts, err := matches.AwaitedHosts(ctx, tx, matchKey)
		if err != nil {
			return err
		}
		for _, host := range hosts {
			start := min(host.ClockStart+outageLength, tx.Now)
			if _, err := tx.ExecContext(ctx, `UPDATE hosts SET clock_start = $2 WHERE key = $1`, host.Key, start); err != nil {
				return err
			}
		}
	}
	return nil
}
