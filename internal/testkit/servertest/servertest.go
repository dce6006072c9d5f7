// Package servertest runs the real server inside a test, on either database.
package servertest

import (
	"context"
	"crypto/rand"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/matchd/matchd/client"
	"github.com/matchd/matchd/internal/server"
)

// SQLite returns the path of a new database.
func SQLite(tb testing.TB) string {
	tb.Helper()
	return filepath.Join(tb.TempDir(), "match d?.db") // awkward in a URL
}

// Postgres returns the URL of a new database on the server that MATCHD_TEST_POSTGRES names, or skips the test.
func Postgres(tb testing.TB) string {
	tb.Helper()
	admin := os.Getenv("MATCHD_TEST_POSTGRES")
	if admin == "" {
		tb.Skip("no PostgreSQL: set MATCHD_TEST_POSTGRES to the URL of a server, as .ci/run does")
	}
	name := "test_" + strings.ToLower(rand.Text())
	execute := func(statement string) {
		conn, err := pgx.Connect(context.Background(), admin)
		if err == nil {
			defer func() { _ = conn.Close(context.Background()) }()
			_, err = conn.Exec(context.Background(), statement)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	execute("CREATE DATABASE " + name)
	tb.Cleanup(func() { execute("DROP DATABASE " + name + " WITH (FORCE)") })
	address, err := url.Parse(admin)
	if err != nil {
		tb.Fatal(err)
	}
	address.Path = name
	return address.String()
}

// EachDatabase runs a test on a new database of each kind.
func EachDatabase(t *testing.T, test func(t *testing.T, database string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
}

// Server is a running server, with a client that has no token.
type Server struct {
	server.Addresses
	*client.Client
	Logs *observer.ObservedLogs
	// Stop shuts it down gracefully. The test's end does too.
	Stop func()
}

// Start starts a server on free ports. It parks matches quickly, and is otherwise as configure leaves it.
func Start(tb testing.TB, database string, configure func(*server.Config)) *Server {
	tb.Helper()
	config := server.DefaultConfig()
	config.GRPCAddr = "127.0.0.1:0"
	config.HTTPAddr = "127.0.0.1:0"
	config.MetricsAddr = "127.0.0.1:0"
	config.Database = database
	config.ParkAfter = 200 * time.Millisecond
	if configure != nil {
		configure(&config)
	}
	core, logs := observer.New(zap.DebugLevel)
	ctx, cancel := context.WithCancel(context.Background())
	listening := make(chan server.Addresses, 1)
	ended := make(chan error, 1)
	go func() { ended <- server.Run(ctx, config, zap.New(core), func(a server.Addresses) { listening <- a }) }()
	s := &Server{Logs: logs}
	select {
	case s.Addresses = <-listening:
	case err := <-ended:
		cancel()
		tb.Fatal(err)
	}
	s.Stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			tb.Error(err)
		}
	})
	tb.Cleanup(s.Stop)
	s.Client = Dial(tb, s.GRPC, client.Options{})
	return s
}

// Dial returns a client that is closed when the test ends.
func Dial(tb testing.TB, address string, options client.Options) *client.Client {
	tb.Helper()
	c, err := client.New(address, options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = c.Close() })
	return c
}

// HTTP makes a request, with headers as pairs of name and value, and returns the status and the body.
func HTTP(tb testing.TB, method, url, body string, headers ...string) (int, string) {
	tb.Helper()
	request, err := http.NewRequestWithContext(tb.Context(), method, url, strings.NewReader(body))
	if err != nil {
		tb.Fatal(err)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	reply, err := io.ReadAll(response.Body)
	if err != nil {
		tb.Fatal(err)
	}
	return response.StatusCode, string(reply)
}

// Eventually waits for a condition that nothing signals.
func Eventually(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatal("never: " + what)
		}
	}
}

// Must returns a function that fails the test on an error, for use as Must(call())(t).
func Must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}
