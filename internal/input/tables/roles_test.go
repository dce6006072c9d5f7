package tables_test

import (
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestRolesByNameAndByStatement(t *testing.T) {
	list := tableFiles(files(studentPairs, mirrored(labPairs), seatsOnly))
	list[0].Name = "students.csv"
	list[1].Name = "labs.csv"
	example{want: clean}.check(t, list)

	list[0].Content = nil
	example{says: says("students.csv: has no rows of data")}.check(t, list)

	list = tableFiles(files(studentRanks, labRanksTurned, seatsOnly))
	list[0].Role = pb.TableFile_ROLE_DOCTORS
	example{options: asRanks, want: clean}.check(t, list)
}

func TestOtherTables(t *testing.T) {
	const (
		byDoctor   = "doctor,hospital,rank\nana,Art,1\nben,Bio,1\ncy,Geo,1\ndee,,\n"
		byHospital = "hospital,doctor,rank,placed,capacity,cutoff\nArt,ana,1,1,2,\nBio,ben,1,1,1,2\nGeo,cy,1,1,1,2\n"
		notes      = "Column,Meaning\nstudent,as on the card\nchoice 1,the best\nlab,its short name\n"
	)
	anonymous := replace(students, "student", "who")

	runExamples(t, []example{
		{
			name:  "results in the folder",
			files: files(anonymous, labs, byDoctor, byHospital),
			want:  clean,
		},
		{
			name: "a result workbook in the folder",
			files: files(
				beside(anonymous, scoreColumn),
				seatsOnly,
				workbook(t, map[string]string{"By doctor": byDoctor, "By hospital": byHospital}),
			),
			want: byScore,
		},
		{
			name:  "pairs headed like a result",
			files: files(withHeader("doctor,hospital,rank", studentPairs), labPairs, seatsOnly),
			want:  clean,
		},
		{
			name:  "a sheet of notes",
			files: files(workbook(t, map[string]string{"A": notes, "B": students, "C": labs})),
			want:  clean,
			says:  says(`sheet "A": is not part of the match`),
		},
		{
			name:  "a sheet of prose",
			files: files(workbook(t, map[string]string{"A": "Read me\nFill in by Friday", "B": students, "C": labs, "D": ""})),
			want:  clean,
			says:  says(`sheet "A": is not part of the match`),
		},
		{
			name:  "a formula never computed",
			files: files(workbook(t, map[string]string{"A": students, "B": replace(labs, "Art,2", "Art,=1+1")})),
			says:  says("B2", "formula"),
		},
		{
			name:  "two versions of a table",
			files: files(students, students+"eve,Art\n", labs),
			says:  says("cannot tell"),
		},
		{
			name:  "one table",
			files: files(students),
			says:  says("needs a table of doctors and one of hospitals"),
		},
		{
			name:  "too many tables",
			files: strings.Fields(strings.Repeat("a,b ", 25)),
			says:  says("more than 24 tables"),
		},
	})
}
