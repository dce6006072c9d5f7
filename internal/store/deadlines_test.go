package store_test

import (
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestASilentHostIsLateThoughAnotherKeepsAnswering(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		s := st.Start(t, location, func(c *server.Config) { c.ParkAfter = time.Hour })
		ctx := t.Context()
		market := st.NewMarket(t, synth.Config{Doctors: 200, Hospitals: 4, Choices: 4, Seats: 10}, 2)
		market.Start(t, s.Client, "m", &pb.Options{Algorithm: pb.Algorithm_ALGORITHM_PAPER, AnswerTimeout: durationpb.New(time.Hour)})
		poll := func(hospital string) []*pb.Query {
			request := &pb.ListQueriesRequest{Id: "m", Hospital: hospital, Wait: durationpb.New(time.Minute)}
			return st.Must(s.ListQueries(ctx, request))(t).GetQueries()
		}
		poll("h1")
		answers := market.Oracle(t, 0).Answers(t, poll("h0"))
		st.Must(s.AnswerQueries(ctx, &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: answers}))(t)
		if len(poll("h0")) == 0 {
			t.Fatal("h0 was asked nothing more")
		}

		// All but h0's latest queries were put long ago. That is written again and again, since a pause that is taken
		// for an outage gives the time back.
		db := connect(t, location)
		const backdate = `UPDATE queries SET asked_at = 1 WHERE answer IS NOT NULL OR host_key IN (SELECT key FROM hosts WHERE hospital = $1)`
		var match *pb.Match
		st.Eventually(t, "the match ends", func() bool {
			st.Must(db.ExecContext(ctx, backdate, []byte("h1")))(t)
			st.Must(db.ExecContext(ctx, `UPDATE hosts SET clock_start = 0`))(t)
			st.Must(db.ExecContext(ctx, `UPDATE matches SET check_answers_at = 0`))(t)
			match = st.Must(s.GetMatch(ctx, &pb.GetMatchRequest{Id: "m"}))(t)
			return match.GetEndTime() != nil
		})
		if match.GetError().GetReason() != "ANSWER_TIMEOUT" || !slices.Equal(match.GetWaitingFor(), []string{"h1"}) {
			t.Errorf("got %v", match)
		}
	})
}
