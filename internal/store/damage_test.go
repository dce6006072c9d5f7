package store_test

import (
	"bytes"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/verify"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// leaveResult stores the match "m" of the instance "i", which has succeeded with one host's answers.
func leaveResult(t *testing.T, location string) {
	t.Helper()
	s := st.Start(t, location, nil)
	market := st.NewMarket(t, synth.Config{Doctors: 20, Hospitals: 4, Choices: 3}, 1)
	market.Instance.Id = "i"
	market.Start(t, s.Client, "m", nil)
	if err := s.Host(t.Context(), "m", "h0", market.Oracle(t, 0)); err != nil {
		t.Fatal(err)
	}
	market.Check(t, s.Client, "m")
	s.Stop()
}

// flipBit flips a bit of one value in a column, and returns the function that flips it back.
func flipBit(t *testing.T, db *sql.DB, table, column string, random *rand.Rand) (undo func()) {
	t.Helper()
	var value []byte
	if err := db.QueryRowContext(t.Context(), fmt.Sprintf(`SELECT %s FROM %s ORDER BY 1 LIMIT 1`, column, table)).Scan(&value); err != nil {
		t.Fatal(err)
	}
	flipped := bytes.Clone(value)
	flipped[random.IntN(len(value))] ^= 1 << random.IntN(8)
	update := fmt.Sprintf(`UPDATE %s SET %s = $1 WHERE %[2]s = $2`, table, column)
	st.Must(db.ExecContext(t.Context(), update, flipped, value))(t)
	return func() { st.Must(db.ExecContext(t.Context(), update, value, flipped))(t) }
}

// readEverything returns the first error from reading what leaveResult has stored.
func readEverything(t *testing.T, s *st.Server) error {
	t.Helper()
	ctx := t.Context()
	if _, err := client.Collect(s.Assignments(ctx, "m")); err != nil {
		return err
	}
	if _, err := client.Collect(s.HospitalResults(ctx, "m")); err != nil {
		return err
	}
	if _, err := client.Collect(s.Journal(ctx, "m")); err != nil {
		return err
	}
	_, err := st.Must(s.DownloadInstance(ctx, &pb.DownloadInstanceRequest{Id: "i", Binary: true}))(t).Recv()
	return err
}

func TestEveryFlippedBitIsRefusedAndFoundByVerify(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveResult(t, location)
		s := st.Start(t, location, nil)
		db := connect(t, location)
		ctx := t.Context()
		random := rand.New(rand.NewPCG(1, 1))
		for _, place := range []string{
			"result_parts.data", "matches.message", "matches.request", "queries.answer", "queries.query", "instances.info", "instance_parts.data",
		} {
			table, column, _ := strings.Cut(place, ".")
			if table == "result_parts" { // so that the part is one that the calls above read
				st.Must(db.ExecContext(ctx, `DELETE FROM result_parts WHERE list = 'rejections'`))(t)
			}
			for range 10 {
				undo := flipBit(t, db, table, column, random)
				if message := status.Convert(readEverything(t, s)).Message(); !strings.Contains(message, "damaged; restore") {
					t.Fatalf("%s: got %q", place, message)
				}
				if report := st.Must(verify.Database(ctx, location))(t); len(report.Damage) == 0 {
					t.Fatalf("%s: verify found nothing", place)
				}
				undo()
			}
		}
		if report := st.Must(verify.Database(ctx, location))(t); len(report.Damage) > 0 || report.Answers == 0 || report.Results != 1 {
			t.Errorf("with every bit back: %+v", report)
		}
		st.Must(db.ExecContext(ctx, `DELETE FROM queries WHERE key = (SELECT max(key) FROM queries)`))(t)
		if err := readEverything(t, s); !strings.Contains(status.Convert(err).Message(), "journal is damaged") {
			t.Errorf("with an answer missing: %v", err)
		}
		st.Must(db.ExecContext(ctx, `DELETE FROM result_parts WHERE list = 'assignments'`))(t)
		if err := readEverything(t, s); !strings.Contains(status.Convert(err).Message(), "result is damaged") {
			t.Errorf("with a part missing: %v", err)
		}
	})
}

func TestADamagedMatchIsNeverRunAndCanBeListedAndDeleted(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveQueuedMatch(t, location, 0)
		db := connect(t, location)
		var message []byte
		if err := db.QueryRowContext(t.Context(), `SELECT message FROM matches`).Scan(&message); err != nil {
			t.Fatal(err)
		}
		const optionsWithTheSeedX = "\x32\x03\x1a\x01x" // which merge into those that it has
		st.Must(db.ExecContext(t.Context(), `UPDATE matches SET message = $1`, append(message, optionsWithTheSeedX...)))(t)

		s := st.Start(t, location, nil)
		market := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
		market.Check(t, s.Client, market.Start(t, s.Client, "", nil).GetId())
		listed := st.Must(s.ListMatches(t.Context(), &pb.ListMatchesRequest{}))(t).GetMatches()
		if len(listed) != 2 || listed[0].GetId() != "m" || listed[0].GetError().GetReason() != "DAMAGED" {
			t.Errorf("listed %v", listed)
		}
		st.Must(s.DeleteMatch(t.Context(), &pb.DeleteMatchRequest{Id: "m"}))(t)
	})
}

func TestAFileThatIsCutShortSaysToRestore(t *testing.T) {
	location := st.SQLite(t)
	leaveResult(t, location)
	whole := mt.Read(t, location)
	for name, content := range map[string][]byte{
		"one byte": whole[:1], "one page": whole[:4096], "all but a page": whole[:len(whole)-4096],
		"all but a byte": whole[:len(whole)-1], "another kind of file": bytes.Repeat([]byte("text"), 1024),
	} {
		cut := st.SQLite(t)
		if err := os.WriteFile(cut, content, 0o600); err != nil {
			t.Fatal(err)
		}
		_, verifyErr := verify.Database(t.Context(), cut)
		_, openErr := open(t, cut)
		for _, err := range []error{verifyErr, openErr} {
			if database.CauseOf(err) != database.Damaged || !strings.Contains(err.Error(), "restore") {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func TestDamageThatNoChecksumCoversIsFound(t *testing.T) {
	location := st.SQLite(t)
	leaveResult(t, location)
	whole := mt.Read(t, location)
	var page, pageSize int
	const findIndex = `SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = 'sqlite_autoindex_hosts_2'`
	db := connect(t, location)
	if err := db.QueryRowContext(t.Context(), findIndex).Scan(&page, &pageSize); err != nil {
		t.Fatal(err)
	}
	whole[page*pageSize-1] ^= 1 // the last letter of the hospital's id in that index
	hidden := st.SQLite(t)
	if err := os.WriteFile(hidden, whole, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := open(t, hidden); database.CauseOf(err) != database.Damaged {
		t.Errorf("with a damaged index: %v", err)
	}
	execute(t, location, `UPDATE river_queue SET created_at = 'p026'`)
	if damage := st.Must(verify.Database(t.Context(), location))(t).Damage; len(damage) != 1 {
		t.Errorf("with a damaged queue: %v", damage)
	}
}

func TestAnExtensionHoldsForAReplicaOfFormat1(t *testing.T) {
	location := st.SQLite(t)
	s := st.Start(t, location, nil)
	st.NewMarket(t, synth.Config{Doctors: 20}, 1).Start(t, s.Client, "m", &pb.Options{AnswerTimeout: durationpb.New(time.Minute)})
	st.Await(t, s.Client, "m", pb.State_STATE_WAITING)
	st.Must(s.ExtendMatch(t.Context(), &pb.ExtendMatchRequest{Id: "m", AnswerTimeout: durationpb.New(time.Hour)}))(t)
	if left := timeUntilDue(t, location); left.Round(time.Hour) != time.Hour {
		t.Errorf("it would fail the match in %s", left)
	}
}

func TestVerifyAuditsADatabaseOfFormat1AndLeavesItSo(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		restoreFixture(t, location, "format1")
		if report := st.Must(verify.Database(t.Context(), location))(t); report.Results != 2 || len(report.Damage) > 0 {
			t.Errorf("got %+v", report)
		}
		swap := `UPDATE result_parts SET data = CAST(replace(data, 'd6', 'd7') AS BLOB)`
		if strings.Contains(location, "://") {
			swap = `UPDATE result_parts SET data = decode(replace(encode(data, 'escape'), 'd6', 'd7'), 'escape')`
		}
		execute(t, location, swap)
		if report := st.Must(verify.Database(t.Context(), location))(t); report.Format != 1 || len(report.Damage) != 2 {
			t.Errorf("got %+v", report)
		}
	})
}

func TestTheMigrationGivesWhatIsStoredItsChecksums(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		restoreFixture(t, location, "format1")
		st.Must(open(t, location))(t)
		db := connect(t, location)
		random := rand.New(rand.NewPCG(2, 2))
		for _, table := range []string{"result_parts", "instance_parts"} {
			undo := flipBit(t, db, table, "data", random)
			if damage := st.Must(verify.Database(t.Context(), location))(t).Damage; !strings.Contains(fmt.Sprint(damage), "checksum") {
				t.Errorf("%s: got %v", table, damage)
			}
			undo()
		}
		execute(t, location, `UPDATE queries SET answer = NULL`)
		if damage := st.Must(verify.Database(t.Context(), location))(t).Damage; len(damage) != 2 {
			t.Errorf("with the answers lost: %v", damage)
		}
	})
}

// During a rollout, replicas of format 1 go on with their own statements.
func TestAReplicaOfFormat1MayEndANewMatchButNotRunIt(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveQueuedMatch(t, location, 0)
		claim := fmt.Sprintf(`UPDATE matches SET state = %d, attempt = attempt + 1`, pb.State_STATE_RUNNING)
		_, err := connect(t, location).ExecContext(t.Context(), claim)
		if err == nil || !strings.Contains(err.Error(), "needs_a_newer_matchd") {
			t.Errorf("its claim gave %v", err)
		}
		execute(t, location, fmt.Sprintf(`UPDATE matches SET state = %d, ended_at = 1`, pb.State_STATE_CANCELLED))
		if got := st.Must(st.Must(open(t, location))(t).Match(t.Context(), "m"))(t); got.Message.GetState() != pb.State_STATE_CANCELLED {
			t.Errorf("got %v", got.Message)
		}
	})
}

func TestWhatIsDeletedIsNoLongerInTheFiles(t *testing.T) {
	location := st.SQLite(t)
	holds := func(text string) bool {
		log, _ := os.ReadFile(location + "-wal")
		return bytes.Contains(append(mt.Read(t, location), log...), []byte(text))
	}
	restoreFixture(t, location, "format1")
	execute(t, location, `CREATE TABLE old (text); INSERT INTO old VALUES ('deleted-long-ago'); DROP TABLE old`)
	if !holds("deleted-long-ago") {
		t.Fatal("the fixture has no leftover")
	}
	s := st.Start(t, location, nil)
	for _, size := range []int{2, 3000} { // within a page, and over many
		instance := mt.Parse(t, `{"id": "i", "hospitals": [{"id": "h", "oracle": {"callback": {"answers": ["ANSWER_CHOOSE"]}}}]}`)
		for d := range size {
			instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint("confidential-", d), Ranking: []string{"h"}})
		}
		st.Must(s.Upload(t.Context(), instance))(t)
		st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: "i"}))(t)
		takeFirst := client.Preferences{Choose: func(doctors, _ []string) []string { return doctors[:1] }}
		if err := s.Host(t.Context(), "m", "h", takeFirst); err != nil {
			t.Fatal(err)
		}
		st.Must(s.DeleteInstance(t.Context(), &pb.DeleteInstanceRequest{Id: "i", Force: true}))(t)
		// A read that is under way leaves the erasure to upkeep.
		st.Eventually(t, fmt.Sprint(size, " doctors are erased"), func() bool { return !holds("confidential-") && !holds("deleted-long-ago") })
	}
}

func TestDamageToCallbacksAndTokensIsFound(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveResult(t, location)
		s := st.Start(t, location, nil)
		db := connect(t, location)
		ctx := t.Context()
		wantDamage := func(what string, want bool) {
			t.Helper()
			if report := st.Must(verify.Database(ctx, location))(t); len(report.Damage) > 0 != want {
				t.Errorf("%s: verify found %q", what, report.Damage)
			}
		}

		random := rand.New(rand.NewPCG(1, 1))
		undo := flipBit(t, db, "instance_callbacks", "hospital", random)
		wantDamage("a callback", true)
		if _, err := s.CreateMatch(ctx, &pb.CreateMatchRequest{InstanceId: "i"}); !strings.Contains(status.Convert(err).Message(), "damaged") {
			t.Errorf("a new match: %v", err)
		}
		undo()

		flipBit(t, db, "hosts", "token_hash", random)
		wantDamage("a token", true)
		st.Must(s.ReplaceHostToken(ctx, &pb.ReplaceHostTokenRequest{Id: "m", Hospital: "h0"}))(t)
		wantDamage("a token that has been replaced", false)

		execute(t, location, `DELETE FROM instance_callbacks`)
		wantDamage("no callback", true)
		st.Must(s.CreateMatch(ctx, &pb.CreateMatchRequest{Id: "new", InstanceId: "i"}))(t)
		if failure := st.Await(t, s.Client, "new", pb.State_STATE_FAILED).GetError(); failure.GetReason() != "DAMAGED" {
			t.Errorf("its match failed with %v", failure)
		}
	})
}
