package server_test

import (
	"maps"
	"net/http"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/callback"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestALaterRoundOnAServer(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	st.Must(s.Upload(t.Context(), mt.Parse(t, `{"id": "i1", "doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["x", "y"]}],
		"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "b"]}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}]}`)))(t)
	runStored(t, s, "m1", "i1", &pb.Options{Seed: "first", TieBreak: pb.TieBreak_TIE_BREAK_MULTIPLE_LOTTERIES})
	revise := func(id, after, revised string, changes *pb.Changes) (*pb.StoredInstance, error) {
		return s.ReviseInstance(t.Context(), &pb.ReviseInstanceRequest{Id: id, AfterMatchId: after, RevisedId: revised, Changes: changes})
	}

	// The late applicant is first at x, and still has to wait for a seat.
	st.Must(revise("i1", "m1", "i2", &pb.Changes{
		AddDoctors: []*pb.Doctor{{Id: "late", Ranking: []string{"x"}}},
		Standings:  []*pb.Standing{{Doctor: "late", Hospital: "x", Rank: new(int32(1))}},
	}))(t)
	_, err := s.CreateMatch(t.Context(), &pb.CreateMatchRequest{InstanceId: "i2", Options: &pb.Options{Seed: "other"}})
	wantError(t, err, codes.InvalidArgument, `drawn with "first"`)
	second := runStored(t, s, "m2", "i2", nil)
	if second.GetOptions().GetTieBreak() != pb.TieBreak_TIE_BREAK_MULTIPLE_LOTTERIES || second.GetSummary().GetUnplaced() != 1 {
		t.Errorf("got %v", second)
	}

	_, err = revise("i1", "m2", "i3", nil)
	wantError(t, err, codes.InvalidArgument, `is a match of the instance "i2"`)
	st.Must(revise("i2", "m2", "i3", &pb.Changes{Decline: []string{"a"}}))(t)
	if rounds := runStored(t, s, "m3", "i3", nil).GetHistory().GetRounds(); len(rounds) != 2 || rounds[1].GetAfterMatchId() != "m2" {
		t.Errorf("the history is %v", rounds)
	}

	const moves = "doctor,name,move,before,before_rank,after,after_rank\na,a,declined,x,1,,\nlate,late,up,,,x,1\n"
	for path, want := range map[string]string{
		"m3/export?format=moves-csv": moves, "m2/export?format=moves-csv&beforeId=m3": moves,
		"m2/export?format=waiting-csv": "hospital,list,position,doctor\nx,,1,late\nx,,2,b\n",
	} {
		if _, got := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/"+path), ""); got != want {
			t.Errorf("%s gives %s", path, got)
		}
	}
	comparison := st.Must(s.CompareMatches(t.Context(), &pb.CompareMatchesRequest{Id: "m3"}))(t)
	if comparison.GetBeforeId() != "m2" || comparison.GetCounts().GetDeclined() != 1 {
		t.Errorf("got %v", comparison)
	}
	told := st.Must(s.Explain(t.Context(), &pb.ExplainRequest{Id: "m3", Doctor: "b"}))(t).GetRejections()[0]
	if !told.GetOfFirstRound() || told.GetCutoff() != 2 || told.GetWaiting()[0].GetPosition() != 1 {
		t.Errorf("got %v", told)
	}
}

func TestACallbackIsHeldToItsOffersAndItsSeats(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	st.Must(s.Upload(t.Context(), mt.Parse(t, `{"id": "i", "doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["x"]},
		{"id": "c", "ranking": ["x"]}], "hospitals": [{"id": "x", "oracle": {"callback": {"answers": ["ANSWER_CHOOSE"], "capacity": 2}}}]}`)))(t)
	st.Must(s.ReviseInstance(t.Context(), &pb.ReviseInstanceRequest{Id: "i", RevisedId: "kept", Changes: &pb.Changes{
		Keep: mt.Matching{"c": "x"}.Assignments(),
	}}))(t)
	st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: "kept"}))(t)

	query := pollQueries(t, s.Client, "x").GetQueries()[0]
	for want, chosen := range map[string][]string{`drops "c"`: {"a", "b"}, "its capacity is 2": {"a", "b", "c"}} {
		_, err := s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "x", Answers: []*pb.Answer{
			{Id: query.GetId(), Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: chosen}}},
		}})
		wantError(t, err, codes.InvalidArgument, want)
	}

	// The host's own file has more seats, and has never heard of the holder.
	own := mt.Compile(t, mt.Parse(t, `{"doctors": [{"id": "a"}, {"id": "b"}],
		"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 3, "ranking": ["b", "a"]}}}]}`))
	if err := s.Host(t.Context(), "m", "x", st.Must(callback.NewSpecHost(own, 0, &pb.Options{MaxSearchSteps: 1000}))(t)); err != nil {
		t.Fatal(err)
	}
	got := mt.MatchingOf(st.Must(client.Collect(s.Assignments(t.Context(), "m")))(t))
	if !maps.Equal(got, mt.Matching{"b": "x", "c": "x"}) {
		t.Errorf("got %v", got)
	}
}
