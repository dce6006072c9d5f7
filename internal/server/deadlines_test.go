package server_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestAnOutageDoesNotCountAgainstAHost(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, database string) {
		const outage = 1500 * time.Millisecond
		s := st.Start(t, database, nil)
		st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", &pb.Options{AnswerTimeout: durationpb.New(time.Hour)})
		before := st.Await(t, s.Client, "m", pb.State_STATE_WAITING).GetAnswerDeadline().AsTime()
		s.Stop()
		time.Sleep(outage)
		s = st.Start(t, database, nil)
		st.Eventually(t, "the deadline moves by the outage", func() bool {
			return st.Await(t, s.Client, "m", pb.State_STATE_WAITING).GetAnswerDeadline().AsTime().Sub(before) >= outage
		})
	})
}

func TestADeadlineIsExtendedAndNeverShortened(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) { c.ParkAfter = time.Hour })
		market := st.NewMarket(t, smallMarket, 1)
		market.Start(t, s.Client, "m", &pb.Options{AnswerTimeout: durationpb.New(time.Hour)})
		pollQueries(t, s.Client, "h0")
		extended := &pb.Match{}
		for range 2 { // a repeat adds nothing
			callREST(t, s, http.MethodPost, "/v1/matches/m/extend", &pb.ExtendMatchRequest{AnswerTimeout: durationpb.New(3 * time.Hour)}, extended)
			if left := time.Until(extended.GetAnswerDeadline().AsTime()); left.Round(time.Hour) != 3*time.Hour {
				t.Errorf("%s are left", left)
			}
		}
		_, err := s.ExtendMatch(t.Context(), &pb.ExtendMatchRequest{Id: "m", AnswerTimeout: durationpb.New(time.Hour)})
		wantError(t, err, codes.InvalidArgument, "shorter")
		if err := s.Host(t.Context(), "m", "h0", market.Oracle(t, 0)); err != nil {
			t.Fatal(err)
		}
		if got := market.Check(t, s.Client, "m").GetOptions().GetAnswerTimeout().AsDuration(); got != 3*time.Hour {
			t.Errorf("it ended with a timeout of %s", got)
		}
		_, err = s.ExtendMatch(t.Context(), &pb.ExtendMatchRequest{Id: "m", AnswerTimeout: durationpb.New(4 * time.Hour)})
		wantError(t, err, codes.FailedPrecondition, "has ended")
	})
}

func TestARetryKeepsTheAnswers(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		ctx := t.Context()
		market := st.NewMarket(t, smallMarket, 1)
		oracle := market.Oracle(t, 0)
		retry := func(request *pb.RetryMatchRequest) {
			retried := &pb.Match{}
			callREST(t, s, http.MethodPost, "/v1/matches/m/retry", request, retried)
			mayHaveFailedAgain := request.GetAnswerTimeout().AsDuration() == time.Millisecond
			if retried.GetError() != nil && !mayHaveFailedAgain {
				t.Fatalf("got %v", retried)
			}
		}
		wantFailure := func(reason string) {
			if failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError(); failure.GetReason() != reason {
				t.Fatalf("got %v", failure)
			}
		}
		host := func() {
			if err := s.Host(ctx, "m", "h0", oracle); err != nil {
				t.Fatal(err)
			}
		}

		market.Start(t, s.Client, "m", &pb.Options{MaxQueries: 30})
		host()
		wantFailure("QUERY_BUDGET")
		retry(&pb.RetryMatchRequest{MaxQueries: 1_000_000, AnswerTimeout: durationpb.New(time.Millisecond)})
		wantFailure("ANSWER_TIMEOUT")
		retry(&pb.RetryMatchRequest{AnswerTimeout: durationpb.New(time.Hour)})
		st.Must(s.CancelMatch(ctx, &pb.CancelMatchRequest{Id: "m"}))(t)
		retry(&pb.RetryMatchRequest{})
		host()
		market.Check(t, s.Client, "m")
		if wasAskedAgain(oracle) {
			t.Errorf("asked again: %v", oracle.Asked())
		}
		if kept := st.Must(s.RetryMatch(ctx, &pb.RetryMatchRequest{Id: "m"}))(t); kept.GetState() != pb.State_STATE_SUCCEEDED {
			t.Errorf("a retry changed a result: %v", kept)
		}
	})
}

func TestARunEndsAtItsTimeout(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.RunTimeout = 50 * time.Millisecond })
	request := endlessRequest(t)
	stored := st.Must(s.Upload(t.Context(), request.GetInstance()))(t)
	st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: stored.GetId(), Options: request.GetOptions()}))(t)
	if failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError(); failure.GetReason() != "RUN_TIMEOUT" {
		t.Errorf("got %v", failure)
	}
	request.Options.RunTimeout = durationpb.New(20 * time.Millisecond)
	_, err := s.Solve(t.Context(), request)
	wantError(t, err, codes.DeadlineExceeded, "20ms (runTimeout")
}

func TestABudgetAboveTheLimitIsReported(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.Limits.Queries.Value = 1000 })
	market := st.NewMarket(t, smallMarket, 0)
	options := &pb.Options{MaxQueries: 5000}
	solved := st.Must(s.Solve(t.Context(), &pb.SolveRequest{Instance: market.Instance, Options: options}))(t)
	for _, match := range []*pb.Match{solved, market.Start(t, s.Client, "m", options), market.Check(t, s.Client, "m")} {
		if got := strings.Join(match.GetWarnings(), "\n"); strings.Count(got, "from 5000 to this server's limit of 1000 (--max-queries)") != 1 {
			t.Errorf("got %q", got)
		}
	}
}

func TestWaitingForHostsDoesNotUseUpARunsTimeout(t *testing.T) {
	t.Parallel()
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.ParkAfter = time.Hour })
	market := st.NewMarket(t, smallMarket, 1)
	market.Start(t, s.Client, "m", &pb.Options{RunTimeout: durationpb.New(8 * time.Second)}) // of which it waits half
	st.Await(t, s.Client, "m", pb.State_STATE_WAITING)
	if err := s.Host(t.Context(), "m", "h0", market.Oracle(t, 0)); err != nil {
		t.Fatal(err)
	}
	market.Check(t, s.Client, "m")
}
