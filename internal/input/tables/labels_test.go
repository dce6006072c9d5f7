package tables_test

import (
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func readValid(t *testing.T, options *pb.TableOptions, contents ...string) *pb.Instance {
	t.Helper()
	read, err := tables.Read(t.Context(), tableFiles(contents), options, limits.Default())
	must(t, err)
	mt.Compile(t, read.GetInstance())
	return read.GetInstance()
}

func TestTheWordsForTheTwoSides(t *testing.T) {
	for _, test := range []struct {
		files []string
		want  *pb.Terms
	}{
		{files(students, labs), &pb.Terms{Doctor: "student", Hospital: "lab"}},
		{
			files(named("children.csv", replace(students, "student", "id")), replace(labs, "lab", "Company name")),
			&pb.Terms{Doctor: "child", Doctors: "children", Hospital: "company", Hospitals: "companies"},
		},
		{files(replace(students, "student", "doctor"), replace(labs, "lab", "hospital")), nil},
	} {
		if got := readValid(t, nil, test.files...).GetTerms(); !proto.Equal(got, test.want) {
			t.Errorf("got %v, want %v", got, test.want)
		}
	}
}

func TestAnAddressIsTakenOnlyIfItIsPlainlyTheDoctors(t *testing.T) {
	const cells = "|a@example.org|b@example.org|c@example.org|d@example.org"
	for _, test := range []struct{ first, second, want string }{
		{"Email Address" + cells, "notes|x|||", "a@example.org"},
		{"Address|1 High St|2 High St|3 High St|4 High St", "Student e-mail" + cells, "a@example.org"},
		{"Tutor's email" + cells, "notes|x|||", ""},
		{"University email" + cells, "Home email" + cells, ""},
	} {
		if got := readValid(t, nil, beside(students, test.first, test.second), labs).GetDoctors()[0].GetAddress(); got != test.want {
			t.Errorf("%s: got %q", test.first, got)
		}
	}
}

func TestARankingKeepsTheNumbersThatItWasMadeFrom(t *testing.T) {
	graded := beside(students, replace(scoreColumn, "score", "GPA"))
	for name, test := range map[string]struct {
		files []string
		want  string
	}{
		"a shared score": {files(graded, seatsOnly), `{"name": "GPA", "numbers": [3.9, 3.5, 3.1, 2.8]}`},
		"a least score": {
			files(graded, beside(seatsOnly, "Min score|3||")),
			`{"name": "GPA", "numbers": [3.9, 3.5, 3.1], "worstAccepted": 3, "refused": {"cy": 2.8}}`,
		},
		"favourites first": {files(graded, beside(seatsOnly, "Favourites|cy||")), `{"name": "GPA", "numbers": [3.9, 3.5, 3.1]}`},
		"its own scores":   {files(students, replace(labPairs, "rank", "score"), seatsOnly), `{"numbers": [4, 3, 2, 1]}`},
		"ranks with gaps": {
			files(students, replace(labPairs, "ben,4", "ben,9"), seatsOnly), `{"name": "rank", "numbers": [1, 2, 3, 9], "lowerIsBetter": true}`,
		},
		"plain ranks": {files(students, labPairs, seatsOnly), ``},
		"a list":      {files(graded, labs), ``},
	} {
		var want *pb.Scores
		if test.want != "" {
			want = &pb.Scores{}
			must(t, protojson.Unmarshal([]byte(test.want), want))
		}
		if got := readValid(t, nil, test.files...).GetHospitals()[0].GetOracle().GetRanked().GetScores(); !proto.Equal(got, want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestCommitteesChoose(t *testing.T) {
	options := withLayout(t, "file: a.csv, role: doctors, columns: {id: A, choices: '*'}",
		"file: b.csv, role: hospitals, columns: {id: A, seats: B, private: C}")
	options.Layout.Committees = true
	got := readValid(t, options, students, beside(seatsOnly, "private|yes||")).GetHospitals()[0].GetOracle().GetCallback()
	if !proto.Equal(got, &pb.Callback{Answers: []pb.Callback_Answer{pb.Callback_ANSWER_CHOOSE}, Capacity: new(int32(2))}) {
		t.Errorf("got %v", got)
	}
}

func TestAHospitalKeepsItsScoresAndItsThresholdForLateApplicants(t *testing.T) {
	hospitals := readValid(t, nil, "student,score,choice 1\nana,9,Art\nben,7,Art\n", "lab,seats,min score\nArt,2,5\nBio,1,\n").GetHospitals()
	refusesNobody := hospitals[0].GetOracle().GetRanked().GetScores()
	if unranked := hospitals[1].GetOracle().GetRanked().GetScores(); refusesNobody.GetWorstAccepted() != 5 || unranked.GetName() != "score" {
		t.Errorf("got %v and %v", refusesNobody, unranked)
	}
}
