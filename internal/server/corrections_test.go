package server_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/verify"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// twoCommittees has Cy reach kelp only after moss has turned them down, and Bao reach moss only after kelp has.
const twoCommittees = `{"id": "i", "doctors": [
	{"id": "ana", "ranking": ["kelp"]}, {"id": "bao", "ranking": ["kelp", "moss"]},
	{"id": "cy", "ranking": ["moss", "kelp"]}, {"id": "dee", "ranking": ["moss"]}], "hospitals": [
	{"id": "kelp", "oracle": {"callback": {"answers": ["ANSWER_CHOOSE"], "capacity": 1}}},
	{"id": "moss", "oracle": {"callback": {"answers": ["ANSWER_CHOOSE"], "capacity": 1}}}]}`

// committees is a match of that market, with a client for each hospital.
type committees struct {
	*st.Server
	t     *testing.T
	id    string
	hosts map[string]*client.Client
}

func startCommittees(t *testing.T, database string) *committees {
	t.Helper()
	s, _ := startWithKeys(t, database, nil)
	st.Must(s.Upload(t.Context(), mt.Parse(t, twoCommittees)))(t)
	return (&committees{Server: s, t: t}).start(&pb.CreateMatchRequest{Id: "m"})
}

func (c *committees) start(request *pb.CreateMatchRequest) *committees {
	request.InstanceId = "i"
	next := &committees{Server: c.Server, t: c.t, id: request.GetId(), hosts: map[string]*client.Client{}}
	for hospital, token := range st.Must(c.Start(c.t.Context(), request))(c.t).GetHostTokens() {
		next.hosts[hospital] = st.Dial(c.t, c.GRPC, client.Options{Token: token})
	}
	return next
}

// asked waits for a hospital's next question, which must offer just some doctors.
func (c *committees) asked(hospital, offer string) *pb.Query {
	c.t.Helper()
	request := &pb.ListQueriesRequest{Id: c.id, Hospital: hospital, Wait: durationpb.New(time.Minute)}
	for {
		reply := st.Must(c.hosts[hospital].ListQueries(c.t.Context(), request))(c.t)
		if len(reply.GetQueries()) == 0 && !reply.GetDone() {
			continue
		}
		if reply.GetDone() || strings.Join(reply.GetQueries()[0].GetChoose().GetDoctors(), " ") != offer {
			c.t.Fatalf("%s was to be offered %s, and got %v", hospital, offer, reply)
		}
		return reply.GetQueries()[0]
	}
}

func (c *committees) choose(hospital, offer string, chosen ...string) (queryID string) {
	c.t.Helper()
	answer := &pb.Answer{Id: c.asked(hospital, offer).GetId(), Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: chosen}}}
	st.Must(c.hosts[hospital].AnswerQueries(c.t.Context(), &pb.AnswerQueriesRequest{Id: c.id, Hospital: hospital,
		Answers: []*pb.Answer{answer}}))(c.t)
	return answer.GetId()
}

func (c *committees) takeBack(by *client.Client, hospital, queryID string) (bool, error) {
	reply, err := by.TakeBackAnswer(c.t.Context(), &pb.TakeBackAnswerRequest{Id: c.id, Hospital: hospital, QueryId: queryID})
	return reply.GetTakenBack(), err
}

func (c *committees) setOrder(by *client.Client, hospital string, order *pb.StandingOrder) error {
	_, err := by.SetOrder(c.t.Context(), &pb.SetOrderRequest{Id: c.id, Hospital: hospital, Order: order})
	return err
}

// endsWith checks who is placed where, and that the journal alone gives that again.
func (c *committees) endsWith(want string) *pb.Match {
	t := c.t
	t.Helper()
	match := st.Await(t, c.Client, c.id, pb.State_STATE_SUCCEEDED)
	assignments := st.Must(c.ListAssignments(t.Context(), &pb.ListAssignmentsRequest{Id: c.id}))(t).GetAssignments()
	var places []string
	for _, a := range assignments {
		if a.Hospital != nil {
			places = append(places, a.GetDoctor()+"@"+a.GetHospital())
		}
	}
	if got := strings.Join(places, " "); got != want || match.GetStability().GetVerdict() != pb.Verdict_VERDICT_STABLE {
		t.Errorf("got %s, %v; want %s", got, match.GetStability(), want)
	}

	entries := st.Must(c.ListJournal(t.Context(), &pb.ListJournalRequest{Id: c.id}))(t).GetEntries()
	m := st.Must(market.Compile(mt.Parse(t, twoCommittees), limits.Default()))(t)
	replayed := st.Must(solver.Solve(t.Context(), m, match.GetOptions(), callback.NewTranscript(entries)))(t)
	if len(replayed.WhoDiffers(assignments)) > 0 || int64(len(entries)) != match.GetQueries().GetChoose() {
		t.Errorf("the journal is not that of the result: %v", entries)
	}
	return match
}

func TestAnAnswerThatIsTakenBackIsAskedAgainAndTheOthersAreKept(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		c := startCommittees(t, database)
		first := c.choose("kelp", "ana bao", "ana")
		c.choose("moss", "cy dee", "dee")
		c.choose("kelp", "ana bao cy", "ana")
		withdrawn := &pb.Answer{Id: c.asked("moss", "bao cy dee").GetId(), Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{}}}

		for _, want := range []bool{true, false} {
			if got := st.Must(c.takeBack(c.hosts["kelp"], "kelp", first))(t); got != want {
				t.Errorf("taking back gave %t, want %t", got, want)
			}
		}
		late := &pb.AnswerQueriesRequest{Id: "m", Hospital: "moss", Answers: []*pb.Answer{withdrawn}}
		if reply := st.Must(c.hosts["moss"].AnswerQueries(t.Context(), late))(t); reply.GetAccepted() != 0 {
			t.Errorf("an answer to a query that is no longer put gave %v", reply)
		}
		c.choose("kelp", "ana bao", "bao")
		// Moss is not asked again. Kelp is, since it has now turned Ana down.
		c.choose("kelp", "ana bao cy", "bao")
		c.endsWith("bao@kelp dee@moss")

		_, err := c.takeBack(c.Client, "kelp", first)
		wantError(t, err, codes.FailedPrecondition, "never changes")
		if report := st.Must(verify.Database(t.Context(), database))(t); len(report.Damage) > 0 {
			t.Error(report.Damage)
		}
	})
}

func TestANewMatchReopensOneAnswerOfAResult(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		c := startCommittees(t, database)
		c.choose("kelp", "ana bao", "bao")
		c.choose("moss", "cy dee", "dee")
		last := c.choose("kelp", "ana bao cy", "bao")
		c.endsWith("bao@kelp dee@moss")

		_, err := c.Start(t.Context(), &pb.CreateMatchRequest{InstanceId: "i",
			EarlierAnswers: &pb.EarlierAnswers{MatchId: "m", Reopen: []string{"x"}}})
		wantError(t, err, codes.InvalidArgument, `"x" is no query`)
		again := c.start(&pb.CreateMatchRequest{Id: "again", EarlierAnswers: &pb.EarlierAnswers{MatchId: "m", Reopen: []string{last}}})
		again.choose("kelp", "ana bao cy", "cy")
		again.choose("moss", "bao cy dee", "dee")
		again.endsWith("cy@kelp dee@moss")
		c.endsWith("bao@kelp dee@moss")
	})
}

func TestAHospitalsOrderAnswersForItAfterWhatItHasChosen(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		c := startCommittees(t, database)
		kelp := c.hosts["kelp"]
		wantError(t, c.setOrder(kelp, "kelp", &pb.StandingOrder{Ranking: []string{"dee"}}), codes.InvalidArgument, "not one of its applicants")
		wantError(t, c.setOrder(kelp, "kelp", &pb.StandingOrder{Seats: new(int32(2))}), codes.InvalidArgument, "more than the 1")
		wantError(t, c.setOrder(kelp, "moss", &pb.StandingOrder{}), codes.PermissionDenied, "its own")

		c.choose("kelp", "ana bao", "ana")
		// Bao was turned down, so though first in the order, cannot come back.
		st.Must(0, c.setOrder(kelp, "kelp", &pb.StandingOrder{Ranking: []string{"bao", "cy", "ana"}}))(t)
		c.choose("moss", "cy dee", "dee")
		c.choose("moss", "bao cy dee", "dee")
		if match := c.endsWith("cy@kelp dee@moss"); len(match.GetStandIns())+len(match.GetWarnings()) > 0 {
			t.Errorf("its own order is no stand-in: %v", match)
		}
	})
}

func TestTheOrganiserGoesOnWithoutAHospital(t *testing.T) {
	for name, test := range map[string]struct {
		order                 *pb.StandingOrder
		offer, places, reason string
	}{
		"closed":   {&pb.StandingOrder{Closed: true}, "ana bao cy", "ana@kelp", "had to close it"},
		"stand-in": {&pb.StandingOrder{Ranking: []string{"dee", "cy"}}, "ana bao cy", "ana@kelp dee@moss", "the organiser made a list"},
	} {
		t.Run(name, func(t *testing.T) {
			c := startCommittees(t, st.SQLite(t))
			c.choose("kelp", "ana bao", "ana")
			st.Must(c.CancelMatch(t.Context(), &pb.CancelMatchRequest{Id: "m"}))(t)
			wantError(t, c.setOrder(c.hosts["moss"], "moss", &pb.StandingOrder{}), codes.FailedPrecondition, "only the organiser")
			st.Must(0, c.setOrder(c.Client, "moss", test.order))(t)
			wantError(t, c.setOrder(c.hosts["moss"], "moss", nil), codes.FailedPrecondition, "only they can undo")
			c.choose("kelp", test.offer, "ana")

			match := c.endsWith(test.places)
			want := &pb.StandIn{Hospital: "moss", Closed: test.order.GetClosed()}
			if !proto.Equal(match.GetStandIns()[0], want) || !strings.Contains(match.GetWarnings()[0], "the organiser") {
				t.Errorf("got %v", match)
			}
			why := st.Must(c.Explain(t.Context(), &pb.ExplainRequest{Id: "m", Doctor: "cy"}))(t).GetRejections()[0].GetText()
			if !strings.Contains(why, test.reason) {
				t.Errorf("Cy is told %q", why)
			}
		})
	}
}

func TestAnOrderGivesTheResultOfTheSameRankingUploaded(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	kinds := []*pb.Callback{
		{}, {Answers: []pb.Callback_Answer{pb.Callback_ANSWER_CHOOSE}},
		{Answers: []pb.Callback_Answer{pb.Callback_ANSWER_VALUE}, Submodular: true},
	}
	for i, kind := range slices.Repeat(kinds, 2) {
		id := fmt.Sprint("m", i)
		options := &pb.Options{Proposer: pb.Proposer(1 + i%2)}
		instance := st.Must(synth.Market(synth.Config{Doctors: 24, Hospitals: 5, Choices: 3, Seed: uint64(i)}))(t)
		want := st.Must(s.Solve(t.Context(), &pb.SolveRequest{Instance: instance, Options: options}))(t).GetAssignments()
		hospital := instance.GetHospitals()[0]
		ranked := hospital.GetOracle().GetRanked()
		hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: kind}}

		stored := st.Must(s.Upload(t.Context(), instance))(t)
		st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: id, InstanceId: stored.GetId(), Options: options}))(t)
		st.Must(s.SetOrder(t.Context(), &pb.SetOrderRequest{Id: id, Hospital: hospital.GetId(),
			Order: &pb.StandingOrder{Ranking: ranked.GetRanking(), Seats: ranked.Capacity}}))(t)
		st.Await(t, s.Client, id, pb.State_STATE_SUCCEEDED)
		got := st.Must(s.ListAssignments(t.Context(), &pb.ListAssignmentsRequest{Id: id}))(t)
		if !proto.Equal(got, &pb.ListAssignmentsResponse{Assignments: want}) {
			t.Errorf("with %v and %v, got %v, want %v", kind, options, got, want)
		}
	}
}

func TestFurtherTokensWorkUntilOneReplacesThemAll(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		c := startCommittees(t, database)
		added := st.Must(c.AddHostToken(t.Context(), &pb.AddHostTokenRequest{Id: "m", Hospital: "kelp"}))(t).GetToken()
		hosts := []*client.Client{c.hosts["kelp"], st.Dial(t, c.GRPC, client.Options{Token: added})}
		request := &pb.ListApplicantsRequest{Id: "m", Hospital: "kelp"}
		for _, host := range hosts {
			if seats := st.Must(host.ListApplicants(t.Context(), request))(t).GetSeats(); seats != 1 {
				t.Errorf("it is told of %d seats", seats)
			}
		}
		st.Must(c.ReplaceHostToken(t.Context(), &pb.ReplaceHostTokenRequest{Id: "m", Hospital: "kelp"}))(t)
		for _, host := range hosts {
			_, err := host.ListApplicants(t.Context(), request)
			wantError(t, err, codes.Unauthenticated, "")
		}
	})
}

func TestAHostOnAStreamGoesOnAfterCorrections(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		m := st.NewMarket(t, synth.Config{Doctors: 40, Hospitals: 4, Choices: 3, Seed: 5}, 2)
		m.Start(t, s.Client, "m", nil)
		hosted := make(chan error, 1)
		go func() { hosted <- s.Host(t.Context(), "m", "h0", m.Oracle(t, 0)) }()

		// Each time that the other hospital has answered, it takes that back once.
		other := m.Oracle(t, 1)
		for corrections := 0; ; corrections++ {
			reply := pollQueries(t, s.Client, "h1")
			if reply.GetDone() {
				break
			}
			answers := other.Answers(t, reply.GetQueries())
			st.Must(s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "h1", Answers: answers}))(t)
			if corrections < 8 && corrections%2 == 0 {
				st.Must(s.TakeBackAnswer(t.Context(), &pb.TakeBackAnswerRequest{Id: "m", Hospital: "h1", QueryId: answers[0].GetId()}))(t)
			}
		}
		st.Must(0, <-hosted)(t)
		m.Check(t, s.Client, "m")
	})
}

func TestWithNoKeysAHostsOrderIsItsOwnAndLeavesItWhomItChose(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	st.Must(s.Upload(t.Context(), mt.Parse(t, twoCommittees)))(t)
	c := (&committees{Server: s, t: t}).start(&pb.CreateMatchRequest{Id: "m"})
	c.choose("kelp", "ana bao", "bao")
	st.Must(0, c.setOrder(c.hosts["kelp"], "kelp", &pb.StandingOrder{Ranking: []string{"ana"}}))(t)
	c.choose("moss", "cy dee", "dee")
	if match := c.endsWith("bao@kelp dee@moss"); len(match.GetStandIns()) > 0 {
		t.Errorf("got %v", match.GetStandIns())
	}
}
