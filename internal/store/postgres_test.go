package store_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestOrdinaryLibpqParametersAreTaken(t *testing.T) {
	location := st.Postgres(t)
	byAddress := strings.Replace(location, "127.0.0.1", "no-such-host.invalid", 1) + "?hostaddr=127.0.0.1"
	const ordinary = "?keepalives=1&keepalives_idle=30&keepalives_interval=5&keepalives_count=3&gssencmode=disable&tcp_user_timeout=9000" +
		"&sslcompression=0&fallback_application_name=m&ssl_min_protocol_version=TLSv1.2&load_balance_hosts=disable&client_encoding=UTF8"
	for _, address := range []string{byAddress, location + ordinary} {
		st.Must(open(t, address))(t)
	}
	for _, refused := range []string{"gssencmode=require", "sslcrl=revoked.pem", "keepalives_idle=soon", "hostaddr=db"} {
		name, _, _ := strings.Cut(refused, "=")
		if _, err := open(t, location+"?"+refused); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", refused, err)
		}
	}
}

func TestLeasesGoByTheDatabasesClock(t *testing.T) {
	location := st.Postgres(t)
	leaveQueuedMatch(t, location, 0)
	// To this replica the database's clock is a day ahead of its own.
	execute(t, location, `CREATE FUNCTION clock_timestamp() RETURNS timestamptz
		AS $$ SELECT pg_catalog.clock_timestamp() + interval '1 day' $$ LANGUAGE sql`)
	s := st.Must(open(t, location+"?search_path=public,pg_catalog"))(t)
	st.Must(s.Claim(t.Context(), st.Must(s.Match(t.Context(), "m"))(t).Key))(t)
	if ahead := timeUntilDue(t, location); ahead.Round(time.Hour) != 24*time.Hour {
		t.Errorf("the lease ends in %s", ahead)
	}
}

// A session keeps the setting that its database had when it began, just as it stays with the old primary.
func TestAReplicaLeavesADatabaseThatHasBecomeReadOnly(t *testing.T) {
	location := st.Postgres(t)
	name := strings.TrimPrefix(st.Must(url.Parse(location))(t).Path, "/")
	admin := connect(t, location+"?default_transaction_read_only=off")
	s := st.Start(t, location, nil)
	readiness := func() int {
		code, _ := st.HTTP(t, http.MethodGet, "http://"+s.HTTP+"/readyz", "")
		return code
	}
	st.Must(admin.ExecContext(t.Context(), `ALTER DATABASE `+name+` SET default_transaction_read_only = on`))(t)
	st.Must(admin.ExecContext(t.Context(), `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1 AND pid != pg_backend_pid()`, name))(t)
	st.Eventually(t, "the log says why", func() bool {
		for _, entry := range s.Logs.FilterMessage("the database is unavailable").All() {
			if strings.Contains(entry.ContextMap()["error"].(string), "read-only") {
				return true
			}
		}
		return false
	})
	if code := readiness(); code != http.StatusServiceUnavailable {
		t.Errorf("/readyz: %d", code)
	}
	st.Must(admin.ExecContext(t.Context(), `ALTER DATABASE `+name+` RESET default_transaction_read_only`))(t)
	market := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
	market.Check(t, s.Client, market.Start(t, s.Client, "", nil).GetId())
	st.Eventually(t, "it is ready", func() bool { return readiness() == http.StatusOK })
}

func TestTheConnectionsOfABurstAreGivenBack(t *testing.T) {
	location := st.Postgres(t)
	s := st.Start(t, location, nil)
	admin := connect(t, location)
	admin.SetMaxOpenConns(1)
	connections := func() (count int) {
		const query = `SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'`
		if err := admin.QueryRowContext(t.Context(), query).Scan(&count); err != nil {
			t.Fatal(err)
		}
		return count
	}
	burst := make([]func() error, 100)
	for i := range burst {
		burst[i] = func() error {
			_, err := s.ListMatches(t.Context(), &pb.ListMatchesRequest{})
			return err
		}
	}
	st.Eventually(t, "the pool is full", func() bool { return parallel.All(burst...) == nil && connections() >= 10 })
	if got := connections(); got > 11 {
		t.Errorf("it took %d connections", got)
	}
	st.Eventually(t, "few are left", func() bool { return connections() <= 5 })
}
