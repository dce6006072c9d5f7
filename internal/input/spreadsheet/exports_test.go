package spreadsheet_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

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
		return replace(text, "ana", "a@example.org", "ben", "b@example.org", "cy", "c@example.org", "dee", "d@example.org")
	}
	choices := "First choice,Second choice,Third choice\nArt,Bio,Geo\nBio,Art,\nGeo,Art,\nArt,,\n"
	runExamples(t, []example{
		{"e-mail and name, ranked by name", files(beside(timeColumn, emails, students), labs), nil, clean, nil},
		{"e-mail and name, ranked by e-mail", files(beside(timeColumn, students, emails), byEmail(labs)), nil, byEmail(clean), nil},
		{"one address under two names", files(beside(timeColumn, replace(emails, "d@", "a@"), students), labs), nil, clean, says(`a.csv row 5 column B: "a@example.org" is in row 2 too`)},
		{"a later submission above an earlier", files(beside(timeColumn, students)+"2/27/2027 9:00:00,ben,Geo\n", labs), nil, clean, says(`a.csv row 6 column B: "ben" also has row 3`)},
		{"Microsoft Forms", files(beside(microsoft, replace(studentLists, "\n", ";\n")), labs), nil, clean, nil},
		{"Microsoft Forms counts responses, not people", files(beside(microsoft, scoreColumn, choices)+"5,2/27/27 9:00:00,2/27/27 9:01:00,d@example.org,D,3.5,Geo\n", seatsOnly), nil, byEmail(byScore), says("also has row 5")},
		{"Microsoft Forms workbook", files(workbook(t, map[string]string{"Form1": beside(serials, students) + "5,46446.1,46446.2,ben,Geo"}), seatsOnly), nil, cleanDoctors + lottery, says("also has row 3", "accepts anyone")},
		{"Qualtrics", files(qualtrics, labs), nil, clean, nil},
		{"Qualtrics and a lottery", files(qualtrics, seatsOnly), nil, cleanDoctors + lottery, says("accepts anyone")},
		{"pandas index", files(beside("|0|1|2|3", students), beside("Unnamed: 0|0|1|2", labs)), nil, clean, nil},
		{"pandas index and a lottery", files(beside("|0|1|2|3", students), beside("|0|1|2", seatsOnly)), nil, cleanDoctors + lottery, says("accepts anyone")},
		{"pandas index beside pairs", files(beside("|0|1|2|3|4|5|6|7", studentPairs), labs), nil, clean, nil},
		{"pandas index beside numbers", files(beside("|0|1|2|3", replace(numberedStudents, ",2,", ",2.0,")), beside("|0|1|2", numberedLabs)), nil, numbered, says(`"2.0" is read as "2"`)},
		{"a question about a choice", files(beside(students, "Why is it your first choice?|I like it|Near home||No idea"), labs), nil, clean, nil},
		{"a column of hospitals that is no choice", files(beside(students, "Least preferred lab||Geo|Bio|Bio"), labs), nil, clean, says(`a.csv row 1 column E: "Least preferred lab"`)},
		{"choices with no number", files(withHeader("student,Top choice,Second choice,Last choice", students), labs), nil, clean, nil},
		{"choices named", files(withHeader("student,x,y,z", students), labs), &pb.TableOptions{ChoiceColumns: []string{"y", "x"}}, "ana: Bio > Art | ben: Art > Bio | cy: Art > Geo | dee: Art || " + cleanHospitals, nil},
		{"a name in two columns", files(beside("First name,Last name|a,x|b,x|a,y|d,z", choices), replace(labs, "ana", "a x", "ben", "b x", "cy", "a y", "dee", "d z")), nil,
			replace(clean, "ana", "a x", "ben", "b x", "cy", "a y", "dee", "d z"), nil},
		{"a name in two columns, ranked by one", files(beside("First name,Last name|a,ana|b,ben|a,cy|d,dee", choices), labs), nil, clean, nil},
		{"lottery numbers", files(beside(students, "Lottery number|3|1|4|2"), seatsOnly), nil, byScore, says("taken as ranks")},
		{"rankings that name no doctor", files(beside(students, scoreColumn), beside(seatsOnly, "We want|X; Y|Y; Z|X")), nil, byScore, says(`b.csv row 1 column C: "We want" could be a ranking`)},
		{"the only column of ids", files(replace(studentLists, "ranking", "Liste"), labs), nil, clean, says(`a.csv row 1 column B: "Liste" is taken as the ranking`)},
		{"blank score", files(beside(students, replace(scoreColumn, "3.9", "")), seatsOnly), nil, "", says("a.csv row 3 column E: is blank")},
	})
}
