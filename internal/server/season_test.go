package server_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store/verify"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestRankingsAreTakenUntilEachOnesDeadline(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		ctx := t.Context()
		p := startSeason(t, st.Start(t, database, nil), &pb.CreateSeasonRequest{Instance: threeInLine(t), RankingHospitals: []string{"x"},
			MaxChoices: 1})
		wantError(t, p.rank("a", "x", "y"), codes.InvalidArgument, "may have at most 1")
		wantError(t, p.rank("x", "a", "a"), codes.InvalidArgument, "a second time")
		p.must(p.rank("a", "y"))
		receipt := p.me("a").GetReceipt()
		p.must(p.rank("a", "y"))
		if p.me("a").GetReceipt() != receipt {
			t.Error("a repeated call was stored again")
		}

		soon := timestamppb.New(time.Now().Add(200 * time.Millisecond))
		st.Must(p.Seasons.UpdateSeason(ctx, &pb.UpdateSeasonRequest{Id: "s", CloseTime: soon}))(t)
		st.Must(p.Seasons.ExtendDeadline(ctx, &pb.ExtendDeadlineRequest{Id: "s", Doctor: "b",
			Time: timestamppb.New(time.Now().Add(time.Hour))}))(t)
		st.Eventually(t, "the season closes", func() bool { return !p.me("a").GetMayRank() })
		wantError(t, p.rank("a", "x"), codes.FailedPrecondition, "time for ranking is over")
		p.must(p.rank("b", "x"))
		_, err := p.Seasons.CreateRound(ctx, &pb.CreateRoundRequest{Id: "s", Seed: "drawn"})
		wantError(t, err, codes.FailedPrecondition, "some may still rank")

		// The hospital sees who applies, and its ranking changes the digest that was shown.
		applicants := st.Must(p.open.GetChoices(p.as("x"), &pb.GetChoicesRequest{}))(t).GetChoices()
		if len(applicants) != 2 || !proto.Equal(applicants[1], &pb.Choice{Id: "c", Name: "Name of c"}) {
			t.Errorf("x sees %v", applicants)
		}
		st.Must(p.Seasons.CloseSeason(ctx, &pb.CloseSeasonRequest{Id: "s"}))(t)
		digest := st.Must(p.Seasons.GetProgress(ctx, &pb.GetProgressRequest{Id: "s"}))(t).GetInstanceDigest()
		p.must(p.rank("x", "c", "b"))
		_, err = p.Seasons.CreateRound(ctx, &pb.CreateRoundRequest{Id: "s", Seed: "drawn", InstanceDigest: digest})
		wantError(t, err, codes.FailedPrecondition, "has changed since")

		round := p.draw(nil)
		wantError(t, p.rank("x", "b"), codes.FailedPrecondition, "first round has been drawn")
		if again := p.draw(nil); again.GetMatchId() != round.GetMatchId() || p.me("c").GetAssignment() != nil || p.me("x").GetRoster() != nil {
			t.Errorf("the draft was drawn again as %v, or is shown", again)
		}
		p.publish(round, 0)
		p.wantPlaces(map[string]string{"a": "y", "b": "", "c": "x"})
		if waiting := p.me("b").GetWaiting(); len(waiting) != 1 || !proto.Equal(waiting[0], &pb.WaitingPlace{Hospital: "x", Position: 1,
			Length: 1}) {
			t.Errorf("b waits at %v", waiting)
		}
		if roster := p.me("x").GetRoster(); len(roster) != 1 || !proto.Equal(roster[0], &pb.Placed{Doctor: "c", Name: "Name of c"}) {
			t.Errorf("x has %v", roster)
		}
	})
}

func TestADeclineOfAnOldPlaceDoesNotCostANewOne(t *testing.T) {
	p := startSeason(t, st.Start(t, st.SQLite(t), nil), &pb.CreateSeasonRequest{Instance: threeInLine(t)})
	p.publish(p.draw(nil), 0)
	p.must(p.reply("a", pb.Reply_REPLY_WITHDRAW))
	second := p.draw(nil)
	wantError(t, p.reply("a", pb.Reply_REPLY_ACCEPT), codes.FailedPrecondition, "next round has counted an earlier one")
	p.must(p.reply("b", pb.Reply_REPLY_DECLINE)) // who still sees y, which the draft has moved them from
	p.publish(second, 0)
	_, err := p.open.SendReply(p.as("b"), &pb.SendReplyRequest{Reply: pb.Reply_REPLY_DECLINE, Round: 1})
	wantError(t, err, codes.FailedPrecondition, "newer result")
	p.publish(p.draw(nil), 0)
	p.wantPlaces(map[string]string{"a": "", "b": "x", "c": "y"})
}

func TestLongerToReplyOutlastsARound(t *testing.T) {
	p := startSeason(t, st.Start(t, st.SQLite(t), nil), &pb.CreateSeasonRequest{Instance: threeInLine(t), Silence: pb.Reply_REPLY_WITHDRAW})
	p.publish(p.draw(nil), time.Hour)
	promised := timestamppb.New(time.Now().Add(5 * time.Hour).Truncate(time.Second))
	st.Must(p.Seasons.ExtendDeadline(t.Context(), &pb.ExtendDeadlineRequest{Id: "s", Doctor: "a", Time: promised}))(t)
	p.publish(p.draw(nil), time.Hour)
	if got := p.me("a").GetReplyTime().AsTime(); !got.Equal(promised.AsTime()) {
		t.Errorf("a has until %v", got)
	}
}

func TestTheListShowsNoOldReplyBesideANewOffer(t *testing.T) {
	p := startSeason(t, st.Start(t, st.SQLite(t), nil), &pb.CreateSeasonRequest{Instance: threeInLine(t)})
	p.publish(p.draw(nil), 0)
	p.must(p.reply("a", pb.Reply_REPLY_WITHDRAW))
	p.must(p.reply("b", pb.Reply_REPLY_ACCEPT_AND_WAIT))
	p.publish(p.draw(nil), 0)
	list := st.Must(p.Seasons.ListParticipants(t.Context(), &pb.ListParticipantsRequest{Id: "s"}))(t).GetParticipants()
	if list[0].GetReply().GetReply() != pb.Reply_REPLY_WITHDRAW || list[1].GetReply() != nil || !list[1].GetPending() {
		t.Errorf("got %v", list[:2])
	}
}

func TestSilenceCountsOnlyAfterTheDeadlineAndADiscardTakesItBack(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		ctx := t.Context()
		p := startSeason(t, st.Start(t, database, nil), &pb.CreateSeasonRequest{Instance: threeInLine(t), Silence: pb.Reply_REPLY_WITHDRAW})
		p.publish(p.draw(nil), time.Hour)
		p.must(p.reply("b", pb.Reply_REPLY_ACCEPT_AND_WAIT))
		p.publish(p.draw(nil), 500*time.Millisecond)
		p.wantPlaces(map[string]string{"a": "x", "b": "y", "c": ""})

		st.Eventually(t, "replies are due", func() bool { return len(p.me("a").GetAllowedReplies()) == 0 })
		wantError(t, p.reply("a", pb.Reply_REPLY_ACCEPT), codes.FailedPrecondition, "time for replies is over")
		third := p.draw(nil)
		if want := `1 did not reply in time, which counts as REPLY_WITHDRAW: "a"`; fmt.Sprint(third.GetWarnings()) != "["+want+"]" {
			t.Errorf("warned %q", third.GetWarnings())
		}
		st.Must(p.Seasons.DiscardRound(ctx, &pb.DiscardRoundRequest{Id: "s", Number: 3}))(t)
		if !p.me("a").GetReplyTime().AsTime().Before(time.Now()) || p.me("a").GetReply() != pb.Reply_REPLY_UNSPECIFIED {
			t.Errorf("a sees %v", p.me("a"))
		}
		p.publish(p.draw(nil), 0)
		p.wantPlaces(map[string]string{"a": "", "b": "x", "c": "y"})
	})
}

func TestAReplyThatRacesARoundCountsInExactlyOne(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		instance := st.Must(synth.Market(synth.Config{Doctors: 60, Choices: 3}))(t)
		p := startSeason(t, st.Start(t, database, nil), &pb.CreateSeasonRequest{Instance: instance})
		p.publish(p.draw(nil), 0)

		var repliers sync.WaitGroup
		for first := range 4 {
			repliers.Go(func() {
				for d := first; d < 60; d += 4 {
					if err := p.reply(fmt.Sprint("d", d), pb.Reply_REPLY_WITHDRAW); err != nil {
						t.Error(err)
					}
					time.Sleep(10 * time.Millisecond) // so that they spread over the rounds
				}
			})
		}
		for range 4 {
			p.publish(p.draw(nil), 0)
		}
		repliers.Wait()
		p.publish(p.draw(nil), 0)

		record := st.Must(p.Seasons.ExportSeason(t.Context(), &pb.ExportSeasonRequest{Id: "s"}))(t)
		withdrewIn := map[string][]int32{}
		for _, round := range record.GetRounds()[5].GetMatch().GetHistory().GetRounds() {
			for _, doctor := range round.GetWithdrawnDoctors() {
				withdrewIn[doctor] = append(withdrewIn[doctor], round.GetNumber())
			}
		}
		for _, entry := range record.GetEntries()[60:] {
			if got := withdrewIn[entry.GetDoctor()]; len(got) != 1 || got[0] != entry.GetCountedIn() {
				t.Errorf("%v took effect in the rounds %v", entry, got)
			}
		}
		if len(withdrewIn) != 60 {
			t.Errorf("%d have withdrawn", len(withdrewIn))
		}
	})
}

func TestAnErasureLeavesNoTraceAndASoundSeason(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		ctx := t.Context()
		p := startSeason(t, st.Start(t, database, nil), &pb.CreateSeasonRequest{Instance: threeInLine(t), RankingHospitals: []string{"x"}})
		first := p.draw(nil)
		p.publish(first, 0)
		p.draw(&pb.Changes{AddDoctors: []*pb.Doctor{{Id: "late", Name: "Name of late", Ranking: []string{"y"}}}})
		letters := func(s *st.Server) string {
			_, text := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/"+first.GetMatchId()+"/export?format=explanations-csv"), "")
			return text
		}
		other := st.Start(t, database, nil) // which keeps what it has loaded
		if !strings.Contains(letters(other), "Name of a") {
			t.Fatal("there was nothing to erase")
		}

		st.Must(p.Seasons.EraseDoctor(ctx, &pb.EraseDoctorRequest{Id: "s", Doctor: "a"}))(t)
		left := letters(other) + p.me("x").String() + st.Must(p.Seasons.ExportSeason(ctx, &pb.ExportSeasonRequest{Id: "s"}))(t).String()
		if strings.Contains(left, "Name of a") || strings.Contains(left, "a@") || !strings.Contains(left, "Name of b") {
			t.Errorf("left: %s", left)
		}
		wantError(t, p.reply("a", pb.Reply_REPLY_ACCEPT), codes.Unauthenticated, "")
		if report := st.Must(verify.Database(ctx, database))(t); report.Seasons != 1 || report.Results != 2 || len(report.Damage) > 0 {
			t.Errorf("verify: %+v", report)
		}
		other.Stop()
		p.Stop()
		if file, err := os.ReadFile(database); err == nil && bytes.Contains(file, []byte("Name of a")) {
			t.Error("the file still has the name")
		}
	})
}

func TestRetentionWaitsForASeasonToBeEnded(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		ctx := t.Context()
		p := startSeason(t, st.Start(t, database, func(c *server.Config) { c.Retention = 50 * time.Millisecond }),
			&pb.CreateSeasonRequest{Instance: threeInLine(t)})
		round := p.draw(nil)
		_, err := p.DeleteMatch(ctx, &pb.DeleteMatchRequest{Id: round.GetMatchId()})
		wantError(t, err, codes.FailedPrecondition, "round of a season")
		_, err = p.DeleteInstance(ctx, &pb.DeleteInstanceRequest{Id: round.GetInstanceId(), Force: true})
		wantError(t, err, codes.FailedPrecondition, "round of a season")

		instances := func() int { return len(st.Must(p.ListInstances(ctx, &pb.ListInstancesRequest{}))(t).GetInstances()) }
		st.Must(p.Upload(ctx, threeInLine(t)))(t)
		st.Eventually(t, "a younger instance expires", func() bool { return instances() == 1 })
		p.publish(round, 0)
		st.Must(p.Seasons.UpdateSeason(ctx, &pb.UpdateSeasonRequest{Id: "s", Ended: new(true)}))(t)
		st.Eventually(t, "the season expires", func() bool { return instances() == 0 && len(st.Must(client.Collect(p.AllSeasons(ctx)))(t)) == 0 })
	})
}

func TestALinkOpensOnlyItsOwnPage(t *testing.T) {
	p := startSeason(t, st.Start(t, st.SQLite(t), nil), &pb.CreateSeasonRequest{Instance: threeInLine(t)})
	conn := plainConn(t, p.Server)
	var allowed []string
	for _, method := range allMethods() {
		if _, err := callJSON(t, conn, p.tokens["a"], method, "{}"); status.Code(err) != codes.PermissionDenied {
			allowed = append(allowed, string(method.Name()))
		}
	}
	if got := strings.Join(allowed, " "); got != "GetMe GetChoices SaveRanking SendReply" {
		t.Errorf("it may call %s", got)
	}
	for _, token := range []string{"", "wrong", p.tokens["a"] + "x"} {
		if code, _ := st.HTTP(t, http.MethodGet, restURL(p.Server, "/v1/me"), "", "Authorization",
			"Bearer "+token); code != http.StatusUnauthorized {
			t.Errorf("%q got %d from a server with no keys", token, code)
		}
	}
}

func TestRulesThatWouldFailAtTheDrawAreRefusedAtTheStart(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	instance := mt.Parse(t, `{"doctors": [{"id": "a"}], "hospitals": [{"id": "x", "oracle": {"ranked": {"acceptUnlisted": true,
		"categories": [{"id": "all", "seats": 1, "contracts": ["funded"]}]}}}]}`)
	_, err := s.Seasons.CreateSeason(t.Context(), &pb.CreateSeasonRequest{Instance: instance,
		Options: &pb.Options{Proposer: pb.Proposer_PROPOSER_HOSPITALS}})
	wantError(t, err, codes.InvalidArgument, "contracts")
}
