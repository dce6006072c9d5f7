package database

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"

	"github.com/matchd/matchd/internal/store/pgconfig"
)

const (
	// migrationLock is "matchd" in ASCII, as the number of an advisory lock.
	migrationLock = 0x6d6174636864

	// These apply unless the URL sets pool_max_conns or connect_timeout.
	defaultPoolSize       = 8
	defaultConnectTimeout = 5 * time.Second
	// minPoolSize lets a query run while a transaction holds a connection.
	minPoolSize = 2

	// maxIdleTime soon gives back the connections of a burst, which a pooler in between could lend to another replica.
	maxIdleTime = 3 * time.Second
	// maxConnectionTime has every connection follow a change of address in the end.
	maxConnectionTime = 30 * time.Minute
	// reconnectDelay is the pause before listening for notifications again, after the connection was lost.
	reconnectDelay = time.Second
)

// openPostgres sets the dialect for a PostgreSQL URL, and starts to listen for other replicas' changes.
func (s *DB) openPostgres(ctx context.Context) error {
	poolConfig, err := pgxpool.ParseConfig(s.Config.Database)
	if err != nil {
		// The library's error may quote the URL, and with it a password.
		return errors.New("--database is neither a file's path nor a valid postgres:// URL")
	}
	connConfig := poolConfig.ConnConfig
	if connConfig.ConnectTimeout == 0 {
		connConfig.ConnectTimeout = defaultConnectTimeout
	}
	if err := pgconfig.ApplyLibpqParameters(&connConfig.Config); err != nil {
		return fmt.Errorf("--database: %w", err)
	}
	pgconfig.PreferWritableHost(&connConfig.Config)
	sockets := pgconfig.TrackSockets(&connConfig.Config)
	poolSize := defaultPoolSize
	if strings.Contains(s.Config.Database, "pool_max_conns=") {
		poolSize = max(minPoolSize, int(poolConfig.MaxConns))
	}

	db := stdlib.OpenDB(*connConfig, stdlib.OptionAfterConnect(configureSession))
	db.SetMaxOpenConns(poolSize)
	db.SetMaxIdleConns(poolSize)
	db.SetConnMaxIdleTime(maxIdleTime)
	db.SetConnMaxLifetime(maxConnectionTime)

	probe := stdlib.OpenDB(*connConfig)
	probe.SetMaxOpenConns(1)

	// River hears of new jobs on a connection of its own, since database/sql cannot LISTEN.
	poolConfig.MaxConns = 1
	riverListener, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), poolConfig)
	if err != nil {
		return errors.Join(err, db.Close(), probe.Close())
	}

	stopListening := s.startListening(ctx, connConfig)
	address := net.JoinHostPort(connConfig.Host, strconv.Itoa(int(connConfig.Port)))
	s.dialect = dialect{
		name:       "postgres",
		location:   fmt.Sprintf("postgres://%s/%s", address, connConfig.Database),
		writer:     db,
		Reader:     db,
		Prepared:   db,
		probe:      probe,
		Driver:     riverdatabasesql.NewWithPgxListener(db, riverListener),
		ForUpdate:  " FOR UPDATE",
		ForShare:   " FOR SHARE",
		SkipLocked: " FOR UPDATE SKIP LOCKED",
		notify:     `SELECT pg_notify('matchd', payload) FROM unnest($1::text[]) AS payload`,
		ping: `SELECT count(*), (extract(epoch FROM clock_timestamp()) * 1000)::bigint,
			current_setting('transaction_read_only') = 'on' FROM instances WHERE key = 0`,
		reconnect: sockets.CloseAll,
		exclusively: func(ctx context.Context, migrate func() error) error {
			return withMigrationLock(ctx, connConfig, migrate)
		},
		close: func() {
			stopListening()
			riverListener.Close()
			_ = db.Close()
			_ = probe.Close()
		},
	}
	return nil
}

// configureSession has the server free the locks of a replica that has frozen or lost its node. It also
// holds plans to the indexes: a journal is empty when its statements are first planned, and large soon after.
func configureSession(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `SET idle_in_transaction_session_timeout = '15s';
		SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
		SET enable_seqscan = off; SET jit = off`)
	return err
}

// withMigrationLock calls migrate while it holds an advisory lock, which closing its connection frees.
func withMigrationLock(ctx context.Context, config *pgx.ConnConfig, migrate func() error) error {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return classify(ctx, err)
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()

	var readOnly bool
	if err := conn.QueryRow(ctx, `SELECT current_setting('transaction_read_only') = 'on'`).Scan(&readOnly); err != nil {
		return classify(ctx, err)
	}
	if readOnly {
		return classify(ctx, errReadOnly)
	}
	if _, err := conn.Exec(ctx, `SELECT pg_advisory_lock($1)`, int64(migrationLock)); err != nil {
		return classify(ctx, err)
	}
	return migrate()
}

// startListening passes other replicas' changes to the notifier until stop is called, and connects again
// whenever the connection is lost.
func (s *DB) startListening(ctx context.Context, config *pgx.ConnConfig) (stop func()) {
	s.notifier.sender = rand.Text()
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))

	var listening sync.WaitGroup
	listening.Go(func() {
		for {
			s.relayNotifications(ctx, config)
			select {
			case <-ctx.Done():
				return
			case <-time.After(reconnectDelay):
			}
		}
	})
	return func() {
		cancel()
		listening.Wait()
	}
}

// relayNotifications listens on one connection until it fails. The error does not matter, since subscribers
// also poll, and the health check reports an outage.
func (s *DB) relayNotifications(ctx context.Context, config *pgx.ConnConfig) {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()

	if _, err := conn.Exec(ctx, `LISTEN matchd`); err != nil {
		return
	}
	s.notifier.publishAll() // anything may have changed while nobody listened

	for {
		notification, err := conn.WaitForNotification(ctx)
		if err != nil {
			return
		}
		sender, topic, _ := strings.Cut(notification.Payload, " ")
		if sender != s.notifier.sender { // this process published its own changes when it committed them
			s.notifier.publish(change{topic: Topic(topic)})
		}
	}
}
