package server_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// Each market is entered by its doctors, and then goes through rounds of random replies, some of which come while there is a draft.
func TestASeasonUnderEveryRule(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	for i, rule := range synth.Rules {
		if rule == "all-couples" || rule == "sizes" { // whose searches are long
			continue
		}
		t.Run(rule, func(t *testing.T) {
			ctx := t.Context()
			instance := st.Must(synth.Market(synth.Config{Doctors: 30, Hospitals: 6, Choices: 4, With: []string{rule}}))(t)
			options := &pb.Options{Seed: "drawn", MaxRepairSteps: 1_000_000}
			if rule == "reviews" {
				options.Objective = pb.Objective_OBJECTIVE_MOST_PLACED
			}
			want := st.Must(s.Solve(ctx, &pb.SolveRequest{Instance: instance, Options: options}))(t)

			roster, rankings := withoutRankings(instance)
			p := startSeason(t, s, &pb.CreateSeasonRequest{Instance: roster, Options: options})
			defer func() { st.Must(s.Seasons.DeleteSeason(ctx, &pb.DeleteSeasonRequest{Id: "s", Force: true}))(t) }()
			for who, ranking := range rankings {
				st.Must(p.open.SaveRanking(p.as(who), ranking))(t)
			}
			first := p.draw(nil)
			got := st.Must(client.Collect(s.Assignments(ctx, first.GetMatchId())))(t)
			if first.GetInstanceDigest() != want.GetInstanceDigest() || !proto.Equal(&pb.Match{Assignments: got},
				&pb.Match{Assignments: want.GetAssignments()}) {
				t.Fatal("the first round is not the market that was entered")
			}
			p.publish(first, 0)
			playRounds(p, instance, rand.New(rand.NewPCG(1, uint64(i))))
		})
	}
}

func withoutRankings(instance *pb.Instance) (*pb.Instance, map[string]*pb.SaveRankingRequest) {
	roster := proto.CloneOf(instance)
	rankings := map[string]*pb.SaveRankingRequest{}
	for _, d := range roster.GetDoctors() {
		if len(d.GetRanking()) > 0 {
			rankings[d.GetId()] = &pb.SaveRankingRequest{Ranking: d.GetRanking(), Ranks: d.GetRanks(), Contracts: d.GetContracts()}
		}
		d.Ranking = nil
		d.Ranks = nil
		d.Contracts = nil
	}
	for _, family := range roster.GetCouples() {
		rankings[family.GetDoctors()[1]] = &pb.SaveRankingRequest{FamilyRanking: family.GetRanking()}
		family.Ranking = nil
	}
	return roster, rankings
}

// playRounds checks that nobody who has only ever accepted or waited ends worse off, and that whoever withdraws is gone.
func playRounds(p playedSeason, instance *pb.Instance, random *rand.Rand) {
	t := p.t
	gaveUp := map[string]bool{}
	replyAtRandom := func() {
		for _, doctor := range instance.GetDoctors() {
			me := p.me(doctor.GetId())
			if len(me.GetAllowedReplies()) == 0 || random.IntN(6) > 0 {
				continue
			}
			r := &pb.SendReplyRequest{Reply: me.GetAllowedReplies()[random.IntN(len(me.GetAllowedReplies()))]}
			if places := me.GetAssignment().GetPlaces(); len(places) > 1 && random.IntN(2) == 0 {
				r.Declined = []string{places[1].GetHospital()}
			}
			st.Must(p.open.SendReply(p.as(doctor.GetId()), r))(t)
			for _, place := range me.GetOffered() {
				gaveUp[place.GetDoctor()] = gaveUp[place.GetDoctor()] || r.GetReply() >= pb.Reply_REPLY_DECLINE || len(r.GetDeclined()) > 0
			}
			gaveUp[doctor.GetId()] = gaveUp[doctor.GetId()] || r.GetReply() >= pb.Reply_REPLY_DECLINE
		}
	}
	rankOf := func(me *pb.Me) int32 {
		if me.GetAssignment().GetRank() == 0 {
			return math.MaxInt32
		}
		return me.GetAssignment().GetRank()
	}

	for range 3 {
		replyAtRandom()
		before := map[string]*pb.Me{}
		for _, doctor := range instance.GetDoctors() {
			before[doctor.GetId()] = p.me(doctor.GetId())
		}
		round := p.draw(nil)
		replyAtRandom()
		p.publish(round, 0)
		for who, was := range before {
			now := p.me(who)
			isLoss := rankOf(now) > rankOf(was) && !slices.ContainsFunc(was.GetOffered(),
				func(o *pb.HeldPlace) bool { return gaveUp[o.GetDoctor()] })
			if isLoss && !gaveUp[who] && !now.GetAssignment().GetWithdrawn() || was.GetReply() == pb.Reply_REPLY_WITHDRAW &&
				len(now.GetOffered()) > 0 {
				t.Errorf("in round %d, %v became %v", round.GetNumber(), was, now)
			}
		}
	}
}
