package tables_test

import (
	"encoding/json"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/testkit/markettest"
)

// solveFiles solves the market in the files that some patterns match, with no option and with ties as listed.
// It returns the hospital of each doctor who is placed.
func solveFiles(t *testing.T, patterns ...string) map[string]string {
	t.Helper()
	var list []*pb.TableFile
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		must(t, err)
		for _, path := range paths {
			list = append(list, &pb.TableFile{Name: filepath.Base(path), Content: markettest.Read(t, path)})
		}
	}
	read, err := tables.Read(t.Context(), list, nil, limits.Default())
	must(t, err)

	options, err := solver.Resolve(&pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED}, limits.Default())
	must(t, err)
	result, err := solver.Solve(t.Context(), markettest.Compile(t, read.GetInstance()), options, nil)
	must(t, err)
	match, err := result.Match()
	must(t, err)
	if match.GetStability().GetVerdict() != pb.Verdict_VERDICT_STABLE {
		t.Errorf("the audit says %v", match.GetStability())
	}
	return markettest.MatchingOf(match.GetAssignments())
}

func TestSharedLayouts(t *testing.T) {
	results, err := filepath.Glob(filepath.Join(markettest.Shared(t, "forms"), "*.expected.json"))
	if err != nil || len(results) == 0 {
		t.Fatalf("found no layouts: %v", err)
	}
	for _, result := range results {
		name := strings.TrimSuffix(result, ".expected.json")
		t.Run(filepath.Base(name), func(t *testing.T) {
			var want map[string]string
			must(t, json.Unmarshal(markettest.Read(t, result), &want))
			if got := solveFiles(t, filepath.Join(name, "*.csv"), name+".xlsx"); !maps.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestSharedMatrices(t *testing.T) {
	if got := len(solveFiles(t, filepath.Join(markettest.Shared(t, "markets/wpi-2017"), "*.csv"))); got != 869 {
		t.Errorf("placed %d, want 869", got)
	}
}
