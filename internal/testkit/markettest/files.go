package markettest

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
)

// Parse returns the instance in some JSON.
func Parse(tb testing.TB, text string) *pb.Instance {
	tb.Helper()
	instance := &pb.Instance{}
	if err := protojson.Unmarshal([]byte(text), instance); err != nil {
		tb.Fatal(err)
	}
	return instance
}

// Compile compiles a valid instance.
func Compile(tb testing.TB, instance *pb.Instance) *market.Market {
	tb.Helper()
	m, err := market.Compile(instance, limits.Default())
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// Root returns a path from the top of the repository.
func Root(path string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..", path)
}

// Shared returns a path in the folder of outside data beside the repository, or skips the test.
func Shared(tb testing.TB, path string) string {
	tb.Helper()
	full := Root(filepath.Join("..", "shared", path))
	if _, err := os.Stat(full); err != nil {
		tb.Skipf("the outside data %s is not here", path)
	}
	return full
}

// Read returns a file's content.
func Read(tb testing.TB, path string) []byte {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}
