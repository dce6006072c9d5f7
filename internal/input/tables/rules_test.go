package tables_test

import (
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

var scoredStudents = beside(students, scoreColumn)

func TestCapsAndMinimums(t *testing.T) {
	const (
		supervised  = "project,supervisor,seats\nArt,L1,2\nBio,L1,1\nGeo,L2,1\n"
		supervisors = "supervisor,capacity\nL1,2\nL2,1\nL3,5\n"
		byScoreCaps = " || L1 2 over [Art Bio]: ben > dee > ana > cy || L2 1 over [Geo]: ana > cy"
	)
	runExamples(t, []example{
		{name: "a table of supervisors", files: files(scoredStudents, supervised, supervisors), want: byScore + byScoreCaps},
		{name: "a column of limits", files: files(scoredStudents, beside(supervised, "Supervisor max|2||1")), want: byScore + byScoreCaps},
		{name: "supervisors with no limits", files: files(scoredStudents, supervised), want: byScore},
		{
			name:  "regions over hospitals that rank",
			files: files(students, beside(labs, "Region|north|north||"), "Region,places\nnorth,2\n"),
			want:  clean + " || north 2 over [Art Bio]:",
		},
		{
			name:  "supervisors who rank",
			files: files(students, supervised, "supervisor,capacity,ranking\nL1,2,cy; ana\nL2,1,ana\n"),
			want:  cleanDoctors + " || Art 2: cy > ana | Bio 1: cy > ana | Geo 1: ana || L1 2 over [Art Bio]: cy > ana || L2 1 over [Geo]: ana",
		},
		{
			name:  "two limits for one supervisor",
			files: files(scoredStudents, beside(supervised, "Supervisor max|2|3|1")),
			says:  says(`b.csv row 3 column D: gives "L1" 3 seats, and an earlier row gives it 2`),
		},
		{
			name:  "a misspelt supervisor",
			files: files(scoredStudents, replace(supervised, "L2", "L22"), supervisors),
			says:  says(`b.csv row 4 column B: unknown shared cap "L22"`),
		},
		{
			name:  "a supervisor with no limit",
			files: files(scoredStudents, supervised, replace(supervisors, "L2,1", "L2,")),
			says:  says(`c.csv row 3 column B: gives no seats for "L2"`),
		},
		{name: "a slip in a limit", files: files(scoredStudents, supervised, "supervisor,capacity\nL1,n/a\nL2,1\n"),
			says: says("c.csv row 2 column B")},
		{name: "limits under a second header", files: files(scoredStudents, supervised, "a,b\n"+supervisors), want: byScore + byScoreCaps,
			says: says("c.csv row 1: is taken as a title")},
		{
			name:  "supervisors with no headers",
			files: files(withoutHeader(students), "Art,2,L1\nBio,1,L1\nGeo,1,L2\n", withoutHeader(supervisors)),
			says:  says("c.csv: has numbers for those whom column C in b.csv names", "`role: caps`"),
		},
		{
			name:  "supervisors who list their projects",
			files: files(scoredStudents, seatsOnly, "supervisor,capacity,projects\nL1,2,Art; Bio\nL2,1,Geo\n"),
			want:  byScore + byScoreCaps,
		},
		{name: "a load", files: files(scoredStudents, beside(supervised, "Supervisor load|2|2|1")), want: byScore + byScoreCaps},
		{name: "a minimum in German", files: files(students, beside(labs, "Mindestanzahl|1|||")), want: replace(clean, "Art 2:", "Art 2 min 1:")},
		{name: "limits on other things", files: files(students, beside(labs, "Max grade|10|10|10", "Min hours|4|4|6")), want: clean},
		{name: "last year's least score", files: files(scoredStudents, beside(seatsOnly, "Min score 2026|3|3|3")),
			says: says("may be the least")},
		{name: "a minimum above the seats", files: files(students, beside(labs, "min|1|2|1")), says: says("row 3 column G", "minimum above")},
		{
			name:  "a least score is no minimum",
			files: files(scoredStudents, beside(seatsOnly, "Min GPA|3.2|||")),
			want:  replace(byScore, "ben > dee > ana > cy", "ben > dee"),
		},
	})
}

func TestRulesAboutParticularDoctors(t *testing.T) {
	pinned := replace(clean, "dee: Art", "dee @Geo: Geo")
	withoutAnaAtArt := replace(clean, "cy > ana > dee", "cy > dee")
	const couple = "student,couple,choice 1,choice 2,choice 3\nana,c1,Art,Art,Geo\nben,c1,Art,Bio,\ncy,,Geo,Art,\ndee,,Art,,\n"
	coupled := "ana: | ben: | cy: Geo > Art | dee: Art || " + cleanHospitals + " || ana&ben: Art&Art Art&Bio Geo&"

	runExamples(t, []example{
		{name: "a pinned column", files: files(beside(students, "Pre-assigned||||Geo"), labs), want: pinned},
		{name: "a pinned table", files: files(students, labs, named("preallocated.csv", "lab,student\nGeo,dee\n")), want: pinned},
		{name: "pinned by the hospital", files: files(students, beside(labs, "Fixed students|||dee")), want: pinned},
		{name: "secured", files: files(beside(students, "Guaranteed||||Geo"), labs), want: replace(clean, "dee:", "dee @Geo:")},
		{name: "a misspelt pin", files: files(beside(students, "Pre-assigned||||Gio"), labs), says: says(`"Pre-assigned" is headed like a rule`)},
		{
			name:  "someone pinned who sent no form",
			files: files(students, labs, named("pinned.csv", "student,lab\ndee,Geo\nrosalind,Bio\n")),
			want:  replace(pinned, "Geo ||", "Geo | rosalind @Bio: Bio ||"),
			says:  says("is added to take this place"),
		},
		{name: "a veto", files: files(students, beside(labs, "Veto|ana|||")), want: withoutAnaAtArt},
		{name: "a doctor's veto", files: files(beside(students, "Excluded labs|Art||||"), labs), want: withoutAnaAtArt},
		{name: "eligible", files: files(beside(students, "Eligible for|Bio; Geo||||"), labs), want: withoutAnaAtArt},
		{name: "not eligible", files: files(beside(students, "Not eligible for|Art||||"), labs), want: withoutAnaAtArt},
		{name: "non-eligible", files: files(beside(students, "Non-eligible labs|Art||||"), labs), says: says(`"Non-eligible labs" names`)},
		{name: "never apart", files: files(beside(students, "Never separate from|ben||||"), labs), says: says("names other doctors")},
		{name: "a diet", files: files(beside(students, "Foods to avoid|nuts||||", "Shoe size|38|44|41|39"), labs), want: clean},
		{name: "a matrix of vetoes", files: files(students, labs, named("vetoes.csv", "student,Art,Bio\nana,1,0\nben,,0\n")),
			want: withoutAnaAtArt},
		{
			name:  "yes or no for each pair",
			files: files(students, labs, named("eligibility.csv", "student,lab,ok\nana,Art,no\nana,Bio,yes\n")),
			says:  says(`"ok" says yes or no to each row's rule`),
		},
		{name: "a list with no rule", files: files(students, labs, named("excluded.csv", "student\nana\n")), says: says("is named for a rule")},
		{name: "who takes part", files: files(beside(students, "Eligible|yes|no|yes|yes"), labs), says: says("may say who takes part")},
		{name: "withdrawn", files: files(beside(students, "Withdrawn||yes||"), labs), want: replace(clean, "ben:", "ben withdrawn:")},
		{name: "a number that is a project", files: files(beside(numberedStudents, "Avoid project|2||||"), numberedLabs),
			want: replace(numbered, "2 1: 1 > 2", "2 1: 2")},
		{name: "a number that could be either", files: files(beside(numberedStudents, "Avoid|2||||"), numberedLabs), says: says(`"Avoid" names`)},
		{name: "a number that is a yes", files: files(beside(numberedStudents, "Locked||1||"), numberedLabs), says: says(`"Locked" names`)},
		{name: "a number that is a count", files: files(beside(numberedStudents, "Absences allowed|1|2|2|3"), numberedLabs), want: numbered},
		{name: "a number in an unknown rule", files: files(beside(numberedStudents, "Fest zugeteilt||3||"), numberedLabs),
			says: says("names hospitals")},
		{name: "not allowed", files: files(beside(students, "Not allowed|Art||||"), labs), says: says(`"Not allowed" names hospitals`)},
		{
			name:  "a matrix of who is eligible",
			files: files(students, labs, named("eligibility.csv", "student,Art,Bio,Geo\nana,0,1,1\nben,1,1,1\n")),
			want:  withoutAnaAtArt,
		},
		{
			name:  "favourites and vetoes",
			files: files(students, beside(seatsOnly, "Favourite|dee|||", "Veto|ana|||")),
			want:  cleanDoctors + " || Art 2: dee > ben = cy | Bio 1: anyone | Geo 1: anyone",
		},
		{
			name:  "a veto on a pinned place",
			files: files(beside(students, "Pinned||||Geo"), beside(labs, "Veto|||dee")),
			says:  says(`"dee" is given a place at "Geo", and is ruled out`),
		},
		{
			name:  "not with",
			files: files(beside(students, "Not with|ben|ana|||"), labs),
			want:  replace(clean, "Art 2:", "Art 2 ana/ben:", "Bio 1:", "Bio 1 ana/ben:"),
		},
		{
			name:  "a table of numbers to keep apart",
			files: files(numberedStudents, numberedLabs, named("keep_apart.csv", "Student A,Student B\n1,3\n")),
			want:  replace(numbered, "1 2:", "1 2 1/3:", "3 1:", "3 1 1/3:"),
		},
		{name: "a couple by a label", files: files(couple, labs), want: coupled},
		{
			name: "three by a label", files: files(replace(couple, "cy,,", "cy,c1,"), labs),
			want: "ana: | ben: | cy: | dee: Art || " + cleanHospitals + " || ana&ben&cy: Art&Art&Geo Art&Bio&Art Geo&&",
		},
		{
			name: "one chooses for all", files: files("student,together,choice 1,choice 2\nana,t,Art,Geo\nben,t,,\ncy,t,Art,Geo\ndee,u,Art,\n",
				labs),
			want: "ana: | ben: | cy: | dee: Art || " + cleanHospitals + " || ana&ben&cy: Art&Art&Art Geo&Geo&Geo",
		},
		{
			name: "a family that chooses alike", files: files("student,family,choice 1\nana,f1,Art\nben,f1,Art\ncy,f2,Geo\ndee,f3,Art\n", labs),
			want: "ana: | ben: | cy: Geo | dee: Art || " + cleanHospitals + " || ana&ben: Art&Art", says: says("together, or to none"),
		},
		{
			name: "together, and not alike", files: files("student,together,choice 1\nana,t,Art\nben,t,Geo\ncy,,Art\ndee,,Art\n", labs),
			says: says("but their choices differ"),
		},
		{name: "a couple by name", files: files(replace(couple, "ana,c1", "ana,ben", "ben,c1", "ben,"), labs), want: coupled},
		{
			name:  "partners whose choices differ",
			files: files(replace(couple, "couple", "partner", "ana,c1", "ana,ben", "ben,c1", "ben,ana"), labs),
			says:  says("whose choices differ", "`partner: [\"partner\"]`"),
		},
	})
}

func TestScoresBudgetsAndPrivateHospitals(t *testing.T) {
	const grades = "student,GPA\nana,3.1\nben,3.9\ncy,2.8\ndee,3.5\n"
	ownTables := files(students, seatsOnly, named("Art.csv", "student,score\ncy,9\nana,7\ndee,5\nben,3\n"),
		named("Bio.csv", "student,rank\nben,2\nana,1\n"), named("Geo.csv", "student,score\nana,2\ncy,1\ndee,0\n"))

	runExamples(t, []example{
		{name: "scores in a second table", files: files(students, seatsOnly, grades), want: byScore},
		{name: "a missing score", files: files(students, seatsOnly, replace(grades, "cy,2.8\n", "")), says: says(`c.csv: has no row for "cy"`)},
		{name: "two scores", files: files(scoredStudents, seatsOnly, grades), says: says(`both "score" and "GPA" in c.csv`)},
		{name: "numbers in a second table", files: files(students, seatsOnly, replace(grades, "GPA", "x")), says: says("c.csv",
			"may be a score")},
		{name: "scores that nobody needs", files: files(students, labs, grades), want: clean, says: says("is not part of the match")},
		{name: "a year is no score", files: files(beside(students, "Year|1|2|2|3"), seatsOnly), want: cleanDoctors + anyone,
			says: says("anyone")},
		{name: "no score", files: files(scoredStudents, seatsOnly), options: &pb.TableOptions{ScoreColumn: "none"}, want: cleanDoctors + anyone},
		{name: "a table for each hospital", files: ownTables, want: clean},
		{name: "one named at length", files: append(files(replace(ownTables[2], "Art.", "Art ranking.")), ownTables[0], ownTables[1],
			ownTables[3], ownTables[4]), want: clean},
		{name: "a budget, and costs by another name", files: files(beside(students, "x|1|2|2|3"), beside(labs, "Budget|3|3|3")),
			says: says(`"Budget" may limit`)},
		{name: "one of them missing", files: ownTables[:4], says: says(`none is named for "Geo"`)},
		{
			name:  "budgets",
			files: files("student,size,choice 1\nana,3,Art\nben,1,Art\n", "lab,budget,ranking\nArt,3.5,ben; ana\n"),
			want:  "ana: Art | ben: Art || Art $3.5: map[ana:3 ben:2] costing map[ana:3 ben:1]",
		},
		{name: "sizes with no budget", files: files(beside(students, "Family size|1|2|2|3"), labs),
			says: says(`"Family size" may be how many seats`)},
		{
			name:  "a private hospital",
			files: files(students, beside(replace(labs, "Geo,1,ana,cy", "Geo,,,"), "private|no||yes")),
			want:  replace(clean, "Geo 1: ana > cy", "Geo private"),
		},
		{name: "a private school", files: files(students, beside(labs, "private|no||yes")), want: clean},
	})
}

func TestWhatCouldMatterIsRefused(t *testing.T) {
	const namesakes = "Class,Name,Choice 1\n7a,Holm,Art\n7b,Holm,Bio\n7b,Rehm,Geo\n7c,Sauer,Geo\n"
	runExamples(t, []example{
		{name: "an outcome", files: files(beside(students, "Round 1|Art|Bio|Geo|Art"), labs), says: says(`--ignore "Round 1"`)},
		{
			name:    "an outcome that is ignored",
			files:   files(beside(students, "Round 1|Art|Bio|Geo|Art"), labs, named("old.csv", "who,got\nana,Art\n")),
			options: &pb.TableOptions{Ignore: []string{"round 1", "old.csv"}},
			want:    clean,
		},
		{name: "nothing to ignore", files: files(students, labs), options: &pb.TableOptions{Ignore: []string{"seat"}},
			says: says(`mean "seats"?`)},
		{name: "a table of pairs", files: files(students, labs, "student,lab\nana,Art\n"), says: says(`--ignore "c.csv"`)},
		{name: "friends", files: files(beside(students, "Friend|ben||||"), labs), says: says(`"Friend" names other doctors`)},
		{name: "more doctors", files: files(students, labs, "who,wish\neve,Art\n"), says: says("c.csv", "may hold more doctors")},
		{name: "seats for strangers", files: files(students, labs, "room,capacity\nR1,4\n"), says: says("c.csv: has seats")},
		{
			name:  "a ranking for each day",
			files: files("student,Mon 1,Mon 2,Tue 1,Tue 2\nana,Art,Bio,Geo,\nben,Bio,Art,Geo,Art\n", labs),
			says:  says(`"Tue 1" starts a second ranking, beside "Mon 1"`),
		},
		{
			name:  "a row for each day",
			files: files("id,day,choice 1\nS1,mon,Art\nS2,mon,Art\nS3,mon,Geo\nS1,tue,Bio\n", seatsOnly),
			says:  says(`they differ under "day"`),
		},
		{name: "pairs twice over", files: files(studentPairs+withoutHeader(studentPairs), labs), says: says("may hold several rankings")},
		{name: "priorities in words", files: files(beside(students, "priority|high|low|low|high"), seatsOnly), says: says("`levels`")},
		{name: "namesakes", files: files(namesakes, seatsOnly), says: says(`"Holm" is in row 2 too, and under "Class" they have "7a" and "7b"`)},
		{
			name:    "namesakes told apart",
			files:   files(namesakes, seatsOnly),
			options: &pb.TableOptions{DoctorColumn: "Name+A", ScoreColumn: "none"},
			want:    "Holm 7a: Art | Holm 7b: Bio | Rehm 7b: Geo | Sauer 7c: Geo" + anyone,
		},
		{
			name:  "one number for two people",
			files: files("id,name,choice 1\nS1,Ana Orr,Art\nS2,Cy Pym,Art\nS3,Dee Roe,Geo\nS1,Ben Lee,Bio\n", seatsOnly),
			says:  says(`"Ana Orr" and "Ben Lee"`),
		},
		{name: "most rank nothing", files: files("student,choice 1\nana,Art\nben,\ncy,\n", seatsOnly),
			says: says("2 of its 3 doctors rank nothing")},
		{
			name:    "a blank matrix",
			files:   files(studentRanks, ",ana,ben,cy,dee\nArt,,,,\nBio,,,,\nGeo,,,,\n", seatsOnly),
			options: asRanks,
			says:    says("b.csv: no hospital accepts anyone"),
		},
	})
}

func TestOtherToolsFiles(t *testing.T) {
	const applications = "1 1 2 3\n2 2 1\n3 3 1\n4 1\n"
	runExamples(t, []example{
		{
			name:  "spaces",
			files: files("ana: Art Bio Geo\nben: Bio Art\ncy: Geo Art\ndee: Art\n", "Art 2 cy ana dee ben\nBio 1  ana ben\nGeo 1 ana cy\n"),
			want:  clean,
		},
		{
			name:    "a matrix with spaces and no corner",
			files:   files(" Art Bio Geo\nana 1 2 3\nben 2 1 0\ncy 2 0 1\ndee 1 0 0\n", labs),
			options: asRanks,
			want:    clean,
		},
		{
			name: "pairs of numbers beside a roster",
			files: files("Student ID,Score\n0,3.5\n1,2.5\n2,1.5\n", "School ID,Capacity\n0,1\n1,2\n",
				"Student ID,School ID,Preference Rank\n0,1,1\n0,0,2\n1,0,1\n2,0,1\n2,1,2\n"),
			want: "0: 1 > 0 | 1: 0 | 2: 0 > 1 || 0 1: 0 > 1 > 2 | 1 2: 0 > 2",
		},
		{name: "Glasgow's hospitals and residents", files: files("4 3\n" + applications + "1 2 3 1 4 2\n2 1 1 2\n3 1 1 3\n"), want: numbered},
		{name: "its counts on two lines", files: files("4\n3\n" + applications + "1 2 3 1 4 2\n2 1 1 2\n3 1 1 3\n"), want: numbered},
		{
			name:  "the same with colons, minimums and ties",
			files: files("2 1\n1: 1\n2: 1\n1: 1: 2: (2 1)\n\ninstance generation parameters\nnumber_of_agents_type_1: 2\n"),
			want:  "1: 1 | 2: 1 || 1 2 min 1: 2 = 1",
		},
		{name: "a second count too long to be a number", files: files("1\n" + strings.Repeat("9", 400) + "\n"), says: says("a match needs")},
		{
			name:  "Glasgow's students and projects",
			files: files("4 3 2\n" + applications + "1 2 1\n2 1 1\n3 1 2\n1 2 3 1 4 2\n2 1 1 3\n"),
			want:  replace(numbered, "2 1: 1 > 2", "2 1: 3 > 1 > 4 > 2") + " || 1 2 over [1 2]: 3 > 1 > 4 > 2 || 2 1 over [3]: 1 > 3",
		},
		{
			name:    "no table of hospitals",
			files:   files(scoredStudents),
			options: &pb.TableOptions{DefaultCapacity: new(int32(1))},
			want:    replace(byScore, "Art 2", "Art 1"),
		},
		{
			name:    "a roster, and no table of hospitals",
			files:   files(students, "student,GPA\nana,3.1\nben,3.9\ncy,2.8\ndee,3.5\n"),
			options: &pb.TableOptions{DefaultCapacity: new(int32(1))},
			want:    replace(byScore, "Art 2", "Art 1"),
		},
		{
			name:    "columns by letter",
			files:   files("ana,Art,I like it,Bio\nben,Bio,a friend said so,Art\n", "Art,2,ana,ben\nBio,1,ben,ana\n"),
			options: &pb.TableOptions{ChoiceColumns: []string{"B", "D"}},
			want:    "ana: Art > Bio | ben: Bio > Art || Art 2: ana > ben | Bio 1: ben > ana",
		},
	})
}

func TestACouplesChoicesPairUpByPlace(t *testing.T) {
	const (
		scores = "student,Art,Bio,Geo,couple\nana,0.9,0.5,0,ben\nben,0.8,0,0.4,ana\ncy,0.1,0,0.3,\ndee,0.2,0,0,\n"
		pairs  = "student,lab,couple\nana,Art,ben\nana,Bio,ben\nben,Art,ana\nben,Geo,ana\ncy,Geo,\ncy,Art,\ndee,Art,\n"
		want   = "ana: | ben: | cy: Geo > Art | dee: Art || " + cleanHospitals + " || ana&ben: Art&Art Bio&Geo"
	)
	byRows := says("the order of its rows")
	runExamples(t, []example{
		{name: "scores", files: files(scores, labs), want: want},
		{name: "a row for each pair", files: files(pairs, labs), want: want, says: byRows},
		{name: "a label in each row", files: files(replace(pairs, ",ben\n", ",c1\n", ",ana\n", ",c1\n"), labs), want: want, says: byRows},
	})
}

func TestTwoNumbersForOneTagRuleAreRefused(t *testing.T) {
	tagged := beside(students, "tags|rural|rural|||")
	runExamples(t, []example{
		{name: "in a cell", files: files(tagged, beside(labs, "quotas|rural: 2; rural: 1|||")),
			says: says(`b.csv row 2 column G: gives the tag "rural" 1 seats, and it was given 2`)},
		{name: "in two columns", files: files(tagged, beside(labs, "reserve rural|2|||", "reserves|rural: 1|||")),
			says: says(`b.csv row 2 column H: gives the tag "rural" 1 seats, and it was given 2`)},
	})
}
