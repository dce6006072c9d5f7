package cli

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// runWithInput runs the binary with some input, and returns all that it prints.
func runWithInput(t *testing.T, input []byte, args ...string) (output string, succeeded bool) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "matchd", args...)
	command.Stdin = bytes.NewReader(input)
	printed, err := command.CombinedOutput()
	return string(printed), err == nil
}

func TestRestoreTakesOnlyASoundBackupAndLosesNothing(t *testing.T) {
	t.Parallel()
	database := st.SQLite(t)
	r := launch(t, database, "")
	market := st.NewMarket(t, synth.Config{Doctors: 100}, 0)
	market.Start(t, r.Client, "before", nil)
	market.Check(t, r.Client, "before")
	backup := st.Must(exec.CommandContext(t.Context(), "matchd", "backup", "--database", database, "-").Output())(t)
	market.Start(t, r.Client, "after", nil)
	market.Check(t, r.Client, "after")

	refused := func(input []byte, want string, flags ...string) {
		t.Helper()
		output, succeeded := runWithInput(t, input, append([]string{"restore", "--database", database, "-"}, flags...)...)
		if succeeded || !strings.Contains(output, want) {
			t.Errorf("got %s, want %q", output, want)
		}
	}
	refused(backup, "a server is using it", "--replace")
	r.kill() // which leaves its latest commits in the log
	refused(backup, "give --replace")
	flipped := bytes.ReplaceAll(backup, []byte("d42"), []byte("d43"))
	for _, damaged := range [][]byte{nil, []byte("no database"), backup[:len(backup)/2], backup[:len(backup)-4096], flipped} {
		refused(damaged, "nothing was restored: the backup is damaged", "--replace")
	}

	if output, succeeded := runWithInput(t, backup, "restore", "--database", database, "--replace", "-"); !succeeded {
		t.Fatal(output)
	}
	others := st.Must(filepath.Glob(database + ".*"))(t)
	if len(others) != 1 || !strings.Contains(others[0], ".replaced-") {
		t.Fatalf("it left %q", others)
	}
	market.Check(t, launch(t, others[0], "").Client, "after")
	restored := launch(t, database, "")
	market.Check(t, restored.Client, "before")
	if _, err := restored.GetMatch(t.Context(), &pb.GetMatchRequest{Id: "after"}); status.Code(err) != codes.NotFound {
		t.Errorf("what came after the backup gives %v", err)
	}
}

func TestAFolderKeepsItsNewestBackupsAndWhateverElseItHas(t *testing.T) {
	t.Parallel()
	database := st.SQLite(t)
	launch(t, database, "")
	folder := t.TempDir()
	want := []string{filepath.Join(folder, "matchd-mine.db")}
	for _, name := range []string{want[0], filepath.Join(folder, "matchd-20200101T000000.000Z.db.partial")} {
		st.Must(0, os.WriteFile(name, nil, 0o600))(t)
	}
	var made []string
	for range 3 {
		output, _ := runWithInput(t, nil, "backup", "--database", database, "--keep", "2", folder)
		made = append(made, strings.TrimSpace(output))
	}
	if got := st.Must(filepath.Glob(filepath.Join(folder, "*")))(t); !slices.Equal(got, append(made[1:], want...)) {
		t.Errorf("it has %q after %q", got, made)
	}
	if output, succeeded := runWithInput(t, nil, "restore", "--database", st.SQLite(t), made[2]); !succeeded {
		t.Error(output)
	}
}
