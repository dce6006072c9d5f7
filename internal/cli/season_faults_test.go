package cli

import (
	"context"
	"flag"
	"maps"
	"math/rand/v2"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd"
	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

var seasonKills = flag.Int("kills", 12, "how often to kill the server in the course of a season")

// killedSeason is a season whose server is killed during every step, with what that server has acknowledged.
type killedSeason struct {
	t *testing.T
	replica
	random *rand.Rand
	// Of the kills so far, those that are cutOff made a call fail.
	kills, cutOff int

	market   *pb.Instance
	tokens   []string // by doctor
	receipts sync.Map
	round    *pb.SeasonRound
	places   []*pb.Assignment
}

func TestKillsThroughoutASeasonLoseNothingThatWasAcknowledged(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := &killedSeason{t: t, replica: launch(t, database, ""), random: rand.New(rand.NewPCG(1, 2))}
		eager := grpc.ConnectParams{Backoff: backoff.Config{BaseDelay: 10 * time.Millisecond, Multiplier: 1}, MinConnectTimeout: time.Minute}
		s.Client = st.Dial(t, s.GRPC, client.Options{DialOptions: []grpc.DialOption{grpc.WithConnectParams(eager)}})
		s.market = st.Must(synth.Market(synth.Config{Doctors: 160, Choices: 5}))(t)
		s.create()
		for s.kills < *seasonKills/3 {
			s.rank()
		}
		s.step(func(ctx context.Context) error {
			_, err := s.Seasons.CloseSeason(ctx, &pb.CloseSeasonRequest{Id: "s"})
			return err
		})
		s.playRound(nil)
		for s.kills < *seasonKills {
			s.playRound(s.reply())
		}
		s.checkRecord()
		if output, err := exec.CommandContext(t.Context(), "matchd", "verify", database).CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, output)
		}
		t.Logf("%d kills, of which %d cut a call off, in %d rounds", s.kills, s.cutOff, s.round.GetNumber())
	})
}

// step makes some calls at once, each until it succeeds, and kills the server at about the time that they take.
func (s *killedSeason) step(calls ...func(context.Context) error) {
	var cutOff sync.Once
	var repeated []func() error
	for _, call := range calls {
		repeated = append(repeated, func() error {
			for {
				if err := call(s.t.Context()); status.Code(err) != codes.Unavailable {
					return err
				}
				cutOff.Do(func() { s.cutOff++ })
				time.Sleep(10 * time.Millisecond)
			}
		})
	}
	st.Eventually(s.t, "the client is connected", func() bool {
		_, err := s.GetCaller(s.t.Context(), &pb.GetCallerRequest{})
		return err == nil
	})
	done := make(chan error)
	go func() { done <- parallel.All(repeated...) }()
	time.Sleep(time.Duration(s.random.IntN(1<<s.random.IntN(7)*1000)) * time.Microsecond)
	s.kill()
	s.kills++
	s.restart(s.t)
	if err := <-done; err != nil {
		s.t.Fatal(err)
	}
}

func (s *killedSeason) as(ctx context.Context, doctor int) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+s.tokens[doctor])
}

func (s *killedSeason) create() {
	roster := proto.CloneOf(s.market)
	for _, doctor := range roster.GetDoctors() {
		doctor.Ranking = nil
	}
	s.step(func(ctx context.Context) error {
		_, err := s.Seasons.CreateSeason(ctx, &pb.CreateSeasonRequest{Id: "s", Instance: roster})
		return err
	})
	s.step(func(ctx context.Context) error {
		issued, err := s.Seasons.CreateLinks(ctx, &pb.CreateLinksRequest{Id: "s"})
		for _, link := range issued.GetLinks() {
			s.tokens = append(s.tokens, link.GetToken())
		}
		return err
	})
}

// rank has everyone save their ranking in a new order.
func (s *killedSeason) rank() {
	var calls []func(context.Context) error
	for d, doctor := range s.market.GetDoctors() {
		s.random.Shuffle(len(doctor.GetRanking()), func(i, j int) { doctor.Ranking[i], doctor.Ranking[j] = doctor.Ranking[j], doctor.Ranking[i] })
		calls = append(calls, func(ctx context.Context) error {
			me, err := s.Seasons.SaveRanking(s.as(ctx, d), &pb.SaveRankingRequest{Ranking: doctor.GetRanking()})
			s.receipts.Store(me.GetReceipt(), true)
			return err
		})
	}
	s.step(calls...)
}

// reply has a few of those who are placed withdraw, and returns who did.
func (s *killedSeason) reply() (withdrawn []int) {
	var calls []func(context.Context) error
	for _, d := range s.random.Perm(len(s.places))[:5] {
		if s.places[d].Hospital == nil {
			continue
		}
		withdrawn = append(withdrawn, d)
		calls = append(calls, func(ctx context.Context) error {
			me, err := s.Seasons.SendReply(s.as(ctx, d), &pb.SendReplyRequest{Reply: pb.Reply_REPLY_WITHDRAW})
			s.receipts.Store(me.GetReplyReceipt(), true)
			return err
		})
	}
	s.step(calls...)
	return withdrawn
}

func (s *killedSeason) playRound(withdrawn []int) {
	number := s.round.GetNumber() + 1
	s.step(func(ctx context.Context) (err error) {
		s.round, err = s.Seasons.CreateRound(ctx, &pb.CreateRoundRequest{Id: "s", Seed: "drawn"})
		return err
	})
	st.Must(s.Wait(s.t.Context(), s.round.GetMatchId(), nil))(s.t)
	s.step(func(ctx context.Context) error {
		_, err := s.Seasons.PublishRound(ctx, &pb.PublishRoundRequest{Id: "s", Number: number})
		return err
	})

	before := s.places
	s.places = st.Must(client.Collect(s.Assignments(s.t.Context(), s.round.GetMatchId())))(s.t)
	for d, place := range s.places {
		me := st.Must(s.Seasons.GetMe(s.as(s.t.Context(), d), &pb.GetMeRequest{}))(s.t)
		switch {
		case me.GetRound() != number || me.GetAssignment().GetHospital() != place.GetHospital():
			s.t.Fatalf("in round %d, %v is shown %v", number, place, me)
		case slices.Contains(withdrawn, d) && !place.GetWithdrawn():
			s.t.Fatalf("round %d did not count that %v withdrew", number, place)
		case before != nil && before[d].Hospital != nil && !slices.Contains(withdrawn, d) &&
			(place.Hospital == nil || place.GetRank() > before[d].GetRank()):
			s.t.Fatalf("in round %d, %v became %v", number, before[d], place)
		}
	}
}

func (s *killedSeason) checkRecord() {
	record := st.Must(s.Seasons.ExportSeason(s.t.Context(), &pb.ExportSeasonRequest{Id: "s"}, grpc.MaxCallRecvMsgSize(1<<30)))(s.t)
	s.receipts.Delete("") // of the calls that failed
	for _, entry := range record.GetEntries() {
		s.receipts.Delete(entry.GetReceipt())
	}
	for receipt := range s.receipts.Range {
		s.t.Errorf("the entry %s is lost", receipt)
	}

	want := st.Must(matchd.Solve(s.t.Context(), s.market, &pb.Options{Seed: "drawn"}))(s.t)
	first := record.GetRounds()[0].GetMatch()
	if !maps.Equal(mt.MatchingOf(first.GetAssignments()), mt.MatchingOf(want.GetAssignments())) {
		s.t.Error("the first round is not that of the last rankings")
	}
	if len(record.GetRounds()) != int(s.round.GetNumber()) || len(record.GetSeason().GetDiscardedRounds()) > 0 {
		s.t.Errorf("%d rounds were drawn, and the season has %v", s.round.GetNumber(), record.GetSeason())
	}
}
