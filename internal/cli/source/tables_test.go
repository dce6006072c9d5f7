package source

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/limits"
)

func TestATableThatIsTooLargeIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "students.csv")
	// It is all a hole, and takes no room. To read it would take more memory than there is.
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, 1<<40)); err != nil {
		t.Fatal(err)
	}
	_, err := ReadSources([]File{{Path: path, Name: "students.csv"}})
	if !errors.As(err, new(*limits.Error)) || !strings.Contains(err.Error(), "students.csv") {
		t.Errorf("got %v", err)
	}
}
