package server_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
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

		// Two hospitals share a stream, and answer one query at a time, last first.
		twoOnOneStream := func() error {
			stream := st.Must(s.HostOracle(t.Context()))(t)
			_ = stream.Send(hello("m", "h0", "h1"))
			for {
				response, err := stream.Recv()
				if err != nil {
					return err
				}
				batch := response.GetQueries()
				for _, query := range slices.Backward(batch.GetQueries()) {
					answers := oracles[batch.GetHospital()].Answers(t, []*pb.Query{query})
					_ = stream.Send(answering(batch.GetHospital(), answers...))
				}
			}
		}
		overREST := func() error {
			page := &pb.ListQueriesResponse{}
			for !page.GetDone() {
				request := &pb.AnswerQueriesRequest{Hospital: "h2", Answers: oracles["h2"].Answers(t, page.GetQueries())}
				callREST(t, s, http.MethodPost, "/v1/matches/m/answers", request, &pb.AnswerQueriesResponse{})
				callREST(t, s, http.MethodGet, "/v1/matches/m/queries?hospital=h2&wait=30s", nil, page)
			}
			return nil
		}
		if err := parallel.All(overREST, twoOnOneStream); !errors.Is(err, io.EOF) {
			t.Fatal(err)
		}

		match := market.Check(t, s.Client, "m")
		if got := match.GetStability(); got.GetVerdict() != pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE || len(got.GetUnproved()) != 3 {
			t.Errorf("got %v", got)
		}

		total := checkQueriesWereCounted(t, s, match, oracles)
		journal := readJournal(t, s)
		if len(journal) != total {
			t.Errorf("the journal has %d of %d entries", len(journal), total)
		}
		checkRejectionsRestOnJournal(t, s, market, journal)
	})
}

// checkQueriesWereCounted checks that each query was asked once, counted and timed, and returns how many there were.
func checkQueriesWereCounted(t *testing.T, s *st.Server, match *pb.Match, oracles map[string]*st.Oracle) int {
	t.Helper()
	total := 0
	for id, oracle := range oracles {
		asked := oracle.Asked()
		counted := match.GetHospitalQueries()[id]
		total += len(asked)
		if wasAskedAgain(oracle) || int64(len(asked)) != counted.GetVerify()+counted.GetCompare() {
			t.Errorf("%s was asked %v, and %v were counted", id, asked, counted)
		}
	}
	// An answer is timed after it is stored, by when its match may have ended.
	st.Eventually(t, fmt.Sprintf("all %d answers are timed", total), func() bool {
		return metric(t, s, "answer_latency_seconds_count") == fmt.Sprint(total)
	})
	verified := metric(t, s, `oracle_queries_total{oracle="callback",query="verify"}`)
	if verified != fmt.Sprint(match.GetQueries().GetVerify()) {
		t.Errorf("the metric counts %s of %v", verified, match.GetQueries())
	}
	return total
}

// wasAskedAgain reports whether an oracle was asked any query more than once.
func wasAskedAgain(oracle *st.Oracle) bool {
	return slices.Max(slices.Collect(maps.Values(oracle.Asked()))) > 1
}

// readJournal reads the journal of the match "m", in pages so small that they end within a host's queries.
func readJournal(t *testing.T, s *st.Server) []*pb.JournalEntry {
	t.Helper()
	var journal []*pb.JournalEntry
	request := &pb.ListJournalRequest{Id: "m", PageSize: 7}
	for {
		page := st.Must(s.ListJournal(t.Context(), request))(t)
		journal = append(journal, page.GetEntries()...)
		if page.GetNextPageToken() == "" {
			return journal
		}
		request.PageToken = page.GetNextPageToken()
	}
}

// checkRejectionsRestOnJournal checks that each rejection by a callback hospital is explained by a set that holds
// the doctor, and that the hospital refused to verify.
func checkRejectionsRestOnJournal(t *testing.T, s *st.Server, market *st.Market, journal []*pb.JournalEntry) {
	t.Helper()
	refusedSets := map[string]bool{}
	for _, entry := range journal {
		if set := entry.GetQuery().GetVerify(); set != nil && !entry.GetAnswer().GetVerified() {
			refusedSets[fmt.Sprint(entry.GetHospital(), set.GetDoctors())] = true
		}
	}

	explained := 0
	for _, doctor := range market.Instance.GetDoctors() {
		explanation := st.Must(s.Explain(t.Context(), &pb.ExplainRequest{Id: "m", Doctor: doctor.GetId(), IncludeMembers: true}))(t)
		for _, rejection := range explanation.GetRejections() {
			if rejection.GetHospital() == "h3" { // which is not a callback
				continue
			}
			explained++
			members := rejection.GetMembers()
			if !refusedSets[fmt.Sprint(rejection.GetHospital(), members)] || !slices.Contains(members, doctor.GetId()) {
				t.Errorf("%s: nothing in the journal supports %v", doctor.GetId(), rejection)
			}
		}
	}
	if explained == 0 {
		t.Error("no rejection was explained")
	}
}

func TestASilentHostParksItsMatchAndBlocksNoOther(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) { c.Workers = 1 })
		market := st.NewMarket(t, smallMarket, 2)
		market.Start(t, s.Client, "m", nil)
		parked := st.Await(t, s.Client, "m", pb.State_STATE_WAITING)
		if fmt.Sprint(parked.GetWaitingFor()) != "[h0 h1]" || parked.GetAnswerDeadline() == nil {
			t.Errorf("got %v", parked)
		}
		plain := st.NewMarket(t, smallMarket, 0)
		plain.Check(t, s.Client, plain.Start(t, s.Client, "", nil).GetId())

		// Some answers, then a restart, then the rest: none is asked again.
		first := market.Oracle(t, 0)
		second := market.Oracle(t, 1)
		answers := first.Answers(t, pollQueries(t, s.Client, "h0").GetQueries())
		st.Must(s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: answers}))(t)
		s.Stop()

		s = st.Start(t, database, nil)
		hostFirst := func() error { return s.Host(t.Context(), "m", "h0", first) }
		hostSecond := func() error { return s.Host(t.Context(), "m", "h1", second) }
		if err := parallel.All(hostFirst, hostSecond); err != nil {
			t.Fatal(err)
		}
		market.Check(t, s.Client, "m")
		if wasAskedAgain(first) {
			t.Errorf("asked again: %v", first.Asked())
		}
	})
}

func TestQueriesAreCountedWithinALongRound(t *testing.T) {
	t.Parallel()
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.ParkAfter = time.Hour })
	st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil)
	asked := len(pollQueries(t, s.Client, "h0").GetQueries())
	st.Eventually(t, "the queries are counted", func() bool {
		return st.Must(s.GetMatch(t.Context(), &pb.GetMatchRequest{Id: "m"}))(t).GetQueries().GetVerify() == int64(asked)
	})
}

func TestAMatchFailsAtItsDeadlineNamingWhomItWaitsFor(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		market := st.NewMarket(t, smallMarket, 1)
		market.Start(t, s.Client, "m", &pb.Options{AnswerTimeout: durationpb.New(time.Millisecond)})
		failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError()
		if failure.GetReason() != "ANSWER_TIMEOUT" || !strings.HasSuffix(failure.GetMessage(), `from "h0"`) {
			t.Errorf("got %v", failure)
		}
		if !pollQueries(t, s.Client, "h0").GetDone() {
			t.Error("the host was not told that the match has ended")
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

		// One wrong answer refuses its whole call.
		wantError(t, send(right, &pb.Answer{Id: "\x00", Kind: right.GetKind()}), codes.InvalidArgument, "never put")
		wantError(t, send(&pb.Answer{Id: id, Kind: &pb.Answer_Verified{}}), codes.InvalidArgument, `takes "chosen"`)
		wantError(t, send(choosing("stranger")), codes.InvalidArgument, `"stranger", who was not offered`)

		// On a stream the query is still open, and a wrong answer is refused in a receipt.
		stream := st.Must(s.HostOracle(t.Context()))(t)
		_ = stream.Send(hello("m", "h0"))
		if batch := st.Must(stream.Recv())(t).GetQueries(); !proto.Equal(batch.GetQueries()[0], queries[0]) {
			t.Fatalf("a refused call recorded something: %v", batch)
		}
		_ = stream.Send(answering("", choosing("stranger")))
		if receipt := st.Must(stream.Recv())(t).GetReceipt(); len(receipt.GetRefusals()) != 1 || receipt.GetAccepted() != 0 {
			t.Errorf("got %v", receipt)
		}

		// An answer may be repeated, with its doctors in any order, but not changed.
		reversed := slices.Clone(right.GetChosen().GetDoctors())
		slices.Reverse(reversed)
		if err := send(right); err != nil {
			t.Errorf("the right answer: %v", err)
		}
		if err := send(right, choosing(reversed...)); err != nil {
			t.Errorf("the same answer again: %v", err)
		}
		wantError(t, send(choosing()), codes.InvalidArgument, "cannot be changed")

		if err := s.Host(t.Context(), "m", "h0", oracle); err != nil {
			t.Fatal(err)
		}
		if got := market.Check(t, s.Client, "m").GetStability(); got.GetVerdict() != pb.Verdict_VERDICT_STABLE {
			t.Errorf("choose answers proved nothing: %v", got)
		}
	})
}

func TestAContradictionFailsTheMatchWithItsQueries(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	market := st.NewMarket(t, smallMarket, 1)
	market.Start(t, s.Client, "m", nil)
	if err := s.Host(t.Context(), "m", "h0", indifferent); err != nil {
		t.Fatal(err)
	}
	failure := st.Await(t, s.Client, "m", pb.State_STATE_FAILED).GetError()
	evidence := failure.GetEvidence()
	if failure.GetReason() != "CONTRADICTION" || len(evidence) != 2 {
		t.Fatalf("got %v", failure)
	}
	if evidence[0].GetAnswer().GetPreference() != pb.Preference_PREFERENCE_TIE {
		t.Errorf("the evidence is %v", evidence)
	}

	// A hospital that declares such ties is refused at the start, unless hospitals propose.
	market.Instance.GetHospitals()[0].GetOracle().GetCallback().Ties = pb.Ties_TIES_CONDITION_2
	_, err := s.CreateMatch(t.Context(), &pb.CreateMatchRequest{InstanceId: st.Must(s.Upload(t.Context(), market.Instance))(t).GetId()})
	wantError(t, err, codes.InvalidArgument, "must be PROPOSER_HOSPITALS")
}

func TestOfAnswersThatRaceOnlyOneIsAcknowledged(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) { c.ParkAfter = time.Hour })
		instance := &pb.Instance{Id: "i", Hospitals: []*pb.Hospital{{Id: "h0", Oracle: &pb.Oracle{Kind: &pb.Oracle_Callback{
			Callback: &pb.Callback{Answers: []pb.Callback_Answer{pb.Callback_ANSWER_VALUE}, Submodular: true},
		}}}}}
		for d := range 20 {
			instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint("d", d), Ranking: []string{"h0"}})
		}
		st.Must(s.Upload(t.Context(), instance))(t)
		st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: "i"}))(t)
		stream := st.Must(s.HostOracle(t.Context()))(t)
		_ = stream.Send(hello("m", "h0"))
		queries := st.Must(stream.Recv())(t).GetQueries().GetQueries()

		// Each of four callers gives each query but the last a value of its own.
		var acknowledged sync.Map
		var calls []func() error
		for _, query := range queries[:len(queries)-1] {
			for caller := range 4 {
				answer := &pb.Answer{Id: query.GetId(), Kind: &pb.Answer_Value{Value: float64(caller)}}
				calls = append(calls, func() error {
					_, err := s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: []*pb.Answer{answer}})
					if status.Code(err) == codes.InvalidArgument {
						return nil
					}
					if _, twice := acknowledged.LoadOrStore(answer.GetId(), answer.GetValue()); twice {
						t.Error("two answers to one query were acknowledged")
					}
					return err
				})
			}
		}
		if err := parallel.All(calls...); err != nil {
			t.Fatal(err)
		}
		// The stream still has the batch as it was before all that.
		_ = stream.Send(answering("h0", &pb.Answer{Id: queries[0].GetId(), Kind: &pb.Answer_Value{Value: 9}}))
		if receipt := st.Must(stream.Recv())(t).GetReceipt(); len(receipt.GetRefusals()) == 0 {
			t.Errorf("got %v", receipt)
		}
		for _, entry := range st.Must(client.Collect(s.Journal(t.Context(), "m")))(t)[:len(queries)-1] {
			if want, _ := acknowledged.Load(entry.GetQuery().GetId()); entry.GetAnswer() == nil || entry.GetAnswer().GetValue() != want {
				t.Errorf("stored %v, and acknowledged %v", entry, want)
			}
		}
	})
}
