package server_test

import (
	"context"
	"testing"
	"time"

	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// playedSeason is the season "s" on a server, with a link for everyone.
type playedSeason struct {
	t *testing.T
	*st.Server
	// open has no key of its own, so it calls with whichever link its context has.
	open   pb.SeasonServiceClient
	tokens map[string]string
}

func startSeason(t *testing.T, s *st.Server, r *pb.CreateSeasonRequest) playedSeason {
	t.Helper()
	r.Id = "s"
	st.Must(s.Seasons.CreateSeason(t.Context(), r))(t)
	p := playedSeason{t: t, Server: s, open: pb.NewSeasonServiceClient(plainConn(t, s)), tokens: map[string]string{}}
	for _, link := range st.Must(s.Seasons.CreateLinks(t.Context(), &pb.CreateLinksRequest{Id: "s"}))(t).GetLinks() {
		p.tokens[link.GetDoctor()+link.GetHospital()] = link.GetToken()
	}
	return p
}

func (p playedSeason) as(who string) context.Context {
	return metadata.AppendToOutgoingContext(p.t.Context(), "authorization", "Bearer "+p.tokens[who])
}

func (p playedSeason) me(who string) *pb.Me {
	p.t.Helper()
	return st.Must(p.open.GetMe(p.as(who), &pb.GetMeRequest{}))(p.t)
}

func (p playedSeason) rank(who string, ranking ...string) error {
	_, err := p.open.SaveRanking(p.as(who), &pb.SaveRankingRequest{Ranking: ranking})
	return err
}

func (p playedSeason) reply(who string, reply pb.Reply) error {
	_, err := p.open.SendReply(p.as(who), &pb.SendReplyRequest{Reply: reply})
	return err
}

func (p playedSeason) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// draw closes the season if need be, and waits for its next round.
func (p playedSeason) draw(changes *pb.Changes) *pb.SeasonRound {
	p.t.Helper()
	ctx := p.t.Context()
	st.Must(p.Seasons.CloseSeason(ctx, &pb.CloseSeasonRequest{Id: "s"}))(p.t)
	round := st.Must(p.Seasons.CreateRound(ctx, &pb.CreateRoundRequest{Id: "s", Seed: "drawn", Changes: changes}))(p.t)
	st.Must(p.Wait(ctx, round.GetMatchId(), nil))(p.t)
	return round
}

// publish gives so long for replies, or for ever if that is 0.
func (p playedSeason) publish(round *pb.SeasonRound, forReplies time.Duration) {
	p.t.Helper()
	r := &pb.PublishRoundRequest{Id: "s", Number: round.GetNumber()}
	if forReplies > 0 {
		r.ReplyTime = timestamppb.New(time.Now().Add(forReplies))
	}
	st.Must(p.Seasons.PublishRound(p.t.Context(), r))(p.t)
}

func (p playedSeason) wantPlaces(want map[string]string) {
	p.t.Helper()
	for who, hospital := range want {
		if got := p.me(who).GetAssignment().GetHospital(); got != hospital {
			p.t.Errorf("%s is at %q, want %q", who, got, hospital)
		}
	}
}

// threeInLine is a roster in which a comes before b, and b before c, at x and at y, which have one seat each. All rank x and then y.
func threeInLine(t *testing.T) *pb.Instance {
	t.Helper()
	return mt.Parse(t, `{"title": "Spring", "doctors": [
		{"id": "a", "name": "Name of a", "address": "a@example.org", "ranking": ["x", "y"]},
		{"id": "b", "name": "Name of b", "address": "b@example.org", "ranking": ["x", "y"]},
		{"id": "c", "name": "Name of c", "address": "c@example.org", "ranking": ["x", "y"]}], "hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "b", "c"]}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "b", "c"]}}}]}`)
}
