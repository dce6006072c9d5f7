package server_test

import (
	"slices"
	"testing"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestARefusalCarriesItsProblemsAsData(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	instance := mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["Wetland"]}],
		"hospitals": [{"id": "Wetlands", "oracle": {"ranked": {"capacity": 1}}}]}`)
	_, err := s.Solve(t.Context(), &pb.SolveRequest{Instance: instance})

	details := status.Convert(err).Details()
	got, _ := details[len(details)-1].(*pb.Problems)
	want := &pb.Problems{Problems: []*pb.Problem{{
		Code: "UNKNOWN_ID", Severity: pb.Problem_SEVERITY_ERROR, Field: "doctors[0].ranking[0]",
		Text:      `doctors[0] "a": ranking[0] names unknown hospital "Wetland"; did you mean "Wetlands"?`,
		Cause:     `{part} names unknown {hospital} "{id}"; did you mean "{suggestion}"?`,
		Arguments: map[string]string{"part": "ranking[0]", "id": "Wetland", "suggestion": "Wetlands"},
		Remedies:  []*pb.Remedy{{Kind: pb.Remedy_KIND_RESPELL, Value: "Wetlands"}},
	}}}
	if !proto.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAProposalsFindingsAreItsWarningsWithRemedies(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	proposal, err := s.ImportInstance(t.Context(), &pb.ImportInstanceRequest{ProposeLayout: true, Files: []*pb.TableFile{
		{Name: "students.csv", Content: []byte("Student,Choice 1,Choice 2\nana,kelp,moss\nbao,moss,kelp\n")},
		{Name: "projects.csv", Content: []byte("Project\nkelp\nmoss\n")},
	}})
	if err != nil || len(proposal.GetFindings()) != len(proposal.GetWarnings()) || len(proposal.GetProblems()) != 1 {
		t.Fatalf("got %v, %v", proposal, err)
	}
	last := proposal.GetFindings()[len(proposal.GetFindings())-1]
	setsSeats := func(remedy *pb.Remedy) bool { return remedy.GetSetting() == "defaultCapacity" }
	if last.GetCode() != "NO_SEATS" || last.GetTable().GetFile() != "projects.csv" || !slices.ContainsFunc(last.GetRemedies(), setsSeats) {
		t.Errorf("got %v", last)
	}
}

func TestAStoredMatchGivesItsWarningsAsData(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	instance := mt.Parse(t, `{"id": "i", "doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b"}, {"id": "c"}],
		"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}]}`)
	if _, err := s.CreateInstance(t.Context(), instance); err != nil {
		t.Fatal(err)
	}
	if _, err := s.CreateMatch(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: "i"}); err != nil {
		t.Fatal(err)
	}
	match := st.Await(t, s.Client, "m", pb.State_STATE_SUCCEEDED)

	warnings, err := s.GetWarnings(t.Context(), &pb.GetWarningsRequest{Id: "m"})
	if err != nil || len(warnings.GetProblems()) != 1 {
		t.Fatalf("got %v, %v", warnings, err)
	}
	if got := warnings.GetProblems()[0]; got.GetCode() != "RANKS_NOTHING" || got.GetText() != match.GetWarnings()[0] {
		t.Errorf("got %v", got)
	}
}
