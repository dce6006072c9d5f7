package server_test

import (
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

const twoForOneSeat = `{"id": "i", "title": "Spring", "terms": {"doctor": "student"}, "doctors": [
	{"id": "a", "name": "Ana", "address": "ana@example.org", "ranking": ["kelp"]}, {"id": "b", "ranking": ["kelp"]},
	{"id": "c", "ranking": ["kelp"]}], "hospitals": [{"id": "kelp", "name": "Kelp", "oracle": {"ranked": {"capacity": 1,
	"ranking": ["a", "c", "b"]}}}]}`

func TestLabelsOutlastARunAndCanBeChanged(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		ctx := t.Context()
		st.Must(s.Upload(ctx, mt.Parse(t, twoForOneSeat)))(t)
		labels := &pb.MatchLabels{Name: "Trial", BasedOn: "earlier", Note: "Another seed."}
		st.Must(s.Start(ctx, &pb.CreateMatchRequest{Id: "m", InstanceId: "i", Labels: labels}))(t)
		if got := st.Await(t, s.Client, "m", pb.State_STATE_SUCCEEDED).GetLabels(); !proto.Equal(got, labels) {
			t.Errorf("got %v", got)
		}

		st.Must(s.LabelMatch(ctx, &pb.LabelMatchRequest{Id: "m", Published: new(true)}))(t)
		st.Must(s.LabelMatch(ctx, &pb.LabelMatchRequest{Id: "m", Name: new("Final")}))(t)
		listed := st.Must(s.ListMatches(ctx, &pb.ListMatchesRequest{WithTitles: true}))(t)
		got := listed.GetMatches()[0].GetLabels()
		if got.GetName() != "Final" || got.GetPublishTime() == nil || got.GetNote() != labels.GetNote() || listed.GetTitles()["i"] != "Spring" {
			t.Errorf("got %v", listed)
		}
		if got := st.Must(s.LabelMatch(ctx, &pb.LabelMatchRequest{Id: "m", Published: new(false)}))(t); got.GetLabels().GetPublishTime() != nil {
			t.Errorf("got %v", got)
		}
		_, err := s.LabelMatch(ctx, &pb.LabelMatchRequest{Id: "m", Name: new(strings.Repeat("x", 1025))})
		wantError(t, err, codes.InvalidArgument, "longer than 1024")
	})
}

func TestNamesWaitingListsAndAFreshStart(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	ctx := t.Context()
	run := func(id string) []*pb.Assignment {
		st.Must(s.Start(ctx, &pb.CreateMatchRequest{Id: id, InstanceId: id}))(t)
		st.Await(t, s.Client, id, pb.State_STATE_SUCCEEDED)
		return st.Must(s.ListAssignments(ctx, &pb.ListAssignmentsRequest{Id: id}))(t).GetAssignments()
	}
	st.Must(s.Upload(ctx, mt.Parse(t, twoForOneSeat)))(t)
	run("i")

	names := st.Must(s.ListNames(ctx, &pb.ListNamesRequest{Id: "i"}))(t)
	if len(names.GetNames()) != 2 || !names.GetNames()[0].GetIsHospital() || names.GetNames()[1].GetAddress() != "ana@example.org" ||
		names.GetTerms().GetDoctors() != "students" {
		t.Errorf("got %v", names)
	}
	want := &pb.ListWaitingResponse{Waiting: []*pb.Waiting{{Position: 1, Doctor: "c"}, {Position: 2, Doctor: "b"}}}
	if got := st.Must(s.ListWaiting(ctx, &pb.ListWaitingRequest{Id: "i", Hospital: "kelp"}))(t); !proto.Equal(got, want) {
		t.Errorf("got %v", got)
	}

	// Afresh, the withdrawal lasts and the appeal does not.
	st.Must(s.ReviseInstance(ctx, &pb.ReviseInstanceRequest{Id: "i", RevisedId: "second", AfterMatchId: "i",
		Changes: &pb.Changes{WithdrawDoctors: []string{"a"}, Admit: map[string]string{"b": "kelp"}}}))(t)
	st.Must(s.ReviseInstance(ctx, &pb.ReviseInstanceRequest{Id: "second", RevisedId: "afresh", Afresh: true}))(t)
	if got := run("afresh"); !got[0].GetWithdrawn() || got[1].Hospital != nil || got[2].GetHospital() != "kelp" {
		t.Errorf("got %v", got)
	}
}
