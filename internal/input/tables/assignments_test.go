package tables_test

import (
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/testkit/markettest"
)

func TestReadAssignments(t *testing.T) {
	const (
		byDoctor = "doctor,hospital,rank\nana,Art,1\nben,Bio,1\ncy,,\n"
		want     = "ana:Art ben:Bio cy:"
	)
	withNames := files(students, labs)
	withNumbers := files(numberedStudents, numberedLabs)

	for _, test := range []struct {
		name      string
		market    []string
		result    string
		want      string // the pairs
		wantError string // a part of it
	}{
		{
			name:   "by doctor",
			market: withNames,
			result: byDoctor,
			want:   want,
		},
		{
			name:   "by hospital, one of them empty",
			market: withNames,
			result: "hospital,doctor,rank,placed,capacity,cutoff\nArt,ana,1,1,2,\nBio,ben,1,1,1,2\nGeo,,,0,1,\n",
			want:   "ana:Art ben:Bio",
		},
		{
			name:   "workbook",
			market: withNames,
			result: workbook(t, map[string]string{"By doctor": byDoctor, "By hospital": "hospital,doctor"}),
			want:   want,
		},
		{
			name:   "no header",
			market: withNames,
			result: withoutHeader(byDoctor),
			want:   want,
		},
		{
			name:   "no header, and the first unplaced",
			market: withNames,
			result: "cy,\nana,Art\n",
			want:   "cy: ana:Art",
		},
		{
			name:   "unknown headers, hospitals first",
			market: withNames,
			result: "куда,кто\nArt,ana\nBio,ben\n,cy\n",
			want:   want,
		},
		{
			name:   "other columns",
			market: withNames,
			result: beside("|0|1|2", "Name|A|B|C", byDoctor),
			want:   want,
		},
		{
			name:   "nobody placed",
			market: withNames,
			result: "doctor,hospital,rank\nana,,\n",
			want:   "ana:",
		},
		{
			name:   "numbers",
			market: withNumbers,
			result: "doctor,hospital,rank\n1,3,3\n2,2,1\n4,,\n",
			want:   "1:3 2:2 4:",
		},
		{
			name:   "numbers by hospital",
			market: withNumbers,
			result: "hospital,doctor,rank,placed,capacity,cutoff\n1,4,1,1,2,\n2,,,0,1,\n3,1,3,1,1,1\n",
			want:   "4:1 1:3",
		},
		{
			name:   "numbers with no header",
			market: withNumbers,
			result: "1,3\n2,1\n",
			want:   "1:3 2:1",
		},
		{
			name:   "an id kept from being a formula",
			market: files(replace(students, "ana", "+ana"), replace(labs, "ana", "+ana")),
			result: replace(byDoctor, "ana", "'+ana"),
			want:   "+" + want,
		},
		{
			name:      "misspelt",
			market:    withNames,
			result:    replace(byDoctor, "ana", "anna"),
			wantError: `a.csv row 2 column A: unknown doctor "anna"; did you mean "ana"?`,
		},
		{
			name:      "misspelt and unplaced",
			market:    withNames,
			result:    replace(byDoctor, "cy", "cyy"),
			wantError: `a.csv row 4 column A: unknown doctor "cyy"`,
		},
		{
			name:      "empty",
			market:    withNames,
			result:    "",
			wantError: "needs a column of doctors",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			read, err := tables.Read(t.Context(), tableFiles(test.market), nil, limits.Default())
			must(t, err)
			market := markettest.Compile(t, read.GetInstance())
			result := tableFiles(files(test.result))[0]

			assignments, _, err := tables.ReadAssignments(result, market, nil, limits.Default())
			if test.wantError != "" {
				if err == nil || !strings.Contains(err.Error(), test.wantError) {
					t.Errorf("got the error %v, want %q", err, test.wantError)
				}
				return
			}
			must(t, err)

			var pairs []string
			for _, assignment := range assignments {
				pairs = append(pairs, assignment.GetDoctor()+":"+assignment.GetHospital())
			}
			if got := strings.Join(pairs, " "); got != test.want {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}
