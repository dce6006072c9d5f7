package server_test

import (
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestAHostSeesItsOwnApplicantsAndItsLastAnswer(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s, _ := startWithKeys(t, database, nil)
		ctx := t.Context()
		instance := st.Must(s.Upload(ctx, mt.Parse(t, `{"title": "Spring", "terms": {"doctor": "student"}, "doctors": [
			{"id": "a", "name": "Ana", "ranking": ["h0"]}, {"id": "b", "ranking": ["h1"]}, {"id": "c", "ranking": ["h1", "h0"]},
			{"id": "gone", "ranking": ["h0"], "withdrawn": true}], "hospitals": [
			{"id": "h0", "name": "Kelp", "oracle": {"callback": {"answers": ["ANSWER_CHOOSE"]}}}, {"id": "h1", "oracle": {"callback": {}}}]}`)))(t)
		token := st.Must(s.Start(ctx, &pb.CreateMatchRequest{Id: "m", InstanceId: instance.GetId()}))(t).GetHostTokens()["h0"]
		host := st.Dial(t, s.GRPC, client.Options{Token: token})
		query := pollQueries(t, host, "h0").GetQueries()[0]

		request := &pb.ListApplicantsRequest{Id: "m", Hospital: "h0", PageSize: 1}
		first := st.Must(host.ListApplicants(ctx, request))(t)
		if first.GetTitle() != "Spring" || first.GetTerms().GetDoctors() != "students" || first.GetHospitalName() != "Kelp" ||
			first.GetApplicants()[0].GetName() != "Ana" || first.GetLastAnswered() != nil || first.GetAnswerDeadline() == nil {
			t.Errorf("got %v", first)
		}
		request.PageToken = first.GetNextPageToken()
		second := &pb.ListApplicantsResponse{Applicants: []*pb.Applicant{{Id: "c"}}}
		if got := st.Must(host.ListApplicants(ctx, request))(t); !proto.Equal(got, second) {
			t.Errorf("the second page is %v", got)
		}

		answer := &pb.Answer{Id: query.GetId(), Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: []string{"a"}}}}
		st.Must(host.AnswerQueries(ctx, &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: []*pb.Answer{answer}}))(t)
		after := st.Must(host.ListApplicants(ctx, &pb.ListApplicantsRequest{Id: "m", Hospital: "h0"}))(t)
		if !proto.Equal(after.GetLastAnswered(), &pb.JournalEntry{Hospital: "h0", Query: query, Answer: answer}) ||
			after.GetAnswerDeadline() != nil {
			t.Errorf("got %v", after)
		}

		_, err := host.ListApplicants(ctx, &pb.ListApplicantsRequest{Id: "m", Hospital: "h1"})
		wantError(t, err, codes.PermissionDenied, "its own")
	})
}
