package spreadsheet_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestHeaders(t *testing.T) {
	byNumber := func(text string) string {
		return replace(text, "ana", "Student 1", "ben", "Student 2", "cy", "Student 3", "dee", "Student 4", "Art", "Lab A", "Bio", "Lab B", "Geo", "Lab C")
	}
	const deeFirst = "dee: Art | ana: Art > Bio > Geo | ben: Bio > Art | cy: Geo > Art || " + cleanHospitals
	const deeFirstRows = "dee,Art\nana,Art,Bio,Geo\nben,Bio,Art\ncy,Geo,Art\n"
	runExamples(t, []example{
		{"German", files(withHeader("Name,Erstwunsch,Zweitwunsch,Drittwunsch", students), withHeader("Kurs,Plätze,Rang 1,Rang 2,Rang 3,Rang 4", labs)), nil, clean, nil},
		{"Russian", files(withHeader("ФИО,Первый выбор,Второй выбор,Третий выбор", students), withHeader("Кафедра,Мест,1,2,3,4", labs)), nil, clean, says(`"Мест" is taken as the seats`)},
		{"Japanese", files(withHeader("氏名,第一志望,第二志望,第三志望", students), withHeader("研究室,定員,1位,2位,3位,4位", labs)), &pb.TableOptions{CapacityColumn: "定員"}, clean, nil},
		{"misspelt alone under an unknown header", files(withHeader("ФИО,Первый выбор,Второй выбор,Третий выбор", replace(students, "Bio,Geo", "Bio,Goe")), labs), nil, "", says(`a.csv row 2 column D: unknown hospital "Goe"`)},
		{"unknown header unlike the others", files(beside(withHeader("ФИО,Выбор 1,Выбор 2,Выбор 3", students), "Не хочу||Geo|Bio|Bio"), labs), nil, clean, says(`a.csv row 1 column E: "Не хочу"`)},
		{"unknown headers all unlike", files(withHeader("Ad,En çok,Sonra,Olmazsa", students), labs), nil, clean, says("left to right")},
		{"no header", files(withoutHeader(students), withoutHeader(labs)), nil, clean, nil},
		{"no header and a short first row", files(byNumber(deeFirstRows), byNumber(labs)), nil, byNumber(deeFirst), nil},
		{"no header and a first row with no choice", files(replace(deeFirstRows, "dee,Art", "dee"), labs), nil, replace(deeFirst, "dee: Art", "dee:"), nil},
		{"no header and a short second row", files("ana,3.1,Art,Bio\neve,2.0\nben,3.9,Bio,Art\n", seatsOnly), nil,
			"ana: Art > Bio | eve: | ben: Bio > Art || Art 2: ben > ana | Bio 1: ben > ana | Geo 1:", says("taken as scores")},
		{"titles", files("Lab choices 2027\nExported:,2027-03-01\n\n"+students, labs), nil, clean, says("a.csv row 1: is taken as a title", "a.csv row 2: is taken as a title")},
		{"headings over groups of columns", files(students, "Details,,Answers\n"+labs), nil, clean, says("b.csv row 1: is taken as a title")},
		{"footers", files(students+"\nExported on 1 March\n", labs+"Total,4\n* provisional\n"), nil, clean, says("a.csv row 7: is taken as a remark", "b.csv row 6: is taken as a remark", "b.csv row 5: is taken as a row of totals")},
		{"a last doctor with no choice is no footer", files(students+"eve\n", labs), nil, cleanDoctors + " | eve: || " + cleanHospitals, nil},
		{"header repeated", files(replace(students, "cy,", "student,choice 1,choice 2,choice 3\ncy,"), labs), nil, clean, says("a.csv row 4: repeats the header")},
		{"columns right to left", files(mirrored(students), mirrored(labs)), nil, clean, nil},
		{"lists right to left", files(mirrored(studentLists), "ranking,seats,lab\ncy; ana; dee; ben,2,Art\nana; ben,1,Bio\nana; cy,1,Geo\n"), nil, clean, nil},
		{"right to left beside a matrix", files(studentRanks, mirrored(replace(labs, "seats", "How many students?"))), asRanks, clean, nil},
		{"row with no id", files(students+",Art,Bio\n", labs), nil, "", says("a.csv row 6 column A: has no id")},
		{"unknown column in an option", files(students, labs), &pb.TableOptions{CapacityColumn: "seat"}, "", says(`did you mean "seats"`)},
	})
}
