package store

import (
	"cmp"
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
)

const (
	// migrationLock is "matchd" in ASCII, as the number of an advisory lock.
	migrationLock = 0x6d6174636864
	defaultConns  = 16
)

func (s *Store) openPostgres(ctx context.Context) error {
	config, err := pgxpool.ParseConfig(s.config.Database)
	if err != nil { // the library's error may quote the URL, and with it a password
		return errors.New("--database is neither a file's path nor a valid postgres:// URL")
	}
	conn := config.ConnConfig
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, 5*time.Second)
	db := stdlib.OpenDB(*conn, stdlib.OptionAfterConnect(configureSession))
	probe := stdlib.OpenDB(*conn)
	probe.SetMaxOpenConns(1)
	conns := defaultConns
	if strings.Contains(s.config.Database, "pool_max_conns=") {
		conns = max(2, int(config.MaxConns))
	}
	db.SetMaxOpenConns(conns)
	db.SetMaxIdleConns(conns)
	config.MaxConns = 1
	listeners, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return errors.Join(err, db.Close(), probe.Close())
	}
	listening, stop := context.WithCancel(context.WithoutCancel(ctx))
	var listener sync.WaitGroup
	s.notifier.sender = rand.Text()
	listener.Go(func() { s.listen(listening, conn) })
	s.dialect = dialect{
		name: "postgres", location: fmt.Sprintf("postgres://%s/%s", net.JoinHostPort(conn.Host, strconv.Itoa(int(conn.Port))), conn.Database),
		writer: db, reader: db, probe: probe, driver: riverdatabasesql.NewWithPgxListener(db, listeners),
		forUpdate: " FOR UPDATE", forShare: " FOR SHARE", skipLocked: " FOR UPDATE SKIP LOCKED",
		notify:      `SELECT pg_notify('matchd', payload) FROM unnest($1::text[]) AS payload`,
		exclusively: func(ctx context.Context, migrate func() error) error { return holdingLock(ctx, conn, migrate) },
		close: func() {
			stop()
			listener.Wait()
			listeners.Close()
			_ = errors.Join(db.Close(), probe.Close())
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

func holdingLock(ctx context.Context, config *pgx.ConnConfig, f func() error) error {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return classify(ctx, err)
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }() // which frees the lock
	if _, err := conn.Exec(ctx, `SELECT pg_advisory_lock($1)`, int64(migrationLock)); err != nil {
		return classify(ctx, err)
	}
	return f()
}

// listen passes other replicas' changes to the notifier until the context ends.
func (s *Store) listen(ctx context.Context, config *pgx.ConnConfig) {
	for ctx.Err() == nil {
		if conn, err := pgx.ConnectConfig(ctx, config); err == nil {
			s.relay(ctx, conn)
			_ = conn.Close(context.WithoutCancel(ctx))
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Second):
		}
	}
}

func (s *Store) relay(ctx context.Context, conn *pgx.Conn) {
	if _, err := conn.Exec(ctx, `LISTEN matchd`); err != nil {
		return
	}
	s.notifier.publishAll() // for whatever changed while nobody listened
	for {
		notification, err := conn.WaitForNotification(ctx)
		if err != nil {
			return
		}
		if sender, topic, _ := strings.Cut(notification.Payload, " "); sender != s.notifier.sender {
			s.notifier.publish(Topic(topic))
		}
	}
}
