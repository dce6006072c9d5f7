package database

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

var errReadOnly = errors.New("it is read-only, as an old primary is after a failover")

// Ping returns an error unless the database answers and takes writes. Call it often: it also sets the clock, and
// leaves a server that has become read-only.
func (s *DB) Ping(ctx context.Context) error {
	var count, now int64
	var readOnly bool
	if err := s.probe.QueryRowContext(ctx, s.ping).Scan(&count, &now, &readOnly); err != nil {
		return classify(ctx, err)
	}
	if readOnly {
		s.reconnect()
		return classify(ctx, errReadOnly)
	}
	if now != 0 {
		s.Clock.set(now)
	}
	return nil
}

// clock tells the database's time, so that replicas agree on leases and deadlines whatever their own clocks say.
// Until it is set, it tells this machine's.
type clock struct {
	reading atomic.Pointer[clockReading]
}

type clockReading struct {
	millis  int64
	takenAt time.Time
}

func (c *clock) set(millis int64) { c.reading.Store(&clockReading{millis, time.Now()}) }

// Now returns the present time as it is stored.
func (c *clock) Now() int64 {
	reading := c.reading.Load()
	if reading == nil {
		return time.Now().UnixMilli()
	}
	return reading.millis + time.Since(reading.takenAt).Milliseconds()
}
