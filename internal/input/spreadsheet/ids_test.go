package spreadsheet_test

import (
	"testing"
)

func TestNumbersAsIDs(t *testing.T) {
	long := func(text string) string {
		return replace(text, "ana", "00731", "ben", "00522", "cy", "10913", "dee", "00044")
	}
	runExamples(t, []example{
		{"as many doctors as hospitals", files("№,Выбор 1,Выбор 2\n1,2,1\n2,2,\n", "lab,seats,ranking\n1,1,1\n2,1,2 1\n"), nil, "1: 2 > 1 | 2: 2 || 1 1: 1 | 2 1: 2 > 1", nil},
		{"a matrix by hospital", files("lab \\ student,1,2,3,4\n1,1,2,2,1\n2,2,1,,\n3,3,,1,\n", numberedLabs), asRanks, numbered, nil},
		{"on both sides", files(numberedStudents, numberedLabs), nil, numbered, nil},
		{"in lists", files("student,ranking\n1,1 2 3\n2,\"2,1\"\n3,3;1\n4,1\n", numberedLabs), nil, numbered, nil},
		{"in pairs", files(replace(studentPairs, "ana", "1", "ben", "2", "cy", "3", "dee", "4", "Art", "1", "Bio", "2", "Geo", "3"), numberedLabs), nil, numbered, nil},
		{"with no header", files(withoutHeader(numberedStudents), withoutHeader(numberedLabs)), nil, numbered, says(amongOthers, "taken as the seats")},
		{"with unknown headers", files(withHeader("№,Выбор 1,Выбор 2,Выбор 3", numberedStudents), withHeader("№,Мест,1-й,2-й,3-й,4-й", numberedLabs)), nil, numbered, says(amongOthers, "is taken as the doctors")},
		{"beside a class rank", files(beside(numberedStudents, "class rank|3|1|4|2"), "lab,seats\n1,2\n2,1\n3,1\n"), nil,
			"1: 1 > 2 > 3 | 2: 2 > 1 | 3: 3 > 1 | 4: 1 || 1 2: 2 > 4 > 1 > 3 | 2 1: 2 > 1 | 3 1: 1 > 3", nil},
		{"leading zeros lost", files(long(students), replace(long(labs), ",00", ",")), nil, long(clean), says(`b.csv row 2 column D: "731" is read as "00731" (and 5 more`)},
		{"after a column of names", files(beside("Student name|A|B|C|D", withHeader("Nr,choice 1,choice 2,choice 3", long(students))), long(labs)), nil, long(clean), nil},
	})
}

func TestNames(t *testing.T) {
	odd := func(text string) string {
		return replace(text, "Art", "Art (new)", "Bio", "Art, Design", "Geo", "[GE] Geo")
	}
	quoted := func(text string) string { return replace(odd(text), "Art, Design", `"Art, Design"`) }
	oddLists := "student,ranking\nana,\"Art (new); Art, Design; [GE] Geo\"\nben,\"Art, Design, Art (new)\"\ncy,[GE] Geo > Art (new)\ndee,Art (new)\n"
	spaced := replace(labs, "Geo", "Art Bio Lab")
	runExamples(t, []example{
		{"misspelt", files(replace(students, "ben,Bio", "ben,Boi"), replace(labs, "Geo,1,ana", "Geo,1,anna")), nil, "", says(`a.csv row 3 column B: unknown hospital "Boi"`, `b.csv row 4 column C: unknown doctor "anna"; did you mean "ana"?`)},
		{"misspelt as two ids", files(replace(students, "Geo", "Art Bio"), spaced), nil, "", says(`a.csv row 2 column D: unknown hospital "Art Bio"`)},
		{"misspelt after an id", files(replace(students, "ben,Bio", "ben,Bio lab"), labs), nil, "", says(`unknown hospital "Bio lab"`)},
		{"an id in parentheses after an id", files(replace(students, "ben,Bio", "ben,Bio (Geo)"), labs), nil, "", says(`unknown hospital "Bio (Geo)"`)},
		{"marks in names", files(quoted(students), quoted(labs)), nil, odd(clean), nil},
		{"marks in names in lists", files(oddLists, quoted(labs)), nil, odd(clean), nil},
		{"marks in misspelt names", files(replace(oddLists, "Design;", "Desgn;", "> Art (new)", "> Art (nw)"), quoted(labs)), nil, "", says(`"Art, Desgn"; did you mean "Art, Design"?`, `"Art (nw)"; did you mean "Art (new)"?`)},
		{"placeholders", files(replace(students, "dee,Art,,", "dee,Art,N/A,-"), labs), nil, clean, says(`a.csv row 5 column C: "N/A" is taken as a blank (and 1 more`)},
		{"ranked twice", files(replace(students, "ben,Bio,Art,", "ben,Bio,Art,Bio"), labs), nil, clean, says("a.csv row 3 column D")},
	})
}
