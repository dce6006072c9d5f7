package tables_test

import (
	"bytes"
	"maps"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestWhatIsExportedIsReadBackWhateverTheIDsHold(t *testing.T) {
	ids := []string{
		"a", "A", " a", "a ", "7", "007", "7.0", "'7", "=1+1", "'=1+1", "''=1+1", `="7"`, "-", "none", "N/A", "0", "doctor", "Total",
		"a,b", "a;b;c;d;e;f", `a, "b"`, `"`, "a\nb", "a\tb", "\ta", "x\ry", "é", "e\u0301", "_x000D_", "<&>", "a|b", "1e3", "sep=;", "\ufeffa",
		"a\x00b", "a\x01b", "a\x02b", "\x1a", "\x7f", "\uffff", " =1+1", "\u00a0@a", strings.Repeat("long", 10_000),
	}
	instance := &pb.Instance{}
	for i, id := range ids {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id, Ranking: []string{ids[(i+1)%len(ids)]}})
		oracle := &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: &pb.Ranked{Capacity: new(int32(1)), AcceptUnlisted: true}}}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: id, Oracle: oracle})
	}
	m, options, err := solver.Load(instance, nil, limits.Local())
	must(t, err)
	solved, err := solver.Solve(t.Context(), m, options, nil)
	must(t, err)
	want := mt.MatchingOf(solved.Assignments())

	for _, name := range []string{"csv", "hospitals-csv", "xlsx"} {
		format, err := report.FormatNamed(name)
		must(t, err)
		var file bytes.Buffer
		must(t, format.Write(t.Context(), &file, solved))
		got, warnings, err := tables.ReadAssignments(&pb.TableFile{Name: name, Content: file.Bytes()}, m, nil, limits.Default())
		if err != nil || len(warnings) > 0 || !maps.Equal(mt.MatchingOf(got), want) {
			t.Errorf("%s: got %q, %q, %v", name, mt.MatchingOf(got), warnings, err)
		}
	}
}
