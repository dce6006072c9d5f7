package cli

import (
	"bytes"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func freeAddress(t *testing.T) string {
	t.Helper()
	listener := st.Must((&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0"))(t)
	defer func() { _ = listener.Close() }()
	return listener.Addr().String()
}

// runProxy runs a program until the test ends, with the path of its configuration after its arguments, and waits
// until it listens. It skips the test if the program is absent.
func runProxy(t *testing.T, address, configuration, program string, args ...string) {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		path = "/usr/sbin/" + program
	}
	if _, err := os.Stat(path); err != nil {
		t.Skip("no " + program + ", which .ci/run installs")
	}
	file := filepath.Join(t.TempDir(), "configuration")
	if err := os.WriteFile(file, []byte(configuration), 0o600); err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	proxy := exec.CommandContext(t.Context(), path, append(args, file)...)
	proxy.Stderr = &log
	proxy.Cancel = func() error { return proxy.Process.Signal(syscall.SIGTERM) }
	if err := proxy.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = proxy.Wait()
		if t.Failed() {
			t.Log(&log)
		}
	})
	st.Eventually(t, program+" listens", func() bool {
		conn, err := (&net.Dialer{}).DialContext(t.Context(), "tcp", address)
		return err == nil && conn.Close() == nil
	})
}

// behindNginx puts a replica behind the example configuration, and returns the address for gRPC.
func behindNginx(t *testing.T, r replica) string {
	t.Helper()
	address := freeAddress(t)
	folder := t.TempDir()
	temporaryPaths := "http {\n"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		temporaryPaths += fmt.Sprintf("%s_temp_path %s/%[1]s;\n", kind, folder)
	}
	configuration := strings.NewReplacer(
		"127.0.0.1:50051", r.GRPC, "127.0.0.1:8080", r.HTTP,
		"127.0.0.1:9443", address, "127.0.0.1:9080", freeAddress(t), "http {", temporaryPaths,
	).Replace(string(mt.Read(t, mt.Root("deploy/nginx/nginx.conf"))))
	runProxy(t, address, configuration, "nginx", "-e", "stderr", "-g", "daemon off; master_process off; pid "+folder+"/pid;", "-c")
	return address
}

func TestHostsAndWatchersOutliveAReplicaBehindNginx(t *testing.T) {
	t.Parallel()
	r := launch(t, st.SQLite(t), "")
	var resets atomic.Int64
	proxied := st.Dial(t, behindNginx(t, r), client.Options{OnRetry: func(err error) {
		if status.Code(err) == codes.Internal {
			resets.Add(1)
		}
	}})
	market := st.NewMarket(t, synth.Config{Doctors: 40, Hospitals: 4, Choices: 3}, 1)
	market.Start(t, proxied, "m", nil)
	watching := make(chan struct{})
	watch := func() error {
		isWatching := sync.OnceFunc(func() { close(watching) })
		_, err := proxied.Wait(t.Context(), "m", func(*pb.Match) { isWatching() })
		return err
	}
	oracle := market.Oracle(t, 0)
	crash := sync.OnceFunc(func() {
		<-watching
		r.kill()
		r.restart(t)
	})
	oracle.OnQuery = func(int) { crash() }
	if err := parallel.All(func() error { return proxied.Host(t.Context(), "m", "h0", oracle) }, watch); err != nil {
		t.Fatal(err)
	}
	market.Check(t, proxied, "m")
	if resets.Load() == 0 {
		t.Error("nginx reset no stream")
	}
}

// A client that retries only UNAVAILABLE, as the first release's does, must get that.
func TestAStreamOnAnAgedConnectionEndsUnavailableBehindNginx(t *testing.T) {
	t.Parallel()
	r := launch(t, st.SQLite(t), "", "--max-connection-age", "1s", "--solve-timeout", "3s")
	proxied := st.Dial(t, behindNginx(t, r), client.Options{})
	st.NewMarket(t, synth.Config{Doctors: 10}, 1).Start(t, r.Client, "m", nil)
	stream := st.Must(proxied.WatchMatch(t.Context(), &pb.WatchMatchRequest{Id: "m"}))(t)
	var err error
	for err == nil {
		_, err = stream.Recv()
	}
	if status.Code(err) != codes.Unavailable || !strings.Contains(err.Error(), "--max-connection-age") {
		t.Errorf("got %v", err)
	}
}

func TestTwoReplicasShareAPgBouncerAfterABurst(t *testing.T) {
	t.Parallel()
	database := st.Must(url.Parse(st.Postgres(t)))(t)
	address := freeAddress(t)
	_, port, _ := net.SplitHostPort(address)
	// The pool has room for one replica at its busiest and little more. PgBouncer refuses to stay root.
	configuration := fmt.Sprintf("[databases]\n* = host=%s port=%s user=%s\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = %s\n"+
		"unix_socket_dir =\nauth_type = any\ndefault_pool_size = 13\n", database.Hostname(), database.Port(), database.User.Username(), port)
	if os.Geteuid() == 0 {
		configuration += "user = nobody\n"
	}
	runProxy(t, address, configuration, "pgbouncer")
	database.Host = address

	first := launch(t, database.String(), "")
	list := func() error {
		_, err := first.ListMatches(t.Context(), &pb.ListMatchesRequest{})
		return err
	}
	if err := parallel.All(slices.Repeat([]func() error{list}, 300)...); err != nil {
		t.Fatal(err)
	}
	second := launch(t, database.String(), "")
	market := st.NewMarket(t, synth.Config{Doctors: 50}, 0)
	market.Check(t, first.Client, market.Start(t, second.Client, "", nil).GetId())
}
