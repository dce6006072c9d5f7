package tables_test

import (
	"fmt"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
)

func TestOnlyWhatLooksLikeMarksIsTakenForTheScore(t *testing.T) {
	with := func(column string) []string { return files(beside(students, column), seatsOnly) }
	const mayBeScore = "may be a score"
	runExamples(t, []example{
		{name: "marks", files: with("Prüfung|71|94|55|80"), want: byScore, says: says("only column of numbers")},
		{name: "a student number", files: with("Student number|41|94|55|80"), want: cleanDoctors + anyone, says: says(accepting)},
		{name: "long numbers", files: with("Neptun|204411|209873|201122|207001"), want: cleanDoctors + anyone, says: says(accepting)},
		{name: "years", files: with("Jahrgang|2009|2010|2009|2011"), want: cleanDoctors + anyone, says: says(accepting)},
		{
			name:  "addresses",
			files: with("From|192.168.100.101|192.168.100.202|192.168.100.103|192.168.100.104"),
			want:  cleanDoctors + anyone,
			says:  says(accepting),
		},
		{name: "school years with K", files: with("Grade|K|1|2|1"), want: cleanDoctors + anyone, says: says(accepting)},
		{name: "school years or marks", files: with("Grade|3|1|2|1"), says: says(`"Grade" `+mayBeScore, `--score-column "Grade"`)},
		{name: "a count", files: with("Kurse|2|0|1|3"), says: says(`"Kurse" ` + mayBeScore)},
		{name: "a numbering", files: with("Lista|31|32|33|34"), says: says(mayBeScore)},
		{name: "rooms for seats", files: files(students, "lab,Raum\nArt,101\nBio,204\nGeo,310\n"), says: says("has no column of seats")},
		{
			name:  "seats in a line of their own",
			files: files(numberedStudents, "Places 2 1 1\n"+withoutHeader(numberedLabs)),
			says:  says(`has seats in a line of their own, "Places 2 1 1"`),
		},
	})
}

func TestAColumnThatIsHeadedAsTheIDIsTheID(t *testing.T) {
	runExamples(t, []example{{
		name:  "beside places that are secured for all",
		files: files("Student ID,Secured,Choice 1,Score\nS1,Art,Bio,3\nS2,Bio,Geo,2\nS3,Geo,Art,1\n", seatsOnly),
		want:  "S1 @Art: Bio | S2 @Bio: Geo | S3 @Geo: Art || Art 2: S3 | Bio 1: S1 | Geo 1: S2",
	}, {
		name:  "after a score that comes first",
		files: files("Score,Choice 1,Student\n70,Art,S1\n65,Bio,S2\n80,Art,S3\n", seatsOnly),
		want:  "S1: Art | S2: Bio | S3: Art || Art 2: S3 > S1 | Bio 1: S2 | Geo 1:",
	}, {
		name:  "beside lists of ids",
		files: files("name;sorted list\nIda;1,2\nNils;2,1\n", "id;seats\n1;1\n2;1\n"),
		want:  "Ida: 1 > 2 | Nils: 2 > 1 || 1 1: anyone | 2 1: anyone",
		says:  says("is taken as the ranking", accepting),
	}, {
		name: "and a response's number is not",
		files: files("序号,提交时间,姓名,choice 1\n1,2027/3/1 9:00:00,林,Art\n2,2027/3/1 9:05:00,周,Art\n3,2027/3/1 9:30:00,林,Bio\n",
			seatsOnly),
		want: "林: Bio | 周: Art" + anyone,
		says: says(accepting, "also has row 4"),
	}, {
		name:    "of three columns",
		files:   files("Nom,Prenom,Groupe,Choix 1\nVarech,Ines,4A,Art\nVarech,Ines,5C,Bio\n", seatsOnly),
		options: &pb.TableOptions{DoctorColumn: "Nom+Prenom+Groupe"},
		want:    "Varech Ines 4A: Art | Varech Ines 5C: Bio" + anyone,
		says:    says(accepting),
	}})
}

func TestRowsAndColumnsThatAreNotPassedOver(t *testing.T) {
	runExamples(t, []example{{
		name:  "footers",
		files: files("Student ID,Name,Choice 1\nS1,Ida,Art\nS2,Nils,Bio\nChecked by,the office\n", seatsOnly+"Seats in all,4\n"),
		want:  "S1: Art | S2: Bio" + anyone,
		says:  says(amongOthers, `is taken as a remark, and skipped: "Checked by"`),
	}, {
		name:  "a title of two cells over a header of two",
		files: files(beside(students, scoreColumn), "Project list,Spring 2027\n"+seatsOnly),
		want:  byScore,
		says:  says("is taken as a title"),
	}, {
		name:  "a staff quota",
		files: files(students, beside(seatsOnly, "Supervisor|Reed|Reed|Holm", "Staff quota|2|2|1")),
		want:  cleanDoctors + anyone + " || Reed 2 over [Art Bio]: by tie-break || Holm 1 over [Geo]: by tie-break",
		says:  says(accepting),
	}, {
		name:  "who has agreed a place",
		files: files(beside(students, "Prearranged|No|Yes|No|No"), labs),
		says:  says("`pinsFirstChoice: [\"Prearranged\"]`"),
	}, {
		name:  "teammates",
		files: files(beside(students, "Teammate|ben|ana||"), labs),
		says:  says("to be placed with"),
	}, {
		name:    "a minimum in unknown words",
		files:   files(students, "講座名,最少人数,最大人数\nArt,1,2\nBio,1,1\nGeo,0,1\n"),
		options: &pb.TableOptions{CapacityColumn: "最大人数"},
		says:    says("`minimum: [\"最少人数\"]`"),
	}, {
		name:  "private hospitals alone",
		files: files(students, beside(seatsOnly, "Private|yes|yes|yes")),
		says:  says("answer by callback"),
	}, {
		name:  "a previous school",
		files: files(beside(students, "Previous school|Geo|Art|Art|Bio"), labs),
		says:  says("`secured: [\"Previous school\"]`"),
	}, {
		name:  "one name under two addresses",
		files: files("Email,What is your full name?,Choice 1\na@example.org,Ana Lee,Art\nlee@example.org,Ana Lee,Bio\n", seatsOnly),
		want:  "a@example.org: Art | lee@example.org: Bio" + anyone,
		says:  says(accepting, `"Ana Lee" is in row 2 too, under another address`),
	}, {
		name: "a list of areas beside the projects",
		files: files(beside(students, "Favourite area|Coasts|Woods|Woods|Woods"), beside(seatsOnly, "Area|Coasts|Woods|Woods"),
			"Areas,Count\nCoasts,1\nWoods,2\n"),
		says: says(`c.csv: has numbers for those whom "Area" in b.csv names`),
	}})
}

func TestATableThatHoldsBothSidesIsReadTwice(t *testing.T) {
	runExamples(t, []example{
		{name: "pairs with both orders", files: files(bothOrders, "lab,seats\nArt,2\nBio,1\n"), want: bothRanked},
		{name: "doctors across the top", files: files(seatsBesideStudents), options: asRanks, want: cleanDoctors + anyone, says: says(accepting)},
		{
			name:  "pairs whose scores may be the ranks again",
			files: files(replace(bothOrders, "90", "50"), seatsOnly),
			says:  says(`both "rank" and "points" could order them`),
		},
	})
}

func TestNumberedAttributesBesideTwoMatricesAreNoRanking(t *testing.T) {
	const scores = "StudentID,1,2\n1,0.9,0.5\n2,0.4,0.8\n3,0.7,0.6\n"
	runExamples(t, []example{{
		name: "though their numbers are the hospitals' ids",
		files: files(named("student_info.csv", "StudentID,Gender,Major\n1,1,2\n2,2,2\n3,1,1\n"), named("student_preference.csv", scores),
			named("project_preference.csv", scores), named("project_capacity.csv", "ProjectID,Capacity\n1,1\n2,2\n")),
		want: "1: 1 > 2 | 2: 2 > 1 | 3: 1 > 2 || 1 1: 1 > 3 > 2 | 2 2: 2 > 3 > 1",
		says: says("student_info.csv: is not part of the match"),
	}})
}

func TestADescriptionThatComesFirstIsNotTheID(t *testing.T) {
	roster := tableFiles(files("student\nana\nben\n", "description,seats,project\nDive and count.,1,kelp\nWalk and map.,2,moss\n"))
	read, err := tables.Read(t.Context(), roster, &pb.TableOptions{Roster: true}, limits.Default())
	must(t, err)
	if got := read.GetDescriptions(); len(got) != 2 || got["kelp"] != "Dive and count." {
		t.Errorf("got %q", got)
	}
}

func TestARosterKeepsThoseWhoDidNotAnswer(t *testing.T) {
	roster := "student,name,email\nana,Ana,a@example.org\nben,Ben,b@example.org\ncy,Cy,c@example.org\n" +
		"dee,Dee,d@example.org\neve,Eve,e@example.org\n"
	read, err := tables.Read(t.Context(), tableFiles(files(students, labs, roster)), nil, limits.Default())
	must(t, err)
	if got := formatInstance(read.GetInstance()); got != cleanDoctors+" | eve: || "+cleanHospitals {
		t.Errorf("got %s", got)
	}
	if got := read.GetInstance().GetDoctors()[0].GetAddress(); got != "a@example.org" {
		t.Errorf("ana's address is %q", got)
	}
	if notes := strings.Join(read.GetNotes(), "\n"); !strings.Contains(notes, `1 gave no ranking: "eve"`) {
		t.Errorf("the notes are %s", notes)
	}
}

// In its first 500 rows, this table has one student and repeats no project.
func TestALongTableOfPairsIsReadByItsFirstColumn(t *testing.T) {
	var pairs, seats strings.Builder
	pairs.WriteString("student,project,rank\n")
	seats.WriteString("project,seats\n")
	for h := range 600 {
		fmt.Fprintf(&seats, "P%d,1\n", h)
	}
	for row := range 3 * 600 {
		fmt.Fprintf(&pairs, "S%d,P%d,%d\n", row/600, row%600, 1+row%600)
	}
	read, err := tables.Read(t.Context(), tableFiles(files(pairs.String(), seats.String())), nil, limits.Default())
	if doctors := read.GetInstance().GetDoctors(); err != nil || len(doctors) != 3 || len(doctors[0].GetRanking()) != 600 {
		t.Errorf("got %d doctors, %v", len(doctors), err)
	}
}

func TestAdviceIsGivenOnlyIfItWorks(t *testing.T) {
	for name, test := range map[string]struct {
		files          []string
		offers, spares string
	}{
		"a column that cannot be choices": {
			files:  files(beside(studentRanks, "Other lab|Geo|Geo|Bio|Bio"), labs),
			offers: "`veto: ", spares: "`choices: ",
		},
		"a column that cannot be the score": {
			files:  files(beside(students, scoreColumn, "grade|A|B|A|C"), seatsOnly),
			offers: `--score-column "score"`, spares: "grade\"]",
		},
		"ids in another column": {
			files:  files("Email,Choice 1\na@example.org,1. Kelp (1)\nb@example.org,2. Moss (2)\n", "1;1. Kelp (1)\n2;2. Moss (2)\n2;3. Maps (2)\n"),
			offers: `--hospital-column "column B"`, spares: "--doctor-column",
		},
	} {
		_, err := tables.Read(t.Context(), tableFiles(test.files), asRanks, limits.Default())
		if err == nil || !strings.Contains(err.Error(), test.offers) || strings.Contains(err.Error(), test.spares) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestHeadersThatEndAlikeAreStillSeveralHospitals(t *testing.T) {
	const slots = "name,Wed 10:20 - 12:10,Thu 10:20 - 12:10\nana,1,2\nben,2,1\n"
	options := &pb.TableOptions{DefaultCapacity: new(int32(1)), Matrix: pb.TableOptions_MATRIX_RANKS}
	read, err := tables.Read(t.Context(), tableFiles(files(slots)), options, limits.Default())
	must(t, err)
	if got := read.GetInstance().GetDoctors()[1].GetRanking(); strings.Join(got, "|") != "Thu 10:20 - 12:10|Wed 10:20 - 12:10" {
		t.Errorf("ben ranks %q", got)
	}
}
