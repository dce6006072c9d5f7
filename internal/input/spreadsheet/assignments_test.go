package spreadsheet_test

import (
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/input/spreadsheet"
	"github.com/matchd/matchd/internal/testkit/markettest"
)

func TestReadAssignments(t *testing.T) {
	const byDoctor, want = "doctor,hospital,rank\nana,Art,1\nben,Bio,1\ncy,,\n", "ana:Art ben:Bio cy:"
	withNames := files(students, labs)
	withNumbers := files(numberedStudents, numberedLabs)
	for _, c := range []struct {
		name         string
		market       []string
		result, want string // the pairs, or a part of the error
	}{
		{"by doctor", withNames, byDoctor, want},
		{"by hospital, one of them empty", withNames, "hospital,doctor,rank,placed,capacity,cutoff\nArt,ana,1,1,2,\nBio,ben,1,1,1,2\nGeo,,,0,1,\n", "ana:Art ben:Bio"},
		{"workbook", withNames, workbook(t, map[string]string{"By doctor": byDoctor, "By hospital": "hospital,doctor"}), want},
		{"no header", withNames, withoutHeader(byDoctor), want},
		{"no header, and the first unplaced", withNames, "cy,\nana,Art\n", "cy: ana:Art"},
		{"unknown headers, hospitals first", withNames, "куда,кто\nArt,ana\nBio,ben\n,cy\n", want},
		{"other columns", withNames, beside("|0|1|2", "Name|A|B|C", byDoctor), want},
		{"nobody placed", withNames, "doctor,hospital,rank\nana,,\n", "ana:"},
		{"numbers", withNumbers, "doctor,hospital,rank\n1,3,3\n2,2,1\n4,,\n", "1:3 2:2 4:"},
		{"numbers by hospital", withNumbers, "hospital,doctor,rank,placed,capacity,cutoff\n1,4,1,1,2,\n2,,,0,1,\n3,1,3,1,1,1\n", "4:1 1:3"},
		{"numbers with no header", withNumbers, "1,3\n2,1\n", "1:3 2:1"},
		{"an id kept from being a formula", files(replace(students, "ana", "+ana"), replace(labs, "ana", "+ana")), replace(byDoctor, "ana", "'+ana"), "+" + want},
		{"misspelt", withNames, replace(byDoctor, "ana", "anna"), `a.csv row 2 column A: unknown doctor "anna"; did you mean "ana"?`},
		{"misspelt and unplaced", withNames, replace(byDoctor, "cy", "cyy"), `a.csv row 4 column A: unknown doctor "cyy"`},
		{"empty", withNames, "", "needs a column of doctors"},
	} {
		t.Run(c.name, func(t *testing.T) {
			read, err := spreadsheet.Read(t.Context(), tableFiles(c.market), nil, limits.Default())
			must(t, err)
			assignments, _, err := spreadsheet.ReadAssignments(tableFiles(files(c.result))[0], markettest.Compile(t, read.GetInstance()), nil, limits.Default())
			var pairs []string
			for _, a := range assignments {
				pairs = append(pairs, a.GetDoctor()+":"+a.GetHospital())
			}
			if got := strings.Join(pairs, " "); err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}
