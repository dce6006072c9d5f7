package tables_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
)

// checkItsPreviews holds each column of a preview to the layout beside it, since the console edits one by the other.
func checkItsPreviews(t *testing.T, list []*pb.TableFile, options *pb.TableOptions) {
	t.Helper()
	proposed, err := tables.Propose(t.Context(), list, options, limits.Default())
	if err != nil || len(proposed.GetProblems()) > 0 {
		if _, readErr := tables.Read(t.Context(), list, options, limits.Default()); readErr == nil {
			t.Errorf("the files can be read, and their proposal gives %v, %q", err, proposed.GetProblems())
		}
		return
	}
	for _, preview := range proposed.GetPreviews() {
		at := slices.IndexFunc(proposed.GetLayout().GetTables(), func(entry *pb.TableLayout) bool {
			return entry.GetFile() == preview.GetFile() && entry.GetSheet() == preview.GetSheet() && entry.GetRole() == preview.GetRole()
		})
		for _, column := range preview.GetColumns() {
			if at < 0 || column.GetName() == "" || column.GetUse() == "" {
				continue
			}
			columns := proposed.GetLayout().GetTables()[at].GetColumns().ProtoReflect()
			names := columns.Get(columns.Descriptor().Fields().ByJSONName(column.GetUse())).List()
			isNamed := false
			for i := range names.Len() {
				isNamed = isNamed || names.Get(i).String() == column.GetName() || names.Get(i).String() == "*"
			}
			if !isNamed {
				t.Errorf("%v is not in %s", column, protojson.Format(columns.Interface()))
			}
		}
	}
}

func formatPreviews(previews []*pb.TablePreview) (lines []string) {
	for _, preview := range previews {
		var columns []string
		for _, c := range preview.GetColumns() {
			columns = append(columns, fmt.Sprintf("%s=%s%d %s", c.GetName(), c.GetUse(), c.GetPlace(), c.GetCells()[0]))
		}
		table := fmt.Sprintf("%s %v %d: ", preview.GetFile(), preview.GetRole(), preview.GetRowCount())
		lines = append(lines, table+strings.Join(columns, ", "))
	}
	return lines
}

func TestPreviews(t *testing.T) {
	const seats = "b.csv ROLE_HOSPITALS 3: lab=id1 Art, seats=seats1 2"
	for name, test := range map[string]struct {
		files    []string
		options  *pb.TableOptions
		want     []string
		problems int
	}{
		"choices in another order": {files(mirrored(students), seatsOnly), nil, []string{
			"a.csv ROLE_DOCTORS 4: choice 3=choices3 Geo, choice 2=choices2 Bio, choice 1=choices1 Art, student=id1 ana", seats}, 0},
		"a column that is refused": {files(students, beside(seatsOnly, "max|1|1|1")), nil, []string{
			"a.csv ROLE_DOCTORS 4: student=id1 ana, choice 1=choices1 Art, choice 2=choices2 Bio, choice 3=choices3 Geo", seats + ", max=0 1"}, 1},
		"a table that is refused": {files(studentLists, seatsOnly, "room,capacity\nnorth,30\nsouth,20\n"), nil, []string{
			"a.csv ROLE_DOCTORS 4: student=id1 ana, ranking=choices1 Art; Bio; Geo", seats, "c.csv ROLE_UNSPECIFIED 2: =0 north, =0 30"}, 1},
		"a column that is dropped": {files(beside(studentLists, scoreColumn), seatsOnly), &pb.TableOptions{Ignore: []string{"score"}}, []string{
			"a.csv ROLE_DOCTORS 4: student=id1 ana, ranking=choices1 Art; Bio; Geo, score=ignore1 3.1", seats}, 0},
		"a layout with no id, beside a table with no role": {
			files(studentLists, seatsOnly), withLayout(t, "file: a.csv, role: doctors, columns: {choices: B}", "file: b.csv"), []string{
				"a.csv ROLE_DOCTORS 4: student=0 ana, B=choices1 Art; Bio; Geo", "b.csv ROLE_UNSPECIFIED 4: =0 lab, =0 seats"}, 2},
	} {
		proposed, err := tables.Propose(t.Context(), tableFiles(test.files), test.options, limits.Default())
		must(t, err)
		got := formatPreviews(proposed.GetPreviews())
		slices.Sort(got)
		if !slices.Equal(got, test.want) || len(proposed.GetProblems()) != test.problems {
			t.Errorf("%s: got\n%s\n%q", name, strings.Join(got, "\n"), proposed.GetProblems())
		}
	}
}

func TestAPreviewHasEveryRowAndShowsDatesAsDates(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]any{{"Spring"}, nil, {"student", "sent", "score", "choice"},
		{"ana", time.Date(2026, 3, 9, 14, 30, 0, 0, time.UTC), 46090, "Art"}} {
		must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	content, err := book.WriteToBuffer()
	must(t, err)
	options := &pb.TableOptions{PreviewRows: true, DefaultCapacity: new(int32(1))}
	proposed, err := tables.Propose(t.Context(), []*pb.TableFile{{Name: "a.xlsx", Content: content.Bytes()}}, options, limits.Default())
	must(t, err)

	preview := proposed.GetPreviews()[0]
	var got []string
	for _, row := range preview.GetRows() {
		got = append(got, fmt.Sprint(row.GetNumber(), row.GetCells()))
	}
	want := []string{"1 [Spring]", "3 [student sent score choice]", "4 [ana 2026-03-09 14:30:00 46090 Art]"}
	if !slices.Equal(got, want) || preview.GetHeaderRow() != 3 || preview.GetColumns()[2].GetPosition() != 3 {
		t.Errorf("got %v", preview)
	}
}

func TestAPrivateHospitalKeepsItsSeatsAndLosesNoRuleInSilence(t *testing.T) {
	read := func(hospitals string) (*pb.ImportInstanceResponse, error) {
		return tables.Read(t.Context(), tableFiles(files("student,choice 1\nana,Art\nben,Bio\n", hospitals)), nil, limits.Default())
	}
	got, err := read("lab,seats,ranks in private\nArt,2,yes\nBio,1,no\n")
	must(t, err)
	if callback := got.GetInstance().GetHospitals()[0].GetOracle().GetCallback(); callback.GetCapacity() != 2 {
		t.Errorf("got %v", callback)
	}
	for hospitals, want := range map[string]string{
		"lab,seats,salaries,ranks in private\nArt,3,high: 6; low: 4,yes\nBio,1,,no\n":               "but not to salaries",
		"lab,seats,minimum,ranks in private\nArt,3,2,yes\nBio,1,0,no\n":                             "but not to a minimum",
		"lab,seats,supervisor,supervisor limit,ranks in private\nArt,3,Kim,2,yes\nBio,1,Kim,2,no\n": "but not to a limit that it shares",
	} {
		if _, err := read(hospitals); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", hospitals, err)
		}
	}
}

func TestProposalDoubtsALayout(t *testing.T) {
	const (
		doctors   = `file: a.csv, role: doctors, columns: {id: A, choices: "*"}`
		hospitals = `file: b.csv, role: hospitals, columns: {id: A, seats: B, choices: "*"}`
	)
	for name, test := range map[string]struct {
		files   []string
		entries []string
		want    string
	}{
		"a sound one": {files(students, labs), []string{doctors, hospitals}, ""},
		"no choices": {files("student,choice\nana,Art\nben,\ncy,\ndee,\n", labs),
			[]string{doctors, hospitals}, "3 of its 4 doctors rank nothing"},
		"nobody acceptable": {files("student,choice\nana,Art\nben,Bio\n", "lab,seats,rank\nArt,1,ben\nBio,1,ana\n"),
			[]string{doctors, hospitals}, "nobody could"},
		"one role for both": {files(students, labs),
			[]string{doctors, `file: b.csv, role: doctors, columns: {id: A, ignore: B, choices: "*"}`}, "on both sides"},
	} {
		options := withLayout(t, test.entries...)
		options.DefaultCapacity = new(int32(1))
		isDoubt := func(warning string) bool { return strings.HasSuffix(warning, "; check that this is meant") }

		proposed, err := tables.Propose(t.Context(), tableFiles(test.files), options, limits.Default())
		must(t, err)
		doubts := strings.Join(slices.DeleteFunc(proposed.GetWarnings(), func(warning string) bool { return !isDoubt(warning) }), "\n")
		if !strings.Contains(doubts, test.want) || (doubts == "") != (test.want == "") {
			t.Errorf("%s: the doubts are %q, want %q", name, doubts, test.want)
		}

		options.Strict = true // A layout settles a doubt, so it is no error even then.
		read, err := tables.Read(t.Context(), tableFiles(test.files), options, limits.Default())
		must(t, err)
		if slices.ContainsFunc(read.GetWarnings(), isDoubt) != (test.want != "") {
			t.Errorf("%s: following the layout gives %q", name, read.GetWarnings())
		}
	}
}
