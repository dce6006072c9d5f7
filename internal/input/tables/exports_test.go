package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestExports(t *testing.T) {
	const (
		microsoft = "ID,Start time,Completion time,Email,Name\n" +
			"1,3/1/27 9:00:00,3/1/27 9:01:00,a@example.org,A\n" +
			"2,3/1/27 9:02:00,3/1/27 9:03:00,b@example.org,B\n" +
			"3,3/1/27 9:04:00,3/1/27 9:05:00,c@example.org,C\n" +
			"4,3/1/27 9:06:00,3/1/27 9:07:00,d@example.org,D\n"
		serials   = "Id,Start time,Completion time\n1,46447.31,46447.32\n2,46447.41,46447.42\n3,46447.51,46447.52\n4,46447.61,46447.62\n"
		qualtrics = "StartDate,EndDate,Status,IPAddress,Progress,Duration (in seconds),Finished,RecordedDate,ResponseId," +
			"RecipientLastName,RecipientFirstName,RecipientEmail,ExternalReference,Q1,Q2_1,Q2_2,Q2_3\n" +
			"Start Date,End Date,Response Type,IP Address,Progress,Duration (in seconds),Finished,Recorded Date,Response ID," +
			"Recipient Last Name,Recipient First Name,Recipient Email,External Data Reference," +
			"Your name,Rank the labs - Art,Rank the labs - Bio,Rank the labs - Geo\n" +
			`"{""ImportId"":""startDate""}","{""ImportId"":""endDate""}"` + "\n" +
			"2027-03-01 09:00:00,2027-03-01 09:01:00,IP Address,192.0.2.1,100,61,True,2027-03-01 09:01:01,R_aa,,,,,ana,1,2,3\n" +
			"2027-03-01 09:02:00,2027-03-01 09:03:00,IP Address,192.0.2.2,100,75,True,2027-03-01 09:03:01,R_bb,,,,,ben,2,1,\n" +
			"2027-03-01 09:04:00,2027-03-01 09:05:00,IP Address,192.0.2.3,100,43,True,2027-03-01 09:05:01,R_cc,,,,,cy,2,,1\n" +
			"2027-03-01 09:06:00,2027-03-01 09:07:00,IP Address,192.0.2.4,100,58,True,2027-03-01 09:07:01,R_dd,,,,,dee,1,,\n"
		emails = "Email Address|a@example.org|b@example.org|c@example.org|d@example.org"
	)
	byEmail := func(text string) string {
		return replace(text, "ana", "a@example.org", "ben", "b@example.org", "cy", "c@example.org", "dee", "d@example.org")
	}
	choices := "First choice,Second choice,Third choice\nArt,Bio,Geo\nBio,Art,\nGeo,Art,\nArt,,\n"

	runExamples(t, []example{
		{
			name:  "question codes that are the only row with several cells",
			files: files("a,b\nx\n" + `"{""ImportId"":1}"`),
			says:  says("hospitals"),
		},
		{
			name:  "e-mail and name, ranked by name",
			files: files(beside(timeColumn, emails, students), labs),
			want:  clean,
		},
		{
			name:  "e-mail and name, ranked by e-mail",
			files: files(beside(timeColumn, students, emails), byEmail(labs)),
			want:  byEmail(clean),
		},
		{
			name:  "one address under two names",
			files: files(beside(timeColumn, replace(emails, "d@", "a@"), students), labs),
			want:  clean,
			says:  says(`a.csv row 5 column B: "a@example.org" is in row 2 too`),
		},
		{
			name:  "a later submission above an earlier",
			files: files(beside(timeColumn, students)+"2/27/2027 9:00:00,ben,Geo\n", labs),
			want:  clean,
			says:  says(`a.csv row 6 column B: "ben" also has row 3`),
		},
		{
			name:  "Microsoft Forms",
			files: files(beside(microsoft, replace(studentLists, "\n", ";\n")), labs),
			want:  clean,
		},
		{
			name:  "Microsoft Forms counts responses, not people",
			files: files(beside(microsoft, scoreColumn, choices)+"5,2/27/27 9:00:00,2/27/27 9:01:00,d@example.org,D,3.5,Geo\n", seatsOnly),
			want:  byEmail(byScore),
			says:  says("also has row 5"),
		},
		{
			name:  "Microsoft Forms workbook",
			files: files(workbook(t, map[string]string{"Form1": beside(serials, students) + "5,46446.1,46446.2,ben,Geo"}), seatsOnly),
			want:  cleanDoctors + anyone,
			says:  says("accepts anyone", "also has row 3"),
		},
		{
			name:  "Qualtrics",
			files: files(qualtrics, labs),
			want:  clean,
		},
		{
			name:  "a number with no header, in a response that was abandoned",
			files: files(qualtrics+"2027-03-01 09:08:00,2027-03-01 09:09:00,IP Address,192.0.2.5,10,5,False,,R_ee,,,,,,,,,77\n", labs),
			want:  clean,
			says:  says("was never finished"),
		},
		{
			name:  "Qualtrics and a lottery",
			files: files(qualtrics, seatsOnly),
			want:  cleanDoctors + anyone,
			says:  says("accepts anyone"),
		},
		{
			name:  "pandas index",
			files: files(beside("|0|1|2|3", students), beside("Unnamed: 0|0|1|2", labs)),
			want:  clean,
		},
		{
			name:  "pandas index and a lottery",
			files: files(beside("|0|1|2|3", students), beside("|0|1|2", seatsOnly)),
			want:  cleanDoctors + anyone,
			says:  says("accepts anyone"),
		},
		{
			name:  "pandas index beside pairs",
			files: files(beside("|0|1|2|3|4|5|6|7", studentPairs), labs),
			want:  clean,
		},
		{
			name:  "pandas index beside numbers",
			files: files(beside("|0|1|2|3", replace(numberedStudents, ",2,", ",2.0,")), beside("|0|1|2", numberedLabs)),
			want:  numbered,
			says:  says(`"2.0" is read as "2"`),
		},
		{
			name:  "a question about a choice",
			files: files(beside(students, "Why is it your first choice?|I like it|Near home||No idea"), labs),
			want:  clean,
		},
		{
			name:  "a column of hospitals that is no choice",
			files: files(beside(students, "Least preferred lab||Geo|Bio|Bio"), labs),
			says:  says(`a.csv row 1 column E: "Least preferred lab"`),
		},
		{
			name:  "choices with no number",
			files: files(withHeader("student,Top choice,Second choice,Last choice", students), labs),
			want:  clean,
		},
		{
			name:    "choices named",
			files:   files(withHeader("student,x,y,z", students), labs),
			options: &pb.TableOptions{ChoiceColumns: []string{"y", "x"}},
			want:    "ana: Bio > Art | ben: Art > Bio | cy: Art > Geo | dee: Art || " + cleanHospitals,
		},
		{
			name: "a name in two columns",
			files: files(
				beside("First name,Last name|a,x|b,x|a,y|d,z", choices),
				replace(labs, "ana", "a x", "ben", "b x", "cy", "a y", "dee", "d z"),
			),
			want: replace(clean, "ana", "a x", "ben", "b x", "cy", "a y", "dee", "d z"),
		},
		{
			name:  "a name in two columns, ranked by one",
			files: files(beside("First name,Last name|a,ana|b,ben|a,cy|d,dee", choices), labs),
			want:  clean,
		},
		{
			name:  "lottery numbers",
			files: files(beside(students, "Lottery number|3|1|4|2"), seatsOnly),
			want:  byScore,
			says:  says("taken as ranks"),
		},
		{
			name:  "rankings that name no doctor",
			files: files(beside(students, scoreColumn), beside(seatsOnly, "We want|X; Y|Y; Z|X")),
			want:  byScore,
			says:  says(`b.csv row 1 column C: "We want" could be a ranking`),
		},
		{
			name:  "the only column of ids",
			files: files(replace(studentLists, "ranking", "Liste"), labs),
			want:  clean,
			says:  says(`a.csv row 1 column B: "Liste" is taken as the ranking`),
		},
		{
			name:  "blank score",
			files: files(beside(students, replace(scoreColumn, "3.9", "")), seatsOnly),
			says:  says("a.csv row 3 column E: is blank"),
		},
	})
}
