package spreadsheet_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

const (
	studentPairs = "student,lab,rank\nana,Geo,3\nana,Art,1\nben,Art,2\nben,Bio,1\ncy,Geo,1\nana,Bio,2\ncy,Art,2\ndee,Art,1\n"
	labPairs     = "lab,student,rank\nArt,cy,1\nArt,ana,2\nArt,dee,3\nArt,ben,4\nBio,ana,1\nBio,ben,2\nGeo,cy,2\nGeo,ana,1\n"

	studentRanks       = ",Art,Bio,Geo\nana,1,2,3\nben,2,1,\ncy,2,,1\ndee,1,,\n"
	studentRanksTurned = ",ana,ben,cy,dee\nArt,1,2,2,1\nBio,2,1,,\nGeo,3,,1,\n"
	labRanks           = ",ana,ben,cy,dee\nArt,2,4,1,3\nBio,1,2,,\nGeo,1,,2,\n"
	labRanksTurned     = ",Art,Bio,Geo\nana,2,1,1\nben,4,2,\ncy,1,,2\ndee,3,,\n"

	studentLists = "student,ranking\nana,Art; Bio; Geo\nben,Bio; Art\ncy,Geo; Art\ndee,Art\n"
	scoreColumn  = "score|3.1|3.9|2.8|3.5"
	times        = "Timestamp|3/1/2027 9:00:00|3/1/2027 9:05:00|3/2/2027 8:00:00|3/2/2027 8:30:00"
)

var (
	asRanks  = &pb.TableOptions{Matrix: pb.TableOptions_MATRIX_RANKS}
	asScores = &pb.TableOptions{Matrix: pb.TableOptions_MATRIX_SCORES}
)

func TestText(t *testing.T) {
	in := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		must(t, err)
		return encoded
	}
	accented := func(text string) string { return swap(text, "Geo", "Géo") }
	cyrillic := func(text string) string { return swap(text, "Geo", "Гео") }
	run(t, []example{
		{"clean", files(students, labs), nil, clean, nil},
		{"byte-order mark and CRLF", files("\ufeff"+swap(students, "\n", "\r\n"), labs), nil, clean, nil},
		{"UTF-16 with tabs", files(in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(students, ",", "\t")), labs), nil, clean, nil},
		{"windows-1252", files(in(charmap.Windows1252, accented(students)), accented(labs)), nil, accented(clean), says("a.csv row 2: is not UTF-8")},
		{"another code page", files(in(charmap.Windows1251, cyrillic(students)), cyrillic(labs)), nil, "", says("a.csv row 2 column D", "--encoding")},
		{"that code page named", files(in(charmap.Windows1251, cyrillic(students)), cyrillic(labs)), &pb.TableOptions{Encoding: "windows-1251"}, cyrillic(clean), nil},
		{"separator hint", files("sep=;\n"+swap(students, ",", ";"), labs), nil, clean, nil},
		{"decimal commas", files(swap(beside(students, scoreColumn), ",", ";", ".", ","), seatsOnly), nil, byScore, nil},
		{"decimal comma with no quotes", files(swap(beside(students, scoreColumn), "3.9", "3,9"), seatsOnly), nil, "", says("a.csv row 3 column F", "no header")},
		{"empty rows and columns", files("\n,,\n"+swap(students, "\n", ",,\n\n"), labs), nil, clean, nil},
		{"unclosed quote", files(swap(students, "ben,", `ben,"`), labs), nil, "", says("a.csv row 3", "quote")},
		{"case and spaces", files(swap(students, "ben,Bio", "ben, BIO\u00a0"), labs), nil, clean, says("a.csv row 3 column B")},
		{"full-width letters and digits", files(swap(students, "ben,Bio", "ben,Ｂｉｏ"), swap(labs, "Art,2", "Art,２")), nil, clean, says("a.csv row 3 column B")},
		{"old workbook", files("\xd0\xcf\x11\xe0", labs), nil, "", says("a.csv", "save it as .xlsx")},
		{"empty file beside the match", files(students, labs, ""), nil, clean, says("c.csv: has no rows")},
		{"no doctors", files("student,choice 1\n", seatsOnly), nil, "", says("a.csv", "no rows")},
	})
}

func TestHeaders(t *testing.T) {
	byNumber := func(text string) string {
		return swap(text, "ana", "Student 1", "ben", "Student 2", "cy", "Student 3", "dee", "Student 4", "Art", "Lab A", "Bio", "Lab B", "Geo", "Lab C")
	}
	const deeFirst = "dee: Art | ana: Art > Bio > Geo | ben: Bio > Art | cy: Geo > Art || " + priorities
	const deeFirstRows = "dee,Art\nana,Art,Bio,Geo\nben,Bio,Art\ncy,Geo,Art\n"
	run(t, []example{
		{"German", files(headed("Name,Erstwunsch,Zweitwunsch,Drittwunsch", students), headed("Kurs,Plätze,Rang 1,Rang 2,Rang 3,Rang 4", labs)), nil, clean, nil},
		{"Russian", files(headed("ФИО,Первый выбор,Второй выбор,Третий выбор", students), headed("Кафедра,Мест,1,2,3,4", labs)), nil, clean, says(`"Мест" is taken as the seats`)},
		{"Japanese", files(headed("氏名,第一志望,第二志望,第三志望", students), headed("研究室,定員,1位,2位,3位,4位", labs)), &pb.TableOptions{CapacityColumn: "定員"}, clean, nil},
		{"misspelt alone under an unknown header", files(headed("ФИО,Первый выбор,Второй выбор,Третий выбор", swap(students, "Bio,Geo", "Bio,Goe")), labs), nil, "", says(`a.csv row 2 column D: unknown hospital "Goe"`)},
		{"unknown header unlike the others", files(beside(headed("ФИО,Выбор 1,Выбор 2,Выбор 3", students), "Не хочу||Geo|Bio|Bio"), labs), nil, clean, says(`a.csv row 1 column E: "Не хочу"`)},
		{"unknown headers all unlike", files(headed("Ad,En çok,Sonra,Olmazsa", students), labs), nil, clean, says("left to right")},
		{"no header", files(headless(students), headless(labs)), nil, clean, nil},
		{"no header and a short first row", files(byNumber(deeFirstRows), byNumber(labs)), nil, byNumber(deeFirst), nil},
		{"no header and a first row with no choice", files(swap(deeFirstRows, "dee,Art", "dee"), labs), nil, swap(deeFirst, "dee: Art", "dee:"), nil},
		{"no header and a short second row", files("ana,3.1,Art,Bio\neve,2.0\nben,3.9,Bio,Art\n", seatsOnly), nil,
			"ana: Art > Bio | eve: | ben: Bio > Art || Art 2: ben > ana | Bio 1: ben > ana | Geo 1:", says("taken as scores")},
		{"titles", files("Lab choices 2027\nExported:,2027-03-01\n\n"+students, labs), nil, clean, says("a.csv row 1: is taken as a title", "a.csv row 2: is taken as a title")},
		{"headings over groups of columns", files(students, "Details,,Answers\n"+labs), nil, clean, says("b.csv row 1: is taken as a title")},
		{"footers", files(students+"\nExported on 1 March\n", labs+"Total,4\n* provisional\n"), nil, clean, says("a.csv row 7: is taken as a remark", "b.csv row 6: is taken as a remark", "b.csv row 5: is taken as a row of totals")},
		{"a last doctor with no choice is no footer", files(students+"eve\n", labs), nil, wishes + " | eve: || " + priorities, nil},
		{"header repeated", files(swap(students, "cy,", "student,choice 1,choice 2,choice 3\ncy,"), labs), nil, clean, says("a.csv row 4: repeats the header")},
		{"columns right to left", files(mirrored(students), mirrored(labs)), nil, clean, nil},
		{"lists right to left", files(mirrored(studentLists), "ranking,seats,lab\ncy; ana; dee; ben,2,Art\nana; ben,1,Bio\nana; cy,1,Geo\n"), nil, clean, nil},
		{"right to left beside a matrix", files(studentRanks, mirrored(swap(labs, "seats", "How many students?"))), asRanks, clean, nil},
		{"row with no id", files(students+",Art,Bio\n", labs), nil, "", says("a.csv row 6 column A: has no id")},
		{"unknown column in an option", files(students, labs), &pb.TableOptions{CapacityColumn: "seat"}, "", says(`did you mean "seats"`)},
	})
}

func TestExports(t *testing.T) {
	const (
		microsoft = "ID,Start time,Completion time,Email,Name\n1,3/1/27 9:00:00,3/1/27 9:01:00,a@example.org,A\n2,3/1/27 9:02:00,3/1/27 9:03:00,b@example.org,B\n" +
			"3,3/1/27 9:04:00,3/1/27 9:05:00,c@example.org,C\n4,3/1/27 9:06:00,3/1/27 9:07:00,d@example.org,D\n"
		serials   = "Id,Start time,Completion time\n1,46447.31,46447.32\n2,46447.41,46447.42\n3,46447.51,46447.52\n4,46447.61,46447.62\n"
		qualtrics = "StartDate,EndDate,Status,IPAddress,Progress,Duration (in seconds),Finished,RecordedDate,ResponseId,RecipientLastName,RecipientFirstName,RecipientEmail,ExternalReference,Q1,Q2_1,Q2_2,Q2_3\n" +
			"Start Date,End Date,Response Type,IP Address,Progress,Duration (in seconds),Finished,Recorded Date,Response ID,Recipient Last Name,Recipient First Name,Recipient Email,External Data Reference,Your name,Rank the labs - Art,Rank the labs - Bio,Rank the labs - Geo\n" +
			`"{""ImportId"":""startDate""}","{""ImportId"":""endDate""}"` + "\n" +
			"2027-03-01 09:00:00,2027-03-01 09:01:00,IP Address,192.0.2.1,100,61,True,2027-03-01 09:01:01,R_aa,,,,,ana,1,2,3\n" +
			"2027-03-01 09:02:00,2027-03-01 09:03:00,IP Address,192.0.2.2,100,75,True,2027-03-01 09:03:01,R_bb,,,,,ben,2,1,\n" +
			"2027-03-01 09:04:00,2027-03-01 09:05:00,IP Address,192.0.2.3,100,43,True,2027-03-01 09:05:01,R_cc,,,,,cy,2,,1\n" +
			"2027-03-01 09:06:00,2027-03-01 09:07:00,IP Address,192.0.2.4,100,58,True,2027-03-01 09:07:01,R_dd,,,,,dee,1,,\n"
		lottery = " || Art 2: anyone | Bio 1: anyone | Geo 1: anyone"
		emails  = "Email Address|a@example.org|b@example.org|c@example.org|d@example.org"
	)
	byEmail := func(text string) string {
		return swap(text, "ana", "a@example.org", "ben", "b@example.org", "cy", "c@example.org", "dee", "d@example.org")
	}
	choices := "First choice,Second choice,Third choice\nArt,Bio,Geo\nBio,Art,\nGeo,Art,\nArt,,\n"
	run(t, []example{
		{"e-mail and name, ranked by name", files(beside(times, emails, students), labs), nil, clean, nil},
		{"e-mail and name, ranked by e-mail", files(beside(times, students, emails), byEmail(labs)), nil, byEmail(clean), nil},
		{"one address under two names", files(beside(times, swap(emails, "d@", "a@"), students), labs), nil, clean, says(`a.csv row 5 column B: "a@example.org" is in row 2 too`)},
		{"a later submission above an earlier", files(beside(times, students)+"2/27/2027 9:00:00,ben,Geo\n", labs), nil, clean, says(`a.csv row 6 column B: "ben" also has row 3`)},
		{"Microsoft Forms", files(beside(microsoft, swap(studentLists, "\n", ";\n")), labs), nil, clean, nil},
		{"Microsoft Forms counts responses, not people", files(beside(microsoft, scoreColumn, choices)+"5,2/27/27 9:00:00,2/27/27 9:01:00,d@example.org,D,3.5,Geo\n", seatsOnly), nil, byEmail(byScore), says("also has row 5")},
		{"Microsoft Forms workbook", files(workbook(t, map[string]string{"Form1": beside(serials, students) + "5,46446.1,46446.2,ben,Geo"}), seatsOnly), nil, wishes + lottery, says("also has row 3", "accepts anyone")},
		{"Qualtrics", files(qualtrics, labs), nil, clean, nil},
		{"Qualtrics and a lottery", files(qualtrics, seatsOnly), nil, wishes + lottery, says("accepts anyone")},
		{"pandas index", files(beside("|0|1|2|3", students), beside("Unnamed: 0|0|1|2", labs)), nil, clean, nil},
		{"pandas index and a lottery", files(beside("|0|1|2|3", students), beside("|0|1|2", seatsOnly)), nil, wishes + lottery, says("accepts anyone")},
		{"pandas index beside pairs", files(beside("|0|1|2|3|4|5|6|7", studentPairs), labs), nil, clean, nil},
		{"pandas index beside numbers", files(beside("|0|1|2|3", swap(numberedStudents, ",2,", ",2.0,")), beside("|0|1|2", numberedLabs)), nil, numbered, says(`"2.0" is read as "2"`)},
		{"a question about a choice", files(beside(students, "Why is it your first choice?|I like it|Near home||No idea"), labs), nil, clean, nil},
		{"a column of hospitals that is no choice", files(beside(students, "Least preferred lab||Geo|Bio|Bio"), labs), nil, clean, says(`a.csv row 1 column E: "Least preferred lab"`)},
		{"choices with no number", files(headed("student,Top choice,Second choice,Last choice", students), labs), nil, clean, nil},
		{"choices named", files(headed("student,x,y,z", students), labs), &pb.TableOptions{ChoiceColumns: []string{"y", "x"}}, "ana: Bio > Art | ben: Art > Bio | cy: Art > Geo | dee: Art || " + priorities, nil},
		{"a name in two columns", files(beside("First name,Last name|a,x|b,x|a,y|d,z", choices), swap(labs, "ana", "a x", "ben", "b x", "cy", "a y", "dee", "d z")), nil,
			swap(clean, "ana", "a x", "ben", "b x", "cy", "a y", "dee", "d z"), nil},
		{"a name in two columns, ranked by one", files(beside("First name,Last name|a,ana|b,ben|a,cy|d,dee", choices), labs), nil, clean, nil},
		{"lottery numbers", files(beside(students, "Lottery number|3|1|4|2"), seatsOnly), nil, byScore, says("taken as ranks")},
		{"rankings that name no doctor", files(beside(students, scoreColumn), beside(seatsOnly, "We want|X; Y|Y; Z|X")), nil, byScore, says(`b.csv row 1 column C: "We want" could be a ranking`)},
		{"the only column of ids", files(swap(studentLists, "ranking", "Liste"), labs), nil, clean, says(`a.csv row 1 column B: "Liste" is taken as the ranking`)},
		{"blank score", files(beside(students, swap(scoreColumn, "3.9", "")), seatsOnly), nil, "", says("a.csv row 3 column E: is blank")},
	})
}

func TestNumbersAsIDs(t *testing.T) {
	long := func(text string) string {
		return swap(text, "ana", "00731", "ben", "00522", "cy", "10913", "dee", "00044")
	}
	run(t, []example{
		{"as many doctors as hospitals", files("№,Выбор 1,Выбор 2\n1,2,1\n2,2,\n", "lab,seats,ranking\n1,1,1\n2,1,2 1\n"), nil, "1: 2 > 1 | 2: 2 || 1 1: 1 | 2 1: 2 > 1", nil},
		{"a matrix by hospital", files("lab \\ student,1,2,3,4\n1,1,2,2,1\n2,2,1,,\n3,3,,1,\n", numberedLabs), asRanks, numbered, nil},
		{"on both sides", files(numberedStudents, numberedLabs), nil, numbered, nil},
		{"in lists", files("student,ranking\n1,1 2 3\n2,\"2,1\"\n3,3;1\n4,1\n", numberedLabs), nil, numbered, nil},
		{"in pairs", files(swap(studentPairs, "ana", "1", "ben", "2", "cy", "3", "dee", "4", "Art", "1", "Bio", "2", "Geo", "3"), numberedLabs), nil, numbered, nil},
		{"with no header", files(headless(numberedStudents), headless(numberedLabs)), nil, numbered, says(several, "taken as the seats")},
		{"with unknown headers", files(headed("№,Выбор 1,Выбор 2,Выбор 3", numberedStudents), headed("№,Мест,1-й,2-й,3-й,4-й", numberedLabs)), nil, numbered, says(several, "is taken as the doctors")},
		{"beside a class rank", files(beside(numberedStudents, "class rank|3|1|4|2"), "lab,seats\n1,2\n2,1\n3,1\n"), nil,
			"1: 1 > 2 > 3 | 2: 2 > 1 | 3: 3 > 1 | 4: 1 || 1 2: 2 > 4 > 1 > 3 | 2 1: 2 > 1 | 3 1: 1 > 3", nil},
		{"leading zeros lost", files(long(students), swap(long(labs), ",00", ",")), nil, long(clean), says(`b.csv row 2 column D: "731" is read as "00731" (and 5 more`)},
		{"after a column of names", files(beside("Student name|A|B|C|D", headed("Nr,choice 1,choice 2,choice 3", long(students))), long(labs)), nil, long(clean), nil},
	})
}

func TestNames(t *testing.T) {
	odd := func(text string) string {
		return swap(text, "Art", "Art (new)", "Bio", "Art, Design", "Geo", "[GE] Geo")
	}
	quoted := func(text string) string { return swap(odd(text), "Art, Design", `"Art, Design"`) }
	oddLists := "student,ranking\nana,\"Art (new); Art, Design; [GE] Geo\"\nben,\"Art, Design, Art (new)\"\ncy,[GE] Geo > Art (new)\ndee,Art (new)\n"
	spaced := swap(labs, "Geo", "Art Bio Lab")
	run(t, []example{
		{"misspelt", files(swap(students, "ben,Bio", "ben,Boi"), swap(labs, "Geo,1,ana", "Geo,1,anna")), nil, "", says(`a.csv row 3 column B: unknown hospital "Boi"`, `b.csv row 4 column C: unknown doctor "anna"; did you mean "ana"?`)},
		{"misspelt as two ids", files(swap(students, "Geo", "Art Bio"), spaced), nil, "", says(`a.csv row 2 column D: unknown hospital "Art Bio"`)},
		{"misspelt after an id", files(swap(students, "ben,Bio", "ben,Bio lab"), labs), nil, "", says(`unknown hospital "Bio lab"`)},
		{"an id in parentheses after an id", files(swap(students, "ben,Bio", "ben,Bio (Geo)"), labs), nil, "", says(`unknown hospital "Bio (Geo)"`)},
		{"marks in names", files(quoted(students), quoted(labs)), nil, odd(clean), nil},
		{"marks in names in lists", files(oddLists, quoted(labs)), nil, odd(clean), nil},
		{"marks in misspelt names", files(swap(oddLists, "Design;", "Desgn;", "> Art (new)", "> Art (nw)"), quoted(labs)), nil, "", says(`"Art, Desgn"; did you mean "Art, Design"?`, `"Art (nw)"; did you mean "Art (new)"?`)},
		{"placeholders", files(swap(students, "dee,Art,,", "dee,Art,N/A,-"), labs), nil, clean, says(`a.csv row 5 column C: "N/A" is taken as a blank (and 1 more`)},
		{"ranked twice", files(swap(students, "ben,Bio,Art,", "ben,Bio,Art,Bio"), labs), nil, clean, says("a.csv row 3 column D")},
	})
}

func TestListsAndTies(t *testing.T) {
	var examples []example
	for cell, want := range map[string]string{
		"Art, Bio, Geo": "Art > Bio > Geo", "['Art', 'Bio', 'Geo']": "Art > Bio > Geo", `[""Art"",""Bio""]`: "Art > Bio", "Art Bio Geo": "Art > Bio > Geo",
		"Art\nBio\nGeo": "Art > Bio > Geo", "Art、Bio，Geo": "Art > Bio > Geo", "1. Art\n2. Bio": "Art > Bio", "('Art', 'Bio')": "Art > Bio",
		"Art > Bio = Geo": "Art > Bio = Geo", "(Art, Bio), Geo": "Art = Bio > Geo", "Art (Bio Geo)": "Art > Bio = Geo", "[[Art], [Bio, Geo]]": "Art > Bio = Geo",
		"[Art, Bio], [Geo]": "Art = Bio > Geo", "Art, Bio > Geo": "Art = Bio > Geo",
	} {
		examples = append(examples, example{cell, files(swap(studentLists, "Art; Bio; Geo", `"`+cell+`"`), labs), nil, swap(clean, "Art > Bio > Geo", want), nil})
	}
	tied := swap(clean, "Art > Bio > Geo", "Art = Bio > Geo")
	run(t, append(examples, []example{
		{"numbered out of order", files(swap(studentLists, "Art; Bio; Geo", "2. Bio; 1. Art"), labs), nil, "", says("a.csv row 2 column B")},
		{"tiers", files("student,tier 1,tier 2\nana,Art; Bio,Geo\nben,Bio,Art\ncy,Geo,Art\ndee,Art,\n", labs), nil, tied, nil},
		{"tiers over several columns", files("student,tier 1,tier 1,tier 2\nana,Art,Bio,Geo\nben,Bio,,Art\ncy,Geo,,Art\ndee,Art,,\n", labs), nil, tied, nil},
		{"a tie in a choice", files(swap(students, "Art,Bio,Geo", "Art = Bio,Geo,"), labs), nil, tied, nil},
		{"an order in a choice", files(swap(students, "Art,Bio,Geo", "Art > Bio,Geo,"), labs), nil, clean, nil},
		{"a list in a choice", files(swap(students, "Art,Bio,Geo", "Art; Bio,Geo,"), labs), nil, tied, says("a.csv row 2 column B: names several")},
		{"equal ranks", files(swap(studentPairs, "ana,Bio,2", "ana,Bio,1"), labs), nil, tied, nil},
	}...))
}

func TestPairsAndMatrices(t *testing.T) {
	const square = "student \\ lab,1,2\n1,0.9,0.1\n2,0.8,0.3\n"
	const squareSeats = "lab,seats\n1,1\n2,1\n"
	stars := "student,Interest [Art],Interest [Bio],Interest [Geo]\nana,5 stars,3 stars,2 stars\nben,2 stars,4 stars,\ncy,1 star,,5 stars\ndee,3 stars,,\n"
	prefixed := func(text string) string { return swap(text, "Art", "Lab Art", "Bio", "Lab Bio", "Geo", "Lab Geo") }
	run(t, []example{
		{"pairs", files(studentPairs, labPairs, seatsOnly), nil, clean, nil},
		{"the doctors' pairs right to left", files(mirrored(studentPairs), labs), nil, clean, nil},
		{"pairs with unknown headers", files(headed("кто,куда,балл", studentPairs), labs), nil, clean, says("taken as ranks")},
		{"pairs that disagree on seats", files(students, beside(labPairs, "seats|2|2|3|2|1|1|1|1")), nil, "", says("b.csv row 4 column D", "2 seats")},
		{"matrices", files(studentRanks, labRanks, seatsOnly), asRanks, clean, nil},
		{"both by doctor", files(headed("student,Art,Bio,Geo", studentRanks), labRanksTurned, seatsOnly), asRanks, clean, nil},
		{"both by doctor with nothing to tell them apart", files(studentRanks, labRanksTurned, seatsOnly), asRanks, "", says("cannot tell", "--doctors")},
		{"the doctors' by hospital", files(studentRanksTurned, labs), asRanks, clean, nil},
		{"by hospital with placeholders", files(swap(studentRanksTurned, "3,,1,", "3,-,1,-"), labs), asRanks, clean, says("a.csv row 4 column C")},
		{"no direction", files(studentRanks, labs), nil, "", says("--matrix")},
		{"square, with a corner", files(square, headed("x,1,2", square), squareSeats), nil, "1: 1 > 2 | 2: 1 > 2 || 1 1: 1 > 2 | 2 1: 1 > 2", says("b.csv row 1 column A: the same ids")},
		{"misspelt header", files(swap(prefixed(studentRanks), "Lab Geo", "Lab Goe"), prefixed(labs)), asRanks, "", says(`a.csv row 1 column D: unknown hospital "Lab Goe"`)},
		{"unknown header among the options", files(swap(studentRanks, "Bio", "Zoology"), labs), asRanks, "", says(`a.csv row 1 column C: unknown hospital "Zoology"`)},
		{"unknown header beside the options", files(swap(studentRanks, "Geo", "Zoology"), labs), asRanks, swap(clean, "Bio > Geo", "Bio", "Geo > Art", "Art"), says(`a.csv row 1 column D: "Zoology"`)},
		{"blank header beside the options", files(swap(studentRanks, "Geo", ""), labs), asRanks, "", says("a.csv row 2 column D", "no header")},
		{"a score beside the options", files(beside(studentRanks, scoreColumn), seatsOnly), asRanks, byScore, nil},
		{"stars are not places", files(stars, labs), asScores, clean, nil},
		{"nor are they guessed to be", files(stars, labs), nil, "", says("--matrix")},
		{"labelled ratings", files(swap(stars, "Interest", "Rate", " stars", " - keen", " star", " - meh"), labs), nil, clean, nil},
		{"a word among numbers", files(swap(studentRanks, "ben,2", "ben,maybe"), labs), asRanks, "", says(`a.csv row 3 column B: "maybe" is not a number`)},
	})
}

func TestSeatsAndTags(t *testing.T) {
	tagged := swap(clean, "ana:", "ana #rural:", "cy:", "cy #rural:")
	quota := swap(tagged, "Art 2:", "Art 2 rural<=1:")
	tags := beside(students, "tags|rural||rural||")
	run(t, []example{
		{"quota", files(tags, beside(labs, "quota rural|1|||")), nil, quota, nil},
		{"reserve by yes and no", files(beside(students, "Rural|yes|no|x||"), beside(labs, "rural reserve|1|||")), nil, swap(tagged, "Art 2:", "Art 2 rural+1:"), nil},
		{"rules in a cell", files(tags, beside(labs, "quotas|rural: 1|||")), nil, quota, nil},
		{"tags in any column", files(beside(students, "Home|rural||rural||"), beside(labs, "max rural|1|||")), nil, quota, nil},
		{"tag in another case", files(swap(tags, "Geo,rural", "Geo,Rural"), beside(labs, "quota rural|1|||")), nil, quota, says(`a.csv row 2 column E: "Rural" is read as "rural"`)},
		{"misspelt tag", files(swap(tags, "Geo,rural", "Geo,rurl"), beside(labs, "quota rural|1|||")), nil, swap(quota, "ana #rural", "ana #rurl"), says(`a.csv row 2 column E: no quota or reserve counts the tag "rurl"; did you mean "rural"?`)},
		{"misspelt maximum", files(tags, beside(labs, "max rurl|1|||")), nil, tagged, says(`b.csv row 1 column G: "max rurl"`)},
		{"seats headed like a rule", files(students, swap(labs, "seats", "Student quota")), nil, clean, nil},
		{"upper and lower quotas", files(students, beside(swap(labs, "seats", "Upper quota"), "Lower quota|1|0|0")), nil, clean, says("least number")},
		{"a limit that names no tag", files(students, swap(labs, "seats", "Group limit")), nil, clean, nil},
		{"blank seats", files(students, swap(labs, "Bio,1", "Bio,")), nil, "", says(`b.csv row 3: gives no seats for "Bio"`)},
		{"default seats", files(students, swap(labs, "Bio,1", "Bio,")), &pb.TableOptions{DefaultCapacity: new(int32(1))}, clean, nil},
		{"half a seat", files(students, swap(labs, "Bio,1", "Bio,1.5")), nil, "", says("b.csv row 3 column B")},
		{"misspelt in the table of seats", files(students, labPairs, swap(seatsOnly, "Geo", "Gio")), nil, "", says(`c.csv: has no row for "Geo"`)},
	})
}

func TestRolesByNameAndByStatement(t *testing.T) {
	list := named(files(studentPairs, mirrored(labPairs), seatsOnly))
	list[0].Name = "students.csv"
	list[1].Name = "labs.csv"
	example{want: clean}.check(t, list)

	list[0].Content = nil
	example{says: says("students.csv: has no rows of data")}.check(t, list)

	list = named(files(studentRanks, labRanksTurned, seatsOnly))
	list[0].Role = pb.TableFile_ROLE_DOCTORS
	example{options: asRanks, want: clean}.check(t, list)
}

func TestOtherTables(t *testing.T) {
	const (
		byDoctor   = "doctor,hospital,rank\nana,Art,1\nben,Bio,1\ncy,Geo,1\ndee,,\n"
		byHospital = "hospital,doctor,rank,placed,capacity,cutoff\nArt,ana,1,1,2,\nBio,ben,1,1,1,2\nGeo,cy,1,1,1,2\n"
		notes      = "Column,Meaning\nstudent,as on the card\nchoice 1,the best\nlab,its short name\n"
	)
	anonymous := swap(students, "student", "who")
	run(t, []example{
		{"results in the folder", files(anonymous, labs, byDoctor, byHospital), nil, clean, nil},
		{"a result workbook in the folder", files(beside(anonymous, scoreColumn), seatsOnly, workbook(t, map[string]string{"By doctor": byDoctor, "By hospital": byHospital})), nil, byScore, nil},
		{"pairs headed like a result", files(headed("doctor,hospital,rank", studentPairs), labPairs, seatsOnly), nil, clean, nil},
		{"a sheet of notes", files(workbook(t, map[string]string{"A": notes, "B": students, "C": labs})), nil, clean, says(`sheet "A": is not part of the match`)},
		{"a sheet of prose", files(workbook(t, map[string]string{"A": "Read me\nFill in by Friday", "B": students, "C": labs, "D": ""})), nil, clean, says(`sheet "A": is not part of the match`)},
		{"a formula never computed", files(workbook(t, map[string]string{"A": students, "B": swap(labs, "Art,2", "Art,=1+1")})), nil, "", says("B2", "formula")},
		{"two versions of a table", files(students, students+"eve,Art\n", labs), nil, "", says("cannot tell")},
		{"one table", files(students), nil, "", says("needs a table of doctors and one of hospitals")},
		{"too many tables", strings.Fields(strings.Repeat("a,b ", 25)), nil, "", says("more than 24 tables")},
	})
}
