package cli

import (
	"bytes"
	"compress/gzip"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/parallel"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// These tests hold this commit to what each release wrote. testdata/releases/record says how it was made.

// recordedSeed is the seed of every recorded match.
const recordedSeed = "recorded"

// recorded returns the files of every release that match a pattern.
func recorded(t *testing.T, pattern string) []string {
	t.Helper()
	paths := st.Must(filepath.Glob(filepath.Join("testdata", "releases", "*", pattern)))(t)
	if len(paths) == 0 {
		t.Fatalf("no release has %s", pattern)
	}
	return paths
}

func linesOf(t *testing.T, path string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(string(mt.Read(t, path))), "\n")
}

func unzip(t *testing.T, path string) []byte {
	t.Helper()
	return st.Must(io.ReadAll(st.Must(gzip.NewReader(bytes.NewReader(mt.Read(t, path))))(t)))(t)
}

func TestReleasedExamplesKeepTheirDigestsAndResults(t *testing.T) {
	for _, digestFile := range recorded(t, "examples/*.digest") {
		name := strings.TrimSuffix(digestFile, ".digest")
		input := name
		if _, err := os.Stat(name); err != nil {
			input = name + ".json"
		}
		got := st.Must(exec.CommandContext(t.Context(), "matchd", "check", input).Output())(t)
		if want := mt.Read(t, digestFile); !bytes.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", input, got, want)
		}
		for _, resultFile := range st.Must(filepath.Glob(name + ".*.csv"))(t) {
			proposer := strings.TrimSuffix(strings.TrimPrefix(resultFile, name+"."), ".csv")
			solve := exec.CommandContext(t.Context(), "matchd", "solve", input, "--seed", recordedSeed, "--proposer", proposer, "--format", "csv")
			if got := st.Must(solve.Output())(t); !bytes.Equal(got, mt.Read(t, resultFile)) {
				t.Errorf("%s: got\n%s", resultFile, got)
			}
		}
	}
}

func TestReleasedFlagsRemain(t *testing.T) {
	root := NewRoot()
	for _, path := range recorded(t, "flags.txt") {
		for _, line := range linesOf(t, path) {
			name, flag, _ := strings.Cut(line, " ")
			command, _, err := root.Find([]string{name})
			if err != nil || flag != "help" && command.Flags().Lookup(flag) == nil {
				t.Errorf("matchd %s --%s is gone", name, flag)
			}
		}
	}
}

func TestReleasedJournalsReplay(t *testing.T) {
	for _, path := range recorded(t, "journals/*") {
		// A replay of an unstable match exits with 3, so go by what it says.
		output, _ := exec.CommandContext(t.Context(), "matchd", "replay", path).CombinedOutput()
		if !bytes.Contains(output, []byte("to the same matching as stored")) {
			t.Errorf("%s: %s", path, output)
		}
	}
}

// The search counts its moves, so a change to any number of its tuning shows here even if the matching comes out the same.
func TestReleasedSearchesReplayMoveForMove(t *testing.T) {
	for _, path := range recorded(t, "searched/*") {
		data := unzip(t, path)
		want := &pb.Journal{}
		if err := proto.Unmarshal(data, want); err != nil {
			t.Fatal(err)
		}
		replay := exec.CommandContext(t.Context(), "matchd", "replay", "-", "--format", "json")
		replay.Stdin = bytes.NewReader(data)
		output, _ := replay.Output() // It exits with 3 if the match was unstable, and prints nothing if the matching differs.
		got := &pb.Match{}
		if err := protojson.Unmarshal(output, got); err != nil {
			t.Errorf("%s does not replay to the same matching: %v", path, err)
			continue
		}
		if !proto.Equal(got.GetSummary(), want.GetMatch().GetSummary()) || !proto.Equal(got.GetStability(), want.GetMatch().GetStability()) {
			t.Errorf("%s: got %v, %v; want %v", path, got.GetSummary(), got.GetStability(), want.GetMatch().GetSummary())
		}
	}
}

func TestReleasedRoundsKeepTheirResults(t *testing.T) {
	for _, path := range recorded(t, "commands.txt") {
		for _, line := range linesOf(t, path) {
			words := strings.Fields(line)
			command := exec.CommandContext(t.Context(), "matchd", words[1:]...)
			command.Dir = filepath.Dir(path)
			if got := st.Must(command.Output())(t); !bytes.Equal(got, mt.Read(t, filepath.Join(command.Dir, words[0]))) {
				t.Errorf("%s: %s: got\n%s", path, line, got)
			}
		}
	}
}

func TestReleasedDatabasesOpenAndResume(t *testing.T) {
	for _, requests := range recorded(t, "requests.jsonl") {
		release := filepath.Dir(requests)
		st.EachDatabase(t, func(t *testing.T, database string) {
			restore(t, release, database)
			s := st.Start(t, database, nil)
			for _, line := range linesOf(t, filepath.Join(release, "instances.jsonl")) {
				st.Must(s.CreateInstance(t.Context(), mt.Parse(t, line)))(t)
			}
			for _, line := range linesOf(t, requests) {
				request := &pb.CreateMatchRequest{}
				if err := protojson.Unmarshal([]byte(line), request); err != nil {
					t.Fatal(err)
				}
				checkReleasedMatch(t, s, release, request)
			}
			_, metrics := st.HTTP(t, "GET", "http://"+s.Metrics+"/metrics", "")
			for _, metric := range linesOf(t, filepath.Join(release, "metrics.txt")) {
				isOfTheDisk := strings.HasPrefix(metric, "matchd_disk_free_ratio") // which a server knows only of SQLite
				if !strings.Contains(metrics, "# TYPE "+metric) && (!isOfTheDisk || !strings.Contains(database, "://")) {
					t.Errorf("the metric %s is gone", metric)
				}
			}
		})
	}
}

// restore puts a release's data into an empty database.
func restore(t *testing.T, release, database string) {
	t.Helper()
	if !strings.Contains(database, "://") {
		if err := os.WriteFile(database, unzip(t, filepath.Join(release, "sqlite.db.gz")), 0o600); err != nil {
			t.Fatal(err)
		}
		return
	}
	connection := st.Must(pgx.Connect(t.Context(), database))(t)
	defer func() { _ = connection.Close(t.Context()) }()
	st.Must(connection.Exec(t.Context(), string(unzip(t, filepath.Join(release, "postgres.sql.gz")))))(t)
}

// checkReleasedMatch repeats a match's create, finishes the match if it was left waiting, and reads it back.
func checkReleasedMatch(t *testing.T, s *st.Server, release string, request *pb.CreateMatchRequest) {
	t.Helper()
	ctx := t.Context()
	id := request.GetId()
	finishedID, waiting := strings.CutSuffix(id, "-waiting")
	repeated := st.Must(s.CreateMatch(ctx, request))(t)
	if len(repeated.GetHostTokens()) > 0 || waiting != (repeated.GetState() == pb.State_STATE_WAITING) {
		t.Fatalf("%s: a repeated create gave %v", id, repeated)
	}
	if waiting {
		host := func(hospital string) func() error {
			return exec.CommandContext(ctx, "matchd", "host", filepath.Join(release, "specs.json"),
				"--server", s.GRPC, "--seed", recordedSeed, "--match", id, "--hospital", hospital).Run
		}
		if err := parallel.All(host("h0"), host("h1")); err != nil {
			t.Fatalf("%s: %v", id, err)
		}
	}

	want := &pb.Journal{}
	if err := proto.Unmarshal(mt.Read(t, filepath.Join(release, "journals", finishedID+".binpb")), want); err != nil {
		t.Fatal(err)
	}
	match := st.Must(s.Wait(ctx, id, nil))(t)
	got := mt.MatchingOf(st.Must(client.Collect(s.Assignments(ctx, id)))(t))
	if !maps.Equal(got, mt.MatchingOf(want.GetMatch().GetAssignments())) ||
		match.GetStability().GetVerdict() != want.GetMatch().GetStability().GetVerdict() {
		t.Errorf("%s: got %v, %v", id, got, match.GetStability())
	}
	if entries := st.Must(client.Collect(s.Journal(ctx, id)))(t); len(entries) != len(want.GetEntries()) {
		t.Errorf("%s: the journal has %d entries, want %d", id, len(entries), len(want.GetEntries()))
	}
	for _, doctor := range slices.Sorted(maps.Keys(got)) {
		explanation := st.Must(s.Explain(ctx, &pb.ExplainRequest{Id: id, Doctor: doctor}))(t)
		if explanation.GetAssignment().GetHospital() != got[doctor] {
			t.Errorf("%s: got %v", id, explanation)
		}
	}
}
