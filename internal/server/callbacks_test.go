package server_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestHostsOnStreamsAndOverRESTMixWithSpecs(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		market := st.NewMarket(t, smallMarket, 3)
		market.Start(t, s.Client, "m", nil)
		oracles := map[string]*st.Oracle{"h0": market.Oracle(t, 0), "h1": market.Oracle(t, 1), "h2": market.Oracle(t, 2)}
		twoOnOneStream := func() error { // answering one at a time, last first
			stream := st.Must(s.HostOracle(t.Context()))(t)
			_ = stream.Send(hello("m", "h0", "h1"))
			for {
				response, err := stream.Recv()
				if err != nil {
					return err
				}
				batch := response.GetQueries()
				for _, q := range slices.Backward(batch.GetQueries()) {
					_ = stream.Send(answering(batch.GetHospital(), oracles[batch.GetHospital()].Answers(t, []*pb.Query{q})...))
				}
			}
		}
		overREST := func() error {
			for page := (&pb.ListQueriesResponse{}); !page.GetDone(); {
				callREST(t, s, http.MethodPost, "/v1/matches/m/answers", &pb.AnswerQueriesRequest{Hospital: "h2", Answers: oracles["h2"].Answers(t, page.GetQueries())}, &pb.AnswerQueriesResponse{})
				callREST(t, s, http.MethodGet, "/v1/matches/m/queries?hospital=h2&wait=30s", nil, page)
			}
			return nil
		}
		if err := parallel.All(overREST, twoOnOneStream); !errors.Is(err, io.EOF) {
			t.Fatal(err)
		}
		match := market.Check(t, s.Client, "m")
		total := 0
		for id, oracle := range oracles {
			asked := oracle.Asked()
			counted := match.GetHospitalQueries()[id]
			total += len(asked)
			if slices.Max(slices.Collect(maps.Values(asked))) > 1 || int64(len(asked)) != counted.GetVerify()+counted.GetCompare() {
				t.Errorf("%s was asked %v, and %v were counted", id, asked, counted)
			}
		}
		if got := match.GetStability(); got.GetVerdict() != pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE || len(got.GetUnproved()) != 3 {
			t.Errorf("got %v", got)
		}
		if got := metric(t, s, "answer_latency_seconds_count"); got != fmt.Sprint(total) || metric(t, s, `oracle_queries_total{oracle="callback",query="verify"}`) != fmt.Sprint(match.GetQueries().GetVerify()) {
			t.Errorf("timed %s of %d answers, or miscounted the queries", got, total)
		}
		checkJournalAndExplanations(t, s, market, total)
	})
}

func checkJournalAndExplanations(t *testing.T, s *st.Server, market *st.Market, total int) {
	t.Helper()
	journal := map[string]*pb.JournalEntry{}
	for request := (&pb.ListJournalRequest{Id: "m", PageSize: 7}); len(journal) == 0 || request.GetPageToken() != ""; {
		page := st.Must(s.ListJournal(t.Context(), request))(t)
		for _, e := range page.GetEntries() {
			journal[fmt.Sprint(e.GetHospital(), e.GetQuery().GetVerify().GetDoctors(), e.GetQuery().GetCompare())] = e
			total--
		}
		request.PageToken = page.GetNextPageToken()
	}
	explained := 0
	for _, d := range market.Instance.GetDoctors() {
		for _, r := range st.Must(s.Explain(t.Context(), &pb.ExplainRequest{Id: "m", Doctor: d.GetId(), IncludeMembers: true}))(t).GetRejections() {
			if r.GetHospital() == "h3" {
				continue
			}
			explained++
			if e := journal[fmt.Sprint(r.GetHospital(), r.GetMembers(), (*pb.Comparison)(nil))]; e == nil || e.GetAnswer().GetVerified() || !slices.Contains(r.GetMembers(), d.GetId()) {
				t.Errorf("%s: %v rests on %v", d.GetId(), r, e)
			}
		}
	}
	if total != 0 || explained == 0 {
		t.Errorf("the journal lacks %d entries; %d rejections were explained", total, explained)
	}
}

func TestASilentHostParksItsMatchAndBlocksNoOther(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) { c.Workers = 1 })
		market := st.NewMarket(t, smallMarket, 2)
		market.Start(t, s.Client, "m", nil)
		if parked := st.Await(t, s.Client, "m", pb.State_STATE_WAITING); fmt.Sprint(parked.GetWaitingFor()) != "[h0 h1]" || parked.GetAnswerDeadline() == nil {
			t.Errorf("got %v", parked)
		}
		plain := st.NewMarket(t, smallMarket, 0)
		plain.Check(t, s.Client, plain.Start(t, s.Client, "", nil).GetId())

		// Some answers, then a restart, then the rest: none is asked again.
		first := market.Oracle(t, 0)
		second := market.Oracle(t, 1)
		st.Must(s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: first.Answers(t, pollQueries(t, s.Client, "h0").GetQueries())}))(t)
		s.Stop()
		s = st.Start(t, database, nil)
		if err := parallel.All(func() error { return s.Host(t.Context(), "m", "h0", first) }, func() error { return s.Host(t.Context(), "m", "h1", second) }); err != nil {
			t.Fatal(err)
		}
		market.Check(t, s.Client, "m")
		if slices.Max(slices.Collect(maps.Values(first.Asked()))) > 1 {
			t.Errorf("asked again: %v", first.Asked())
		}
	})
}

func TestQueriesAreCountedWithinALongRound(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.ParkAfter = time.Hour })
	st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil)
	asked := len(pollQueries(t, s.Client, "h0").GetQueries())
	st.Eventually(t, "the queries are counted", func() bool {
		return st.Must(s.GetMatch(t.Context(), &pb.GetMatchRequest{Id: "m"}))(t).GetQueries().GetVerify() == int64(asked)
	})
}

func TestASlowHostGivesUpItsWorkerToAQueuedMatch(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.Workers = 1 })
	slow := st.NewMarket(t, synth.Config{Doctors: 120, Hospitals: 4}, 1)
	plain := st.NewMarket(t, smallMarket, 0)
	slow.Start(t, s.Client, "slow", &pb.Options{Algorithm: pb.Algorithm_ALGORITHM_PAPER})
	oracle := slow.Oracle(t, 0)
	oracle.OnQuery = func(int) { time.Sleep(20 * time.Millisecond) } // never silent for long enough to park
	ctx, cancel := context.WithCancel(t.Context())
	_ = parallel.All(func() error {
		defer cancel()
		plain.Check(t, s.Client, plain.Start(t, s.Client, "", nil).GetId())
		return nil
	}, func() error { return s.Host(ctx, "slow", "h0", oracle) })
	if got := st.Must(s.GetMatch(t.Context(), &pb.GetMatchRequest{Id: "slow"}))(t); got.GetEndTime() != nil {
		t.Errorf("the slow match ended first: %v", got)
	}
}

func TestAMatchFailsAtItsDeadlineNamingWhomItWaitsFor(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		market := st.NewMarket(t, smallMarket, 1)
		market.Start(t, s.Client, "m", &pb.Options{AnswerTimeout: durationpb.New(time.Millisecond)})
		failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError()
		if failure.GetReason() != "ANSWER_TIMEOUT" || !strings.HasSuffix(failure.GetMessage(), `from "h0"`) || !pollQueries(t, s.Client, "h0").GetDone() {
			t.Errorf("got %v", failure)
		}
	})
}

func TestWrongAnswersAreRefusedAndTheMatchWaitsOn(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		market := st.NewMarket(t, smallMarket, 1)
		market.Instance.GetHospitals()[0].GetOracle().GetCallback().Answers = []pb.Callback_Answer{pb.Callback_ANSWER_CHOOSE}
		market.Start(t, s.Client, "m", nil)
		oracle := market.Oracle(t, 0)
		queries := pollQueries(t, s.Client, "h0").GetQueries()
		right := oracle.Answers(t, queries)[0]
		id := queries[0].GetId()
		choosing := func(doctors ...string) *pb.Answer {
			return &pb.Answer{Id: id, Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: doctors}}}
		}
		send := func(answers ...*pb.Answer) error {
			_, err := s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: answers})
			return err
		}
		wantError(t, send(right, &pb.Answer{Id: "\x00", Kind: right.GetKind()}), codes.InvalidArgument, "never put")
		wantError(t, send(&pb.Answer{Id: id, Kind: &pb.Answer_Verified{}}), codes.InvalidArgument, `takes "chosen"`)
		wantError(t, send(choosing("stranger")), codes.InvalidArgument, `"stranger", who was not offered`)
		stream := st.Must(s.HostOracle(t.Context()))(t)
		_ = stream.Send(hello("m", "h0"))
		if batch := st.Must(stream.Recv())(t).GetQueries(); !proto.Equal(batch.GetQueries()[0], queries[0]) {
			t.Fatalf("a refused call recorded something: %v", batch)
		}
		_ = stream.Send(answering("", choosing("stranger")))
		if receipt := st.Must(stream.Recv())(t).GetReceipt(); len(receipt.GetRefusals()) != 1 || receipt.GetAccepted() != 0 {
			t.Errorf("got %v", receipt)
		}
		reversed := slices.Clone(right.GetChosen().GetDoctors())
		slices.Reverse(reversed)
		if err := errors.Join(send(right), send(right, choosing(reversed...))); err != nil {
			t.Errorf("the same answer again: %v", err)
		}
		wantError(t, send(choosing()), codes.InvalidArgument, "cannot be changed")
		if err := s.Host(t.Context(), "m", "h0", oracle); err != nil || market.Check(t, s.Client, "m").GetStability().GetVerdict() != pb.Verdict_VERDICT_STABLE {
			t.Errorf("choose answers proved nothing: %v", err)
		}
	})
}

func TestAContradictionFailsTheMatchWithItsQueries(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	market := st.NewMarket(t, smallMarket, 1)
	market.Start(t, s.Client, "m", nil)
	indifferent := client.Preferences{Verify: func(doctors []string) bool { return len(doctors) < 2 }, Compare: func(_, _ []string) int { return 0 }}
	if err := s.Host(t.Context(), "m", "h0", indifferent); err != nil {
		t.Fatal(err)
	}
	failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError()
	if failure.GetReason() != "CONTRADICTION" || len(failure.GetEvidence()) != 2 || failure.GetEvidence()[0].GetAnswer().GetPreference() != pb.Preference_PREFERENCE_TIE {
		t.Errorf("got %v", failure)
	}
	market.Instance.GetHospitals()[0].GetOracle().GetCallback().Ties = pb.Ties_TIES_CONDITION_2
	_, err := s.CreateMatch(t.Context(), &pb.CreateMatchRequest{InstanceId: st.Must(s.Upload(t.Context(), market.Instance))(t).GetId()})
	wantError(t, err, codes.InvalidArgument, "must be PROPOSER_HOSPITALS")
}
