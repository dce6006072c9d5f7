package store_test

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd"
	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/results"
	"github.com/matchd/matchd/internal/store/verify"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// The calls themselves are tested through the server, on both databases.

// open opens a store with no workers, whose leases lapse at once.
func open(t *testing.T, location string) (*store.Store, error) {
	t.Helper()
	s, err := store.Open(t.Context(), database.Config{Database: location, Lease: time.Millisecond, Log: zap.NewNop()})
	if err != nil {
		return nil, err
	}
	t.Cleanup(s.Close)
	return s, nil
}

// connect opens a database behind the store's back.
func connect(t *testing.T, location string) *sql.DB {
	t.Helper()
	driver := "pgx"
	if !strings.Contains(location, "://") {
		driver = "sqlite"
		location = (&url.URL{Scheme: "file", Path: location, RawQuery: "_pragma=busy_timeout(30000)"}).String()
	}
	db := st.Must(sql.Open(driver, location))(t)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func execute(t *testing.T, location, statements string) {
	t.Helper()
	db := connect(t, location)
	defer func() { _ = db.Close() }()
	st.Must(db.ExecContext(t.Context(), statements))(t)
}

// timeUntilDue returns how long the only match has until its lease or its wait for answers ends.
func timeUntilDue(t *testing.T, location string) time.Duration {
	t.Helper()
	var dueAt int64
	if err := connect(t, location).QueryRowContext(t.Context(), `SELECT due_at FROM matches`).Scan(&dueAt); err != nil {
		t.Fatal(err)
	}
	return time.Until(time.UnixMilli(dueAt))
}

// This fixture is that of format 3 with a season, in which two students want one place. The one who got it has withdrawn, and no round
// has counted that yet.
func TestASeasonOfFormat5GoesOn(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		restoreFixture(t, location, "format5")
		s := st.Start(t, location, nil)
		ctx := t.Context()
		token := "link_ZBZRONW53ODQO4M5TGENO3MYHW"
		if strings.Contains(location, "://") {
			token = "link_JZKZ6Z2HCCCMMC4A6TML3T2YJ2"
		}
		other := st.Dial(t, s.GRPC, client.Options{Token: token})
		place := func() string {
			return st.Must(other.Seasons.GetMe(ctx, &pb.GetMeRequest{}))(t).GetAssignment().GetHospital()
		}
		if got := place(); got != "tides" {
			t.Errorf("the first round gave %q", got)
		}

		round := st.Must(s.Seasons.CreateRound(ctx, &pb.CreateRoundRequest{Id: "spring"}))(t)
		st.Must(s.Wait(ctx, round.GetMatchId(), nil))(t)
		st.Must(s.Seasons.PublishRound(ctx, &pb.PublishRoundRequest{Id: "spring", Number: 2}))(t)
		if got := place(); got != "kelp" {
			t.Errorf("the second round gave %q", got)
		}
		if report := st.Must(verify.Database(ctx, location))(t); report.Seasons != 1 || len(report.Damage) > 0 {
			t.Errorf("got %+v", report)
		}
	})
}

// In this fixture the committee of kelp has left an order. That of moss has taken back its answer, and has been given a second token.
func TestACorrectedMatchOfFormat6GoesOn(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		restoreFixture(t, location, "format6")
		s := st.Start(t, location, nil)
		ctx := t.Context()
		token := "host_NK3S4W4W7MLVDISJEEVIK3PGPS"
		if strings.Contains(location, "://") {
			token = "host_QRGG2BOAO3MVTZCZX4S5UBBWUL"
		}
		moss := st.Dial(t, s.GRPC, client.Options{Token: token})
		takesTheLast := matchd.Preferences{Choose: func(doctors, _ []string) []string { return doctors[len(doctors)-1:] }}
		if err := moss.Host(ctx, "m", "moss", takesTheLast); err != nil {
			t.Fatal(err)
		}
		match := st.Must(s.Wait(ctx, "m", nil))(t)
		got := mt.MatchingOf(st.Must(client.Collect(s.Assignments(ctx, "m")))(t))
		if want := (mt.Matching{"b": "kelp", "d": "moss"}); !maps.Equal(got, want) || match.GetLabels().GetName() != "Spring" {
			t.Errorf("got %v and %v", got, match.GetLabels())
		}
		if report := st.Must(verify.Database(ctx, location))(t); len(report.Damage) > 0 {
			t.Errorf("got %+v", report)
		}
	})
}

// restoreFixture fills an empty database from the files of one format in testdata.
func restoreFixture(t *testing.T, location, name string) {
	t.Helper()
	if strings.Contains(location, "://") {
		execute(t, location, string(mt.Read(t, "testdata/"+name+".sql")))
	} else if err := os.WriteFile(location, mt.Read(t, "testdata/"+name+".db"), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestReplicasMayStartTogetherButNotOnANewerDatabase(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		start := func() error {
			_, err := open(t, location)
			return err
		}
		if err := parallel.All(start, start, start, start); err != nil {
			t.Fatal(err)
		}
		execute(t, location, `INSERT INTO matchd_migrations (version_id, is_applied) VALUES (999, true)`)
		if err := start(); !errors.Is(err, database.ErrNewer) {
			t.Errorf("got %v", err)
		}
	})
}

func TestAPasswordIsInNoError(t *testing.T) {
	for _, location := range []string{
		"postgres://u:a-password@127.0.0.1:port/db",
		"postgres:/u:a-password@127.0.0.1/db",
		"mysql://u:a-password@127.0.0.1/db",
		"host=127.0.0.1 password=a-password",
	} {
		t.Chdir(t.TempDir())
		if _, err := open(t, location); err == nil || strings.Contains(err.Error(), "a-password") {
			t.Errorf("%s: got %v", location, err)
		}
	}
}

// takeJobs leaves every job as it would be if a worker had taken it and died.
const takeJobs = `UPDATE river_job SET state = 'running'`

// leaveQueuedMatch stores the match "m", which no worker has taken.
func leaveQueuedMatch(t *testing.T, location string, callbacks int) *st.Market {
	t.Helper()
	s := st.Start(t, location, func(c *server.Config) {
		c.Workers = 0
		c.Lease = time.Second
	})
	market := st.NewMarket(t, synth.Config{Doctors: 20}, callbacks)
	market.Start(t, s.Client, "m", nil)
	s.Stop()
	return market
}

func TestOnlyTheFirstOfTwoRunsWritesItsResult(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveQueuedMatch(t, location, 0)
		s := st.Must(open(t, location))(t)
		ctx := t.Context()
		key := st.Must(s.Match(ctx, "m"))(t).Key

		first := st.Must(s.Claim(ctx, key))(t)
		if again := st.Must(s.Claim(ctx, key))(t); again != nil {
			t.Fatal("a running match was claimed")
		}

		// The first run seems to have died, so the match goes to a second.
		execute(t, location, takeJobs)
		st.Eventually(t, "the lease lapses", func() bool {
			rescued, _, err := s.Rescue(ctx, func(int64) bool { return false }, 1, nil)
			return st.Must(rescued, err)(t) == 1
		})
		second := st.Must(s.Claim(ctx, key))(t)
		firstHolds := st.Must(s.Heartbeat(ctx, first, nil))(t)
		secondHolds := st.Must(s.Heartbeat(ctx, second, nil))(t)
		if firstHolds || !secondHolds {
			t.Error("the lease is not with the second run")
		}

		// Both runs finish, and only the one that does so first is stored.
		finish := func(run *matches.Match, item string) bool {
			result := map[results.List][][]byte{results.Assignments: {[]byte(item)}}
			return st.Must(s.Finish(ctx, run, &pb.Match{State: pb.State_STATE_SUCCEEDED}, result))(t)
		}
		if !finish(first, "first") {
			t.Error("the first result was refused")
		}
		if finish(second, "second") {
			t.Error("the second result was taken")
		}
		items, _, err := s.Items(ctx, key, results.Assignments, database.Page{Size: 10})
		if err != nil || fmt.Sprintf("%s", items) != "[first]" {
			t.Errorf("stored %s, %v", items, err)
		}
	})
}

func TestAJobTakenByAWorkerThatDiedBeforeItsClaimIsRescued(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		market := leaveQueuedMatch(t, location, 0)
		execute(t, location, takeJobs)
		market.Check(t, st.Start(t, location, nil).Client, "m")
	})
}

func TestAMatchThatKeepsLosingWorkersFails(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveQueuedMatch(t, location, 0)
		execute(t, location, takeJobs)
		// The match is running, and has lost as many workers as --max-rescues allows by default.
		execute(t, location, fmt.Sprintf(`UPDATE matches SET state = %d, rescues = 20`, pb.State_STATE_RUNNING))

		failure := st.Await(t, st.Start(t, location, nil).Client, "m", pb.State_STATE_FAILED).GetError()
		if !strings.Contains(failure.GetMessage(), "--max-rescues") {
			t.Errorf("got %v", failure)
		}
	})
}

func TestALockHeldByAFrozenReplicaStopsNoOtherRescue(t *testing.T) {
	location := st.Postgres(t)
	market := leaveQueuedMatch(t, location, 0)
	s := st.Start(t, location, func(c *server.Config) {
		c.Workers = 0
		c.Lease = time.Second
	})
	market.Start(t, s.Client, "other", nil)
	s.Stop()
	execute(t, location, takeJobs)

	frozen := st.Must(pgx.Connect(t.Context(), location))(t)
	defer func() { _ = frozen.Close(t.Context()) }()
	st.Must(frozen.Exec(t.Context(), `BEGIN; SELECT 1 FROM matches WHERE id = 'm' FOR UPDATE`))(t)
	market.Check(t, st.Start(t, location, nil).Client, "other")
}

func TestDamageFailsThatMatchAlone(t *testing.T) {
	for _, damage := range []string{
		`DELETE FROM hosts`,
		`UPDATE instance_parts SET data = CAST(replace(data, 'd19', 'd91') AS BLOB)`,
	} {
		location := st.SQLite(t)
		leaveQueuedMatch(t, location, 1)
		execute(t, location, damage)
		s := st.Start(t, location, nil)
		if failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError(); failure.GetReason() != "DAMAGED" {
			t.Errorf("%s: got %v", damage, failure)
		}

		market := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
		market.Check(t, s.Client, market.Start(t, s.Client, "", nil).GetId())
	}
}

func TestALargeMatchIsCutToFit(t *testing.T) {
	location := st.SQLite(t)
	leaveQueuedMatch(t, location, 0)
	s := st.Must(open(t, location))(t)
	match := st.Must(s.Match(t.Context(), "m"))(t)

	tenMegabytes := slices.Repeat([]string{strings.Repeat("h", 200)}, 50_000)
	huge := &pb.Match{State: pb.State_STATE_SUCCEEDED, Stability: &pb.Stability{Unproved: tenMegabytes}}
	st.Must(s.Finish(t.Context(), match, huge, nil))(t)

	got := st.Must(s.Match(t.Context(), "m"))(t).Message
	if proto.Size(got) > 1<<20 || !got.GetTruncated() || len(got.GetStability().GetUnproved()) == 0 {
		t.Errorf("got %d bytes, truncated %v", proto.Size(got), got.GetTruncated())
	}
}

// fixtureMarket has the matching of every match in the fixtures.
var fixtureMarket = st.Market{Want: mt.Matching{"d1": "city", "d2": "mercy", "d3": "city", "d4": "valley", "d5": "mercy"}}

// fixtureHost answers for "mercy", the fixtures' callback hospital.
func fixtureHost(t *testing.T) *callback.SpecHost {
	t.Helper()
	spec := mt.Compile(t, mt.Parse(t, string(mt.Read(t, "testdata/format1-mercy.json"))))
	options := st.Must(solver.Resolve(nil, limits.Default()))(t)
	return st.Must(callback.NewSpecHost(spec, 0, options))(t)
}

// The fixtures were written by the first release and must never change. Each holds the example
// markets with four matches: two that succeeded, one that waits with some answers in, and one queued.
func TestFormat1Opens(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		restoreFixture(t, location, "format1")
		s := st.Start(t, location, nil)
		ctx := t.Context()

		// Answer the rest of the waiting match's queries.
		if err := s.Host(ctx, "waiting", "mercy", fixtureHost(t)); err != nil {
			t.Fatal(err)
		}

		for id, reason := range map[string]pb.Rejection_Reason{
			"plain":   pb.Rejection_REASON_SEATS_FILLED,
			"queued":  pb.Rejection_REASON_SEATS_FILLED,
			"private": pb.Rejection_REASON_BETTER_WITHOUT,
			"waiting": pb.Rejection_REASON_BETTER_WITHOUT,
		} {
			match := fixtureMarket.Check(t, s.Client, id)
			rejection := st.Must(s.Explain(ctx, &pb.ExplainRequest{Id: id, Doctor: "d6"}))(t).GetRejections()[0]
			if rejection.GetReason() != reason || match.GetOptions().GetSeed() != "format 1" {
				t.Errorf("%s: %v in %v", id, rejection, match)
			}

			// The journal may hold more than was counted, since a later release may ask other queries.
			asked := match.GetQueries().GetVerify() + match.GetQueries().GetCompare()
			journal := st.Must(client.Collect(s.Journal(ctx, id)))(t)
			if int64(len(journal)) < asked {
				t.Errorf("%s: %d queries in the journal, and %d counted", id, len(journal), asked)
			}
		}
	})
}

// Each later fixture is the one before migrated, with more matches of the private market. Format 2 adds "new", which has
// succeeded, and "new-waiting". Format 3 adds "third-waiting", on an instance of its own. They must never change either.
func TestLaterFormatsOpen(t *testing.T) {
	for fixture, private := range map[string][]string{
		"format2": {"private", "waiting", "new", "new-waiting"},
		"format3": {"private", "waiting", "new", "new-waiting", "third-waiting"},
	} {
		t.Run(fixture, func(t *testing.T) {
			st.EachDatabase(t, func(t *testing.T, location string) {
				restoreFixture(t, location, fixture)
				s := st.Start(t, location, nil)
				for _, id := range private {
					if err := s.Host(t.Context(), id, "mercy", fixtureHost(t)); err != nil {
						t.Fatal(err)
					}
					fixtureMarket.Check(t, s.Client, id)
				}
				const plain = 2
				if report := st.Must(verify.Database(t.Context(), location))(t); report.Results != plain+len(private) || len(report.Damage) > 0 {
					t.Errorf("got %+v", report)
				}
			})
		})
	}
}
