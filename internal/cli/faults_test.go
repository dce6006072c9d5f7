package cli

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	"github.com/matchd/matchd/internal/testkit/process"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// replica is a real server process with a short lease, and a client of it.
type replica struct {
	*process.Server
	*client.Client
}

// launch starts a replica under a shell's limit, such as "-f 1000", if that is not empty.
func launch(t *testing.T, database, limit string, flags ...string) replica {
	t.Helper()
	command := append([]string{"matchd", "serve", "--database", database, "--match-lease", "1s", "--park-after", "300ms"}, flags...)
	if limit != "" {
		command = append([]string{"sh", "-c", "ulimit " + limit + ` && exec "$@"`, "sh"}, command...)
	}
	r := replica{Server: &process.Server{Command: command, Folder: t.TempDir()}}
	r.restart(t)
	t.Cleanup(func() {
		_ = r.Stop(os.Kill)
		if t.Failed() || strings.Contains(r.Log(), "DATA RACE") {
			t.Errorf("the server's log:\n%s", r.Log())
		}
	})
	r.Client = st.Dial(t, r.GRPC, client.Options{})
	return r
}

func (r replica) restart(t *testing.T) {
	t.Helper()
	if err := r.Server.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func (r replica) kill() { _ = r.Stop(os.Kill) }

// stall makes every insert into a table hang in its transaction, until release is called.
func stall(t *testing.T, database, table string) (stalled func() bool, release func()) {
	t.Helper()
	driver := "pgx"
	hang := `BEGIN; LOCK TABLE ` + table + ` IN SHARE MODE`
	undo := `ROLLBACK`
	probe := `SELECT 1 / (1 - sign(count(*))) FROM pg_locks WHERE NOT granted AND relation = '` + table + `'::regclass`
	sign := "division by zero"
	if !strings.Contains(database, "://") {
		driver = "sqlite"
		undo = `DROP TRIGGER stall`
		probe = `PRAGMA busy_timeout = 1000; BEGIN IMMEDIATE; ROLLBACK`
		sign = "SQLITE_BUSY"
		hang = `PRAGMA busy_timeout = 30000; CREATE TRIGGER stall AFTER INSERT ON ` + table + ` BEGIN SELECT count(*) FROM ` + strings.Repeat("sqlite_master, ", 9) + `sqlite_master; END`
		database = (&url.URL{Scheme: "file", Path: database}).String()
	}
	db := st.Must(sql.Open(driver, database))(t)
	t.Cleanup(func() { _ = db.Close() })
	conn := st.Must(db.Conn(t.Context()))(t)
	st.Must(conn.ExecContext(t.Context(), hang))(t)
	stalled = func() bool { // Each probe fails in a way of its own while a writer hangs.
		_, err := db.ExecContext(t.Context(), probe)
		if err != nil && !strings.Contains(err.Error(), sign) {
			t.Fatalf("the probe failed, and not for a stall: %v", err)
		}
		return err != nil
	}
	return stalled, func() {
		st.Must(conn.ExecContext(t.Context(), undo))(t)
		_ = conn.Close()
	}
}

func TestAKillDuringAnUploadLeavesNothingOfIt(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, database string) {
		r := launch(t, database, "")
		market := st.NewMarket(t, synth.Config{Doctors: 500}, 0)
		market.Instance.Id = "i"
		halfSent := st.Must(r.UploadInstance(t.Context()))(t)
		_ = halfSent.Send(&pb.Instance{Id: "i", Doctors: []*pb.Doctor{{Id: "first"}}})
		stalled, release := stall(t, database, "instance_parts")
		acknowledged := make(chan error)
		go func() {
			_, err := r.CreateInstance(t.Context(), market.Instance)
			acknowledged <- err
		}()
		st.Eventually(t, "the upload is being written", stalled)
		r.kill()
		release()
		if err := <-acknowledged; status.Code(err) != codes.Unavailable {
			t.Fatalf("got %v", err)
		}
		r.restart(t)
		if code, body := st.HTTP(t, http.MethodGet, "http://"+r.HTTP+"/v1/instances/i", ""); code != http.StatusNotFound {
			t.Fatalf("got %d %s", code, body)
		}
		market.Check(t, r.Client, market.Start(t, r.Client, "", nil).GetId())
	})
}

func TestAKillDuringAResultWriteLosesNothing(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, database string) {
		r := launch(t, database, "")
		market := st.NewMarket(t, synth.Config{Doctors: 500}, 0)
		stalled, release := stall(t, database, "result_parts")
		market.Start(t, r.Client, "m", nil)
		st.Eventually(t, "the result is being written", stalled)
		r.kill()
		release()
		r.restart(t)
		market.Check(t, r.Client, "m")
	})
}

// slowly makes a small market take a second or so.
var slowly = &pb.Options{Algorithm: pb.Algorithm_ALGORITHM_PAPER}

func slowMarket(t *testing.T) *st.Market {
	t.Helper()
	return st.NewMarket(t, synth.Config{Doctors: 200, Hospitals: 12, Shape: "alike"}, 0)
}

func TestKillsAtAnyMomentLoseNoAcceptedMatch(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, database string) {
		r := launch(t, database, "")
		slow := slowMarket(t)
		quick := st.NewMarket(t, synth.Config{Doctors: 300}, 0)
		slow.Start(t, r.Client, "slow", slowly)
		st.Await(t, r.Client, "slow", pb.State_STATE_RUNNING)
		random := rand.New(rand.NewPCG(1, 1))
		accepted := []string{}
		for range 6 {
			r.kill()
			r.restart(t)
			for range 1 + random.IntN(3) {
				accepted = append(accepted, quick.Start(t, r.Client, "", nil).GetId())
			}
			time.Sleep(time.Duration(random.IntN(30)) * time.Millisecond)
		}
		for _, id := range accepted {
			quick.Check(t, r.Client, id)
		}
		slow.Check(t, r.Client, "slow")
		if !strings.Contains(r.Log(), "rescued") {
			t.Error("no kill met a run")
		}
		if err := r.Stop(syscall.SIGTERM); err != nil {
			t.Errorf("SIGTERM: %v", err)
		}
	})
}

func TestASurvivingReplicaFinishesTheMatch(t *testing.T) {
	t.Parallel()
	database := st.Postgres(t)
	first := launch(t, database, "")
	market := slowMarket(t)
	stalled, release := stall(t, database, "result_parts") // so that it cannot finish before the kill
	market.Start(t, first.Client, "m", slowly)
	st.Await(t, first.Client, "m", pb.State_STATE_RUNNING)
	second := launch(t, database, "")
	st.Eventually(t, "the first has the result", stalled)
	first.kill()
	release()
	market.Check(t, second.Client, "m")
}

func TestAHostOnOneReplicaAndTheMatchOnAnother(t *testing.T) {
	t.Parallel()
	database := st.Postgres(t)
	withoutWorkers := launch(t, database, "", "--workers", "0")
	worker := launch(t, database, "")
	market := st.NewMarket(t, synth.Config{Doctors: 80, Hospitals: 10, Choices: 6}, 1)
	market.Start(t, withoutWorkers.Client, "m", nil)
	oracle := market.Oracle(t, 0)

	// Each replica is killed in turn. A query whose answer was in the journal by then must not be asked again.
	const queriesPerKill = 40
	toKill := []replica{worker, withoutWorkers}
	nextKill := queriesPerKill
	acknowledged := map[string]int{}
	oracle.OnQuery = func(count int) {
		if len(toKill) == 0 || count < nextKill {
			return
		}
		nextKill += queriesPerKill
		asked := oracle.Asked()
		for _, e := range st.Must(client.Collect(worker.Journal(t.Context(), "m")))(t) {
			if id := e.GetQuery().GetId(); e.GetAnswer() != nil && acknowledged[id] == 0 {
				acknowledged[id] = asked[id]
			}
		}
		toKill[0].kill()
		toKill[0].restart(t)
		toKill = toKill[1:]
	}
	if err := withoutWorkers.Host(t.Context(), "m", "h0", oracle); err != nil || len(toKill) > 0 {
		t.Fatalf("%v, with %d kills to go", err, len(toKill))
	}
	market.Check(t, withoutWorkers.Client, "m")
	askedInTheEnd := oracle.Asked()
	maps.DeleteFunc(askedInTheEnd, func(id string, _ int) bool { return acknowledged[id] == 0 })
	if len(acknowledged) == 0 || !maps.Equal(askedInTheEnd, acknowledged) {
		t.Errorf("acknowledged %v, and asked in the end %v", acknowledged, askedInTheEnd)
	}
}

func TestTheServiceOutlivesADatabaseRestart(t *testing.T) {
	t.Parallel()
	// This test stops PostgreSQL, so it has a server of its own. It asks for the shared one only to skip as the others do.
	st.Postgres(t)
	folder := st.Must(os.MkdirTemp("/tmp", "matchd-postgres"))(t) //nolint:usetesting // PostgreSQL's user cannot enter t.TempDir
	_, port, _ := net.SplitHostPort(freeAddress(t))
	postgres := func(action string) {
		command := exec.CommandContext(context.WithoutCancel(t.Context()), mt.Root(".ci/postgres"), action, folder, port)
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	postgres("start")
	t.Cleanup(func() {
		postgres("stop")
		_ = os.RemoveAll(folder)
	})
	r := launch(t, "postgres://postgres@127.0.0.1:"+port+"/postgres", "")
	market := slowMarket(t)
	market.Start(t, r.Client, "m", slowly)
	postgres("stop")
	_, err := r.GetMatch(t.Context(), &pb.GetMatchRequest{Id: "m"})
	ready, _ := st.HTTP(t, http.MethodGet, "http://"+r.HTTP+"/readyz", "")
	alive, _ := st.HTTP(t, http.MethodGet, "http://"+r.HTTP+"/healthz", "")
	if status.Code(err) != codes.Unavailable || ready != http.StatusServiceUnavailable || alive != http.StatusOK {
		t.Errorf("with no database: %v, /readyz %d, /healthz %d", err, ready, alive)
	}
	postgres("start")
	market.Check(t, r.Client, "m")
	market.Check(t, r.Client, market.Start(t, r.Client, "", nil).GetId())
}

func TestAFrozenDatabaseIsUnavailableAndNotAHang(t *testing.T) {
	t.Parallel()
	database := st.Postgres(t)
	r := launch(t, database, "")
	conn := st.Must(pgx.Connect(t.Context(), database))(t)
	defer func() { _ = conn.Close(t.Context()) }()
	st.Must(conn.Exec(t.Context(), `BEGIN; LOCK TABLE instances`))(t) // which even the health check reads
	if _, err := r.ListInstances(t.Context(), &pb.ListInstancesRequest{}); status.Code(err) != codes.Unavailable {
		t.Errorf("got %v", err)
	}
	st.Must(r.Solve(t.Context(), &pb.SolveRequest{Instance: &pb.Instance{}}))(t)
	st.Must(conn.Exec(t.Context(), `ROLLBACK`))(t)
	st.Must(r.Upload(t.Context(), &pb.Instance{}))(t)
}

func TestAFullDiskIsAClearErrorAndCorruptsNothing(t *testing.T) {
	t.Parallel()
	database := st.SQLite(t)
	r := launch(t, database, "-f 4000")
	fits := st.NewMarket(t, synth.Config{Doctors: 100}, 0)
	overflows := st.NewMarket(t, synth.Config{Doctors: 30_000}, 0)
	fits.Check(t, r.Client, fits.Start(t, r.Client, "before", nil).GetId())
	if _, err := r.Upload(t.Context(), overflows.Instance); status.Code(err) != codes.ResourceExhausted ||
		!strings.Contains(err.Error(), "disk is full") {
		t.Fatalf("got %v", err)
	}
	fits.Check(t, r.Client, "before")
	_, metrics := st.HTTP(t, http.MethodGet, "http://"+r.Metrics+"/metrics", "")
	if !strings.Contains(metrics, "matchd_disk_full_errors_total 1\n") {
		t.Error("the error was not counted")
	}
	r.kill()
	r = launch(t, database, "")
	fits.Check(t, r.Client, "before")
	if stored := st.Must(r.ListInstances(t.Context(), &pb.ListInstancesRequest{}))(t).GetInstances(); len(stored) != 1 {
		t.Errorf("stored %v", stored)
	}
}

func TestABackupOfALiveDatabaseRestores(t *testing.T) {
	t.Parallel()
	database := st.SQLite(t)
	backup := st.SQLite(t)
	r := launch(t, database, "")
	market := st.NewMarket(t, synth.Config{Doctors: 100}, 0)
	market.Start(t, r.Client, "m", nil)
	st.Must(exec.CommandContext(t.Context(), "matchd", "backup", "--database", database, backup).Output())(t)
	if exec.CommandContext(t.Context(), "matchd", "backup", "--database", database, backup).Run() == nil {
		t.Error("a backup overwrote a file")
	}
	market.Check(t, r.Client, "m") // whose result is now in the log, and not yet in the file
	streamed := st.SQLite(t)
	content := st.Must(exec.CommandContext(t.Context(), "matchd", "backup", "--database", database, "-").Output())(t)
	if err := os.WriteFile(streamed, content, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, copied := range []string{database, streamed} {
		if got := st.Must(exec.CommandContext(t.Context(), "matchd", "verify", copied).Output())(t); !bytes.Contains(got, []byte("1 results")) {
			t.Errorf("got %s", got)
		}
	}
	market.Check(t, launch(t, backup, "").Client, "m")
	market.Check(t, launch(t, streamed, "").Client, "m")
}

func TestRefusalsFitUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	info, _ := debug.ReadBuildInfo()
	if runtime.GOOS != "linux" || slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the cap needs Linux, and leaves no room for the race detector")
	}
	r := launch(t, st.SQLite(t), "-d 600000", "--max-request-bytes", "40000000", "--max-entries", "2000000", "--max-import-bytes", "20000000")
	var bomb bytes.Buffer
	zipper := gzip.NewWriter(&bomb)
	_, _ = zipper.Write(make([]byte, 1<<20))
	_ = zipper.Close()

	// Each would take gigabytes if it were decoded.
	instances := "http://" + r.HTTP + "/v1/instances"
	sendZipped := func() error {
		_, reply := st.HTTP(t, http.MethodPost, instances, strings.Repeat(bomb.String(), 4000), "Content-Encoding", "gzip")
		if !strings.Contains(reply, "--max-request-bytes") {
			return fmt.Errorf("4 GB in gzip: %s", reply)
		}
		return nil
	}
	sendJSON := func() error {
		_, reply := st.HTTP(t, http.MethodPost, instances, `{"doctors": [`+strings.Repeat("{},", 10_000_000)+`{}]}`)
		if !strings.Contains(reply, "--max-entries") {
			return fmt.Errorf("ten million empty doctors in JSON: %s", reply)
		}
		return nil
	}
	sendProtobuf := func() error {
		emptyDoctor := []byte{0x12, 0} // field 2, of length 0
		instance := &pb.Instance{}
		instance.ProtoReflect().SetUnknown(bytes.Repeat(emptyDoctor, 15_000_000))
		_, err := r.CreateInstance(t.Context(), instance)
		if !strings.Contains(status.Convert(err).Message(), "--max-entries") {
			return fmt.Errorf("fifteen million empty doctors in protobuf: %w", err)
		}
		return nil
	}
	if err := parallel.All(sendZipped, sendJSON, sendProtobuf); err != nil {
		t.Error(err)
	}

	market := st.NewMarket(t, synth.Config{Doctors: 100}, 0)
	market.Check(t, r.Client, market.Start(t, r.Client, "", nil).GetId())
}

func TestSolveOutlastsARestartOfItsServer(t *testing.T) {
	t.Parallel()
	r := launch(t, st.SQLite(t), "")
	r.kill()
	solve := exec.CommandContext(t.Context(), "matchd", "solve", mt.Root("examples/markets/residency.json"), "--server", r.GRPC, "--format",
		"csv")
	var output bytes.Buffer
	solve.Stdout = &output
	notices := bufio.NewScanner(st.Must(solve.StderrPipe())(t))
	if err := solve.Start(); err != nil {
		t.Fatal(err)
	}
	restart := sync.OnceFunc(func() { r.restart(t) })
	for notices.Scan() {
		if strings.HasPrefix(notices.Text(), "retrying") {
			restart()
		}
	}
	if err := solve.Wait(); err != nil || !strings.HasPrefix(output.String(), "doctor,hospital,rank\n") {
		t.Errorf("got %q, %v", &output, err)
	}
}
