package source

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market/synth"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// writeRandomFile returns the path and the content of a new file.
func writeRandomFile(t *testing.T, size int) (path string, content []byte) {
	t.Helper()
	content = make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content) // which never fails
	path = filepath.Join(t.TempDir(), "market.binpb")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path, content
}

func TestALargeFileIsReadWholeWhereverItsLastPieceEnds(t *testing.T) {
	for _, size := range []int{0, 4<<20 - 1, 4 << 20, 4<<20 + 1, 7 << 20} {
		path, want := writeRandomFile(t, size)
		got, err := readLargeFile(path)
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("of %d bytes, got %d and %v", size, len(got), err)
		}
	}
}

func TestAFileThatShrinksWhileItIsReadIsRefused(t *testing.T) {
	path, _ := writeRandomFile(t, 99)
	file := st.Must(os.Open(path))(t)
	defer func() { _ = file.Close() }()
	err := readInPieces(file, make([]byte, 100), 16)
	if err == nil || err.Error() != path+": became shorter while it was read" {
		t.Errorf("got %v", err)
	}
}

func TestAMarketWrittenInPartsIsReadBackWhole(t *testing.T) {
	for _, config := range []synth.Config{
		{Doctors: 1},
		{Doctors: 600, Hospitals: 300, Choices: 3, With: []string{"supervisors"}},
		{Doctors: 600, Choices: 3, Oracle: "groups", With: []string{"couples"}},
	} {
		invented := st.Must(synth.New(config))(t)
		for _, name := range []string{"market.json", "market.binpb"} {
			path := filepath.Join(t.TempDir(), name)
			if err := terminal.WriteParts(path, invented.Parts); err != nil {
				t.Fatal(err)
			}
			got := &pb.Instance{}
			if err := ReadMessage(path, got); err != nil {
				t.Fatal(err)
			}
			if !proto.Equal(got, invented.Whole()) {
				t.Errorf("%s of %+v is another market", name, config)
			}
		}
	}
}
