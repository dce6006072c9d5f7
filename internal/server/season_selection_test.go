package server_test

import (
	"bytes"
	"encoding/csv"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestACallAboutOneParticipantFindsThemAndTheirFamily(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		ctx := t.Context()
		p := startSeason(t, st.Start(t, database, nil), &pb.CreateSeasonRequest{Instance: mt.Parse(t, `{
			"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b"}, {"id": "c"}],
			"couples": [{"doctors": ["b", "c"], "ranking": [{"hospitals": ["x", "x"]}]}],
			"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 2, "ranking": ["b", "c", "a"]}}}]}`)})
		st.Must(p.Seasons.CloseSeason(ctx, &pb.CloseSeasonRequest{Id: "s"}))(t)
		later := timestamppb.New(time.Now().Add(time.Hour))
		st.Must(p.Seasons.ExtendDeadline(ctx, &pb.ExtendDeadlineRequest{Id: "s", Doctor: "c", Time: later}))(t)
		for who, want := range map[string]bool{"a": false, "b": true, "c": true} {
			if got := p.me(who).GetMayRank(); got != want {
				t.Errorf("whether %s may rank is %t", who, got)
			}
		}
		forTwo := &pb.CreateLinksRequest{Id: "s", Doctors: []string{"c"}, Hospitals: []string{"x"}}
		links := st.Must(p.Seasons.CreateLinks(ctx, forTwo))(t).GetLinks()
		if len(links) != 2 || links[0].GetDoctor() != "c" || links[1].GetHospital() != "x" {
			t.Errorf("the links are %v", links)
		}

		p.publish(p.draw(nil), 0)
		results := &pb.MailTemplate{Kind: pb.MailKind_MAIL_KIND_RESULT}
		for named, who := range map[string]string{"": "a", "c": "c"} {
			letter := st.Must(p.Seasons.PreviewMail(ctx, &pb.PreviewMailRequest{Id: "s", Doctor: named, Template: results}))(t)
			if !strings.HasPrefix(letter.GetBody(), "Dear "+who+",\n\n"+p.me(who).GetResult()+"\n") {
				t.Errorf("the preview for %q is %v", named, letter)
			}
		}
		_, err := p.Seasons.PreviewMail(ctx, &pb.PreviewMailRequest{Id: "s", Doctor: "x", Template: results})
		wantError(t, err, codes.InvalidArgument, `unknown doctor "x"`)

		file := st.Must(p.Seasons.DownloadMail(ctx, &pb.MailRequest{Id: "s", Kind: results.GetKind()}))(t).GetCsv()
		rows := st.Must(csv.NewReader(bytes.NewReader(file)).ReadAll())(t)[1:]
		if len(rows) != 3 {
			t.Fatalf("the letters are %q", rows)
		}
		for _, row := range rows {
			if me := p.me(row[0]); row[6] == "" || row[6] != me.GetResult() || row[7] != strings.Join(me.GetReasons(), " ") {
				t.Errorf("a letter is %q, and its page is %v", row, me)
			}
		}
	})
}

func TestTheDigestOfProgressFollowsEachRankingAndTheRoster(t *testing.T) {
	ctx := t.Context()
	p := startSeason(t, st.Start(t, st.SQLite(t), nil), &pb.CreateSeasonRequest{Instance: threeInLine(t)})
	digest := func() string {
		return st.Must(p.Seasons.GetProgress(ctx, &pb.GetProgressRequest{Id: "s"}))(t).GetInstanceDigest()
	}
	first := digest()
	p.must(p.rank("a", "y"))
	second := digest()
	st.Must(p.Seasons.ChangeRoster(ctx, &pb.ChangeRosterRequest{Id: "s", Changes: &pb.Changes{Seats: map[string]int32{"x": 2}}}))(t)
	third := digest()
	if first == second || second == third || third != digest() {
		t.Errorf("the digests are %s, %s and %s", first, second, third)
	}
	if closed := st.Must(p.Seasons.CloseSeason(ctx, &pb.CloseSeasonRequest{Id: "s"}))(t); closed.GetStage() != pb.Stage_STAGE_CLOSED {
		t.Errorf("the season is %v", closed)
	}
	if drawn := p.draw(nil).GetInstanceDigest(); drawn != third {
		t.Errorf("the round has the digest %s, want %s", drawn, third)
	}
}
