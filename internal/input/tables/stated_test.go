package tables_test

import (
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
	"github.com/matchd/matchd/internal/limits"
)

// withLayout returns the options that have a layout with the given tables.
func withLayout(t *testing.T, tables ...string) *pb.TableOptions {
	t.Helper()
	text := "tables:\n"
	for _, table := range tables {
		text += "- {" + table + "}\n"
	}
	layout, err := layoutfile.Parse([]byte(text))
	must(t, err)
	return &pb.TableOptions{Layout: layout}
}

func TestLayouts(t *testing.T) {
	const (
		doctors   = `file: a.csv, role: doctors, columns: {id: student, choices: "*"}`
		hospitals = `file: b.csv, role: hospitals, columns: {id: A, seats: B, choices: "*"}`
	)
	withDoctors := func(columns string) *pb.TableOptions {
		return withLayout(t, "file: a.csv, role: doctors, columns: {"+columns+"}", hospitals)
	}
	besideFlags := withLayout(t, doctors, hospitals)
	besideFlags.ScoreColumn = "score"

	runExamples(t, []example{
		{
			name:    "a side in two files",
			files:   files(replace(students, "cy,Geo,Art,\ndee,Art,,\n", ""), labs, "cy,Geo,Art\ndee,Art,\n"),
			options: withLayout(t, doctors, `file: c.csv, role: doctors, headerRow: 0, columns: {id: A, choices: [B, C]}`, hospitals),
			want:    clean,
		},
		{
			name:    "one doctor in both",
			files:   files(students, labs, students),
			options: withLayout(t, doctors, replace(doctors, "a.csv", "c.csv"), hospitals),
			says:    says("c.csv row 2: gives a second ranking, beside the one in a.csv"),
		},
		{
			name:    "rankings down columns",
			files:   files("ana,ben,cy,dee\nArt,Bio,Geo,Art\nBio,Art,Art\nGeo\n", labs),
			options: withLayout(t, `file: a.csv, role: doctors, byColumn: true, columns: {choices: "*"}`, hospitals),
			want:    clean,
		},
		{
			name:    "the same as R writes them",
			files:   files(",V1,V2,V3,V4\n1,1,2,3,1\n2,2,1,1,\n3,3,,,\n", numberedLabs),
			options: withLayout(t, `file: a.csv, role: doctors, byColumn: true, numberFrom: 1, columns: {id: A, choices: "*"}`, hospitals),
			want:    numbered,
		},
		{
			name:  "a matrix with no ids",
			files: files("1,2,3\n2,1,\n2,,1\n1,,\n", numberedLabs),
			options: withLayout(t,
				`file: a.csv, role: doctors, headerRow: 0, numberFrom: 1, order: ranks, columns: {grid: "*"}`, hospitals),
			want: numbered,
		},
		{
			name:  "an empty row among those with no ids",
			files: files("1,2,3\n,,\n2,,1\n", "lab,seats\n1,1\n2,1\n3,1\n"),
			options: withLayout(t, `file: a.csv, role: doctors, headerRow: 0, numberFrom: 1, order: ranks, columns: {grid: "*"}`,
				`file: b.csv, role: hospitals, columns: {id: A, seats: B}`),
			want: "1: 1 > 2 > 3 | 2: 3 > 1 || 1 1: anyone | 2 1: anyone | 3 1: anyone",
			says: says("a.csv row 3 column A: is numbered 2, since the blanks before it get no number"),
		},
		{
			name:  "words for ranks",
			files: files("who,Art,Bio,need\nana,Keen,willing,willing\nben,busy,keen,keen\ncy,keen,keen,keen\n"),
			options: func() *pb.TableOptions {
				options := withLayout(t, `file: a.csv, role: doctors, order: ranks, scoreOrder: ranks, levels: [keen, willing], unacceptable: busy,
  columns: {id: who, score: need, grid: "*"}`)
				options.DefaultCapacity = new(int32(1))
				return options
			}(),
			want: "ana: Art > Bio | ben: Bio | cy: Art = Bio || Art 1: cy > ana | Bio 1: ben = cy > ana",
		},
		{
			name:  "sheets",
			files: files(workbook(t, map[string]string{"new": students, "old": replace(students, "Art", "=1+1")}), labs),
			options: withLayout(t,
				replace(doctors, "a.csv", "a.xlsx, sheet: new"), "file: a.xlsx, role: ignored", hospitals),
			want: clean,
		},
		{name: "a new table", files: files(students, labs, seatsOnly), options: withLayout(t, doctors, hospitals),
			says: says("c.csv: is not in the layout")},
		{name: "a missing table", files: files(students), options: withLayout(t, doctors, hospitals), says: says("there is no table b.csv")},
		{name: "a new column", files: files(students, labs), options: withDoctors("id: A, choices: [B, C]"), says: says(`"choice 3" is not in the layout`)},
		{name: "a misspelt column", files: files(students, labs), options: withDoctors("id: studnet"), says: says(`did you mean "student"?`)},
		{name: "a column twice", files: files(students, labs), options: withDoctors("id: A, tags: B, choices: B"), says: says("named twice")},
		{name: "no direction", files: files(studentRanks, labs), options: withDoctors(`id: A, grid: "*"`), says: says("needs `order: ranks`")},
		{name: "the wrong side's use", files: files(students, labs), options: withDoctors("id: A, seats: B"), says: says("cannot have `seats`")},
		{name: "a second row", files: files(students+"ana,Geo,,\n", labs), options: withLayout(t, doctors, hospitals),
			says: says("laterRowCounts")},
		{name: "beside flags", files: files(students, labs), options: besideFlags, says: says("change it there")},
	})
}

func TestJoinedColumnsWithNoHeaderGoByTheirLetters(t *testing.T) {
	for _, c := range []struct{ header, headerRow, want string }{
		{"", "0", "doctors from column A + B;"},
		{"surname,,choice\n", "1", `doctors from "surname + column B";`},
	} {
		options := withLayout(t, "file: a.csv, role: doctors, headerRow: "+c.headerRow+", columns: {id: [A, B], choices: C}")
		options.DefaultCapacity = new(int32(1))
		read, err := tables.Read(t.Context(), tableFiles(files(c.header+"Ruiz,Ana,Art\nRuiz,Ben,Bio\n")), options, limits.Default())
		must(t, err)
		if note := read.GetNotes()[0]; !strings.Contains(note, c.want) {
			t.Errorf("the note is %q, want %q in it", note, c.want)
		}
	}
}
