package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// A guessed reading is built from its layout alone, so the layout must be able to say whatever inference finds.
func TestWhatOnlyInferenceKnewIsInItsLayout(t *testing.T) {
	runExamples(t, []example{
		{
			name:    "a matrix that is turned, with a column of totals",
			files:   files(beside(studentRanksTurned, "Total|6|3|4"), labs),
			options: asRanks,
			want:    clean,
			says:    says("row of totals"),
		},
		{
			name:  "a row that starts as the row of totals does",
			files: files(students, beside("kind|Total|X|Y", labs)+"Total,,4\n"),
			want:  clean,
			says:  says("row 5: is taken as a row of totals"),
		},
		{
			name:  "a column with nothing but a total",
			files: files(students+"Total,,,,4\n", labs),
			want:  clean,
			says:  says("row of totals"),
		},
		{
			name:    "a matrix that is turned, with an empty row named like a column's letter",
			files:   files("lab,ana,ben,cy\nA,1,2,2\nB,2,1,1\nD,,,\n", "lab,seats\nA,2\nB,1\n"),
			options: asRanks,
			want:    "ana: A > B | ben: B > A | cy: B > A || A 2: anyone | B 1: anyone",
			says:    says("accepts anyone"),
		},
		{
			name:  "headers that are the letters of other columns",
			files: files(withHeader(",Column A,Column B,Column C", students), labs),
			want:  clean,
		},
		{
			name:    "a fixed place that nobody ranks, with no table of hospitals",
			files:   files(beside(students, "Secured|Atlantis|Art|Geo|")),
			options: &pb.TableOptions{DefaultCapacity: new(int32(2))},
			says:    says(`unknown hospital "Atlantis"`),
		},
	})
}

func TestALayoutReadsSeveralColumnsAsOne(t *testing.T) {
	runExamples(t, []example{{
		name:  "as the one who is ranked",
		files: files("student,choice 1\nAna Lee,Art\nAna Roy,Art\n", "lab,seats,first,last\nArt,1,Ana,Roy\nArt,1,Ana,Lee\n"),
		options: withLayout(t, "file: a.csv, role: doctors, columns: {id: A, choices: B}",
			"file: b.csv, role: hospitals, columns: {id: lab, seats: seats, pair: first + last}"),
		want: "Ana Lee: Art | Ana Roy: Art || Art 1: Ana Roy > Ana Lee",
	}, {
		name:  "as the labels of rankings that run down",
		files: files("student,choice 1\nAna Lee,Art\nAna Roy,Art\n", "first,last,Art\nAna,Lee,2\nAna,Roy,1\n", "lab,seats\nArt,1\n"),
		options: withLayout(t, "file: a.csv, role: doctors, columns: {id: A, choices: B}",
			`file: b.csv, role: hospitals, byColumn: true, order: ranks, columns: {id: [first, last], grid: "*"}`,
			"file: c.csv, role: hospitals, columns: {id: A, seats: B}"),
		want: "Ana Lee: Art | Ana Roy: Art || Art 1: Ana Roy > Ana Lee",
	}})
}
