package pgconfig

import (
	"context"
	"maps"
	"net"
	"slices"
	"sync"

	"github.com/jackc/pgx/v5/pgconn"
)

// A failover may leave the old primary running, read-only. Which server a connection reaches is decided only when it
// is made, so Ping then closes them all.

// PreferWritableHost passes over read-only servers where a URL names several, unless it says otherwise.
func PreferWritableHost(config *pgconn.Config) {
	isAnother := func(other *pgconn.FallbackConfig) bool { return other.Host != config.Host || other.Port != config.Port }
	if config.ValidateConnect == nil && slices.ContainsFunc(config.Fallbacks, isAnother) {
		config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
}

// Sockets holds the open connections of every pool and listener.
type Sockets struct {
	mu   sync.Mutex
	open map[*socket]bool
}

type socket struct {
	net.Conn
	all *Sockets
}

// TrackSockets returns the connections that are made with a configuration, or a copy of it, from now on.
func TrackSockets(config *pgconn.Config) *Sockets {
	all := &Sockets{open: map[*socket]bool{}}
	dial := config.DialFunc
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		tracked := &socket{Conn: conn, all: all}
		all.mu.Lock()
		defer all.mu.Unlock()
		all.open[tracked] = true
		return tracked, nil
	}
	return all
}

func (s *socket) Close() error {
	s.all.mu.Lock()
	delete(s.all.open, s)
	s.all.mu.Unlock()
	return s.Conn.Close()
}

// CloseAll breaks every connection. Each owner finds that out, and connects again.
func (s *Sockets) CloseAll() {
	s.mu.Lock()
	open := slices.Collect(maps.Keys(s.open))
	s.mu.Unlock()
	for _, conn := range open {
		_ = conn.Close()
	}
}
