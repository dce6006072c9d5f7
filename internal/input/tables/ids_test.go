package tables_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestNumbersAsIDs(t *testing.T) {
	long := func(text string) string {
		return replace(text, "ana", "00731", "ben", "00522", "cy", "10913", "dee", "00044")
	}

	runExamples(t, []example{
		{
			name:  "as many doctors as hospitals",
			files: files("№,Выбор 1,Выбор 2\n1,2,1\n2,2,\n", "lab,seats,ranking\n1,1,1\n2,1,2 1\n"),
			want:  "1: 2 > 1 | 2: 2 || 1 1: 1 | 2 1: 2 > 1",
		},
		{
			name:    "a matrix by hospital",
			files:   files("lab \\ student,1,2,3,4\n1,1,2,2,1\n2,2,1,,\n3,3,,1,\n", numberedLabs),
			options: asRanks,
			want:    numbered,
		},
		{
			name:  "on both sides",
			files: files(numberedStudents, numberedLabs),
			want:  numbered,
		},
		{
			name:  "in lists",
			files: files("student,ranking\n1,1 2 3\n2,\"2,1\"\n3,3;1\n4,1\n", numberedLabs),
			want:  numbered,
		},
		{
			name: "in pairs",
			files: files(
				replace(studentPairs, "ana", "1", "ben", "2", "cy", "3", "dee", "4", "Art", "1", "Bio", "2", "Geo", "3"),
				numberedLabs,
			),
			want: numbered,
		},
		{
			name:  "with no header",
			files: files(withoutHeader(numberedStudents), withoutHeader(numberedLabs)),
			want:  numbered,
			says:  says(amongOthers, "taken as the seats"),
		},
		{
			name:  "with unknown headers",
			files: files(withHeader("№,Выбор 1,Выбор 2,Выбор 3", numberedStudents), withHeader("№,Мест,1-й,2-й,3-й,4-й", numberedLabs)),
			want:  numbered,
			says:  says(amongOthers, "is taken as the doctors"),
		},
		{
			name:  "beside a class rank",
			files: files(beside(numberedStudents, "class rank|3|1|4|2"), "lab,seats\n1,2\n2,1\n3,1\n"),
			want:  "1: 1 > 2 > 3 | 2: 2 > 1 | 3: 3 > 1 | 4: 1 || 1 2: 2 > 4 > 1 > 3 | 2 1: 2 > 1 | 3 1: 1 > 3",
		},
		{
			name:  "leading zeros lost",
			files: files(long(students), replace(long(labs), ",00", ",")),
			want:  long(clean),
			says:  says(`b.csv row 2 column D: "731" is read as "00731" (and 5 more`),
		},
		{
			name:  "after a column of names",
			files: files(beside("Student name|A|B|C|D", withHeader("Nr,choice 1,choice 2,choice 3", long(students))), long(labs)),
			want:  long(clean),
		},
	})
}

func TestNames(t *testing.T) {
	odd := func(text string) string {
		return replace(text, "Art", "Art (new)", "Bio", "Art, Design", "Geo", "[GE] Geo")
	}
	quoted := func(text string) string { return replace(odd(text), "Art, Design", `"Art, Design"`) }
	oddLists := "student,ranking\n" +
		"ana,\"Art (new); Art, Design; [GE] Geo\"\n" +
		"ben,\"Art, Design, Art (new)\"\n" +
		"cy,[GE] Geo > Art (new)\n" +
		"dee,Art (new)\n"
	spaced := replace(labs, "Geo", "Art Bio Lab")

	runExamples(t, []example{
		{
			name:  "misspelt",
			files: files(replace(students, "ben,Bio", "ben,Boi"), replace(labs, "Geo,1,ana", "Geo,1,anna")),
			says:  says(`a.csv row 3 column B: unknown hospital "Boi"`, `b.csv row 4 column C: unknown doctor "anna"; did you mean "ana"?`),
		},
		{
			name:  "misspelt as two ids",
			files: files(replace(students, "Geo", "Art Bio"), spaced),
			says:  says(`a.csv row 2 column D: unknown hospital "Art Bio"`),
		},
		{
			name:  "misspelt after an id",
			files: files(replace(students, "ben,Bio", "ben,Bio lab"), labs),
			says:  says(`unknown hospital "Bio lab"`),
		},
		{
			name:  "an id in parentheses after an id",
			files: files(replace(students, "ben,Bio", "ben,Bio (Geo)"), labs),
			says:  says(`unknown hospital "Bio (Geo)"`),
		},
		{
			name:  "marks in names",
			files: files(quoted(students), quoted(labs)),
			want:  odd(clean),
		},
		{
			name:  "marks in names in lists",
			files: files(oddLists, quoted(labs)),
			want:  odd(clean),
		},
		{
			name:  "marks in misspelt names",
			files: files(replace(oddLists, "Design;", "Desgn;", "> Art (new)", "> Art (nw)"), quoted(labs)),
			says:  says(`"Art, Desgn"; did you mean "Art, Design"?`, `"Art (nw)"; did you mean "Art (new)"?`),
		},
		{
			name:  "placeholders",
			files: files(replace(students, "dee,Art,,", "dee,Art,N/A,-"), labs),
			want:  clean,
			says:  says(`a.csv row 5 column C: "N/A" is taken as a blank (and 1 more`),
		},
		{
			name:  "ranked twice",
			files: files(replace(students, "ben,Bio,Art,", "ben,Bio,Art,Bio"), labs),
			want:  clean,
			says:  says("a.csv row 3 column D"),
		},
	})
}

func TestAColumnThatGroupsTheRowsOfPairsIsNotTheirID(t *testing.T) {
	byCampus := beside("Campus|North|North|North|North|South|North|South|South", studentPairs)
	labsByCampus := beside("Campus|North|North|North|North|North|North|South|South", labPairs)
	assessed := beside(withHeader("where,student,rank", labPairs), "assessor|Kim|Kim|Lee|Lee|Max|Noa|Oli|Oli")
	runExamples(t, []example{
		{name: "doctors by campus", files: files(byCampus, seatsOnly), want: cleanDoctors + anyone, says: says("accepts anyone")},
		{name: "doctors whom the hospitals rank", files: files(byCampus, labs), want: clean},
		{name: "a campus that the hospitals have too", files: files(byCampus, beside(labs, "Campus|North|North|South")), want: clean},
		{name: "headers that say nothing", files: files(withHeader("Zone,who,where,rank", byCampus), labs), want: clean},
		{name: "hospitals whose assessors are no ids", files: files(students, seatsOnly, named("labs.csv", assessed)), want: clean},
		{name: "hospitals by campus", files: files(students, named("labs.csv", labsByCampus), seatsOnly), want: clean},
		{
			name:  "ids under a header that says nothing, beside a column headed for the doctors",
			files: files(beside(withHeader("who,lab,rank", studentPairs), "student year|1|1|2|2|1|1|1|2"), labs),
			want:  clean,
		},
	})
}

func TestAColumnHeadedLikeAnIDMayStillOnlyGroupTheIDs(t *testing.T) {
	labsByCampus := named("labs.csv", beside("Campus ID|N|N|N|N|N|N|S|S", labPairs))
	interviews := "Job ID,candidate,interviewer,score\nJ1,ana,K,5\nJ1,ana,L,5\nJ1,ben,M,3\nJ1,ben,L,3\nJ2,cy,K,2\nJ2,cy,L,2\n"
	examples := []example{
		{name: "hospitals", files: files(students, labsByCampus, seatsOnly), want: clean},
		{
			name: "but not one that the doctors choose from",
			files: files(
				"candidate,choice 1\nana,J1\nben,J1\ncy,J2\n", named("jobs.csv", interviews), "Job ID,seats\nJ1,1\nJ2,1\n",
			),
			want: "ana: J1 | ben: J1 | cy: J2 || J1 1: ana > ben | J2 1: cy",
			says: says(amongOthers, "is ranked a second time"),
		},
	}
	for _, header := range []string{"Group ID", "Campus name", "Cohort code", "Student group"} {
		grouped := beside(header+"|G1|G1|G1|G1|G2|G1|G2|G2", studentPairs)
		examples = append(examples,
			example{name: header, files: files(grouped, seatsOnly), want: cleanDoctors + anyone, says: says("accepts anyone")},
			example{name: header + ", and hospitals that rank", files: files(grouped, labs), want: clean},
		)
	}
	runExamples(t, examples)
}

func TestTeamsAreTheDoctorsOnlyIfAllTheirMembersChooseAlike(t *testing.T) {
	const alike = "Team,student,lab,rank\n" +
		"T1,ana,Art,1\nT1,ana,Bio,2\nT1,ben,Art,1\nT1,ben,Bio,2\n" +
		"T2,cy,Geo,1\nT2,cy,Art,2\nT2,dee,Geo,1\nT2,dee,Art,2\n"
	const apart = "Team,student,lab,rank\n" +
		"T1,ana,Art,1\nT1,ana,Bio,2\nT1,ben,Geo,1\n" +
		"T2,cy,Geo,1\nT2,cy,Art,2\nT2,dee,Bio,1\n"

	runExamples(t, []example{
		{
			name:  "the same lists",
			files: files(alike, seatsOnly),
			want:  "T1: Art > Bio | T2: Geo > Art" + anyone,
			says:  says(amongOthers, "is ranked a second time"),
		},
		{
			name:  "the same labs in another order",
			files: files(replace(alike, "ben,Art,1", "ben,Art,3"), seatsOnly),
			want:  "ana: Art > Bio | ben: Bio > Art | cy: Geo > Art | dee: Geo > Art" + anyone,
			says:  says("accepts anyone", "each is placed alone"),
		},
		{
			name:  "no lab twice in a team",
			files: files(apart, seatsOnly),
			want:  "ana: Art > Bio | ben: Geo | cy: Geo > Art | dee: Bio" + anyone,
			says:  says("accepts anyone", "each is placed alone"),
		},
	})
}

func TestAGroupingIsSeenWhereTheFirstRowsRepeatNobody(t *testing.T) {
	const doctors = 1200 // Their first choices, one from each team first, fill more rows than a column's sample.
	const teams = doctors / 2

	table := "Group ID,student,lab,rank\n"
	var want []string
	choices := func(d int) []string {
		if d < teams {
			return []string{"Art", "Bio"}
		}
		return []string{"Geo", "Art"}
	}
	for place := range 2 {
		for d := range doctors {
			table += fmt.Sprintf("G%d,s%d,%s,%d\n", d%teams, d, choices(d)[place], place+1)
		}
	}
	for d := range doctors {
		want = append(want, fmt.Sprintf("s%d: %s", d, strings.Join(choices(d), " > ")))
	}

	runExamples(t, []example{{
		name:  "sorted by rank",
		files: files(table, seatsOnly),
		want:  strings.Join(want, " | ") + anyone,
		says:  says("accepts anyone"),
	}})
}
