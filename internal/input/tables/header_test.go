package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestHeaders(t *testing.T) {
	byNumber := func(text string) string {
		return replace(text,
			"ana", "Student 1", "ben", "Student 2", "cy", "Student 3", "dee", "Student 4",
			"Art", "Lab A", "Bio", "Lab B", "Geo", "Lab C",
		)
	}
	const deeFirst = "dee: Art | ana: Art > Bio > Geo | ben: Bio > Art | cy: Geo > Art || " + cleanHospitals
	const deeFirstRows = "dee,Art\nana,Art,Bio,Geo\nben,Bio,Art\ncy,Geo,Art\n"

	runExamples(t, []example{
		{
			name: "German",
			files: files(
				withHeader("Name,Erstwunsch,Zweitwunsch,Drittwunsch", students),
				withHeader("Kurs,Plätze,Rang 1,Rang 2,Rang 3,Rang 4", labs),
			),
			want: clean,
		},
		{
			name:  "Russian",
			files: files(withHeader("ФИО,Первый выбор,Второй выбор,Третий выбор", students), withHeader("Кафедра,Мест,1,2,3,4", labs)),
			want:  clean,
			says:  says(`"Мест" is taken as the seats`),
		},
		{
			name:    "Japanese",
			files:   files(withHeader("氏名,第一志望,第二志望,第三志望", students), withHeader("研究室,定員,1位,2位,3位,4位", labs)),
			options: &pb.TableOptions{CapacityColumn: "定員"},
			want:    clean,
		},
		{
			name:  "misspelt alone under an unknown header",
			files: files(withHeader("ФИО,Первый выбор,Второй выбор,Третий выбор", replace(students, "Bio,Geo", "Bio,Goe")), labs),
			says:  says(`a.csv row 2 column D: unknown hospital "Goe"`),
		},
		{
			name:  "unknown header unlike the others",
			files: files(beside(withHeader("ФИО,Выбор 1,Выбор 2,Выбор 3", students), "Не хочу||Geo|Bio|Bio"), labs),
			says:  says(`a.csv row 1 column E: "Не хочу"`),
		},
		{
			name:  "unknown headers all unlike",
			files: files(withHeader("Ad,En çok,Sonra,Olmazsa", students), labs),
			want:  clean,
			says:  says("left to right"),
		},
		{
			name:  "no header",
			files: files(withoutHeader(students), withoutHeader(labs)),
			want:  clean,
		},
		{
			name:  "no header and a short first row",
			files: files(byNumber(deeFirstRows), byNumber(labs)),
			want:  byNumber(deeFirst),
		},
		{
			name:  "no header and a first row with no choice",
			files: files(replace(deeFirstRows, "dee,Art", "dee"), labs),
			want:  replace(deeFirst, "dee: Art", "dee:"),
		},
		{
			name:  "no header and a short second row",
			files: files("ana,3.1,Art,Bio\neve,2.0\nben,3.9,Bio,Art\n", seatsOnly),
			want:  "ana: Art > Bio | eve: | ben: Bio > Art || Art 2: ben > ana | Bio 1: ben > ana | Geo 1:",
			says:  says("taken as scores"),
		},
		{
			name:  "titles",
			files: files("Lab choices 2027\nExported:,2027-03-01\n\n"+students, labs),
			want:  clean,
			says:  says("a.csv row 1: is taken as a title", "a.csv row 2: is taken as a title"),
		},
		{
			name:  "headings over groups of columns",
			files: files(students, "Details,,Answers\n"+labs),
			want:  clean,
			says:  says("b.csv row 1: is taken as a title"),
		},
		{
			name:  "footers",
			files: files(students+"\nExported on 1 March\n", labs+"Total,4\n* provisional\n"),
			want:  clean,
			says: says(
				"a.csv row 7: is taken as a remark",
				"b.csv row 6: is taken as a remark",
				"b.csv row 5: is taken as a row of totals",
			),
		},
		{
			name:  "a last doctor with no choice is no footer",
			files: files(students+"eve\n", labs),
			want:  cleanDoctors + " | eve: || " + cleanHospitals,
		},
		{
			name:  "header repeated",
			files: files(replace(students, "cy,", "student,choice 1,choice 2,choice 3\ncy,"), labs),
			want:  clean,
			says:  says("a.csv row 4: repeats the header"),
		},
		{
			name:  "columns right to left",
			files: files(mirrored(students), mirrored(labs)),
			want:  clean,
		},
		{
			name:  "lists right to left",
			files: files(mirrored(studentLists), "ranking,seats,lab\ncy; ana; dee; ben,2,Art\nana; ben,1,Bio\nana; cy,1,Geo\n"),
			want:  clean,
		},
		{
			name:    "right to left beside a matrix",
			files:   files(studentRanks, mirrored(replace(labs, "seats", "How many students?"))),
			options: asRanks,
			want:    clean,
		},
		{
			name:  "row with no id",
			files: files(students+",Art,Bio\n", labs),
			says:  says("a.csv row 6 column A: has no id"),
		},
		{
			name:    "unknown column in an option",
			files:   files(students, labs),
			options: &pb.TableOptions{CapacityColumn: "seat"},
			says:    says(`did you mean "seats"`),
		},
	})
}
