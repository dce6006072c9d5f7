package season

import (
	"slices"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/seasons"
)

// Moment is a season at one time, by the database's clock.
type Moment struct {
	*pb.Season
	Now time.Time
}

// At returns a season at a time in milliseconds.
func At(season *pb.Season, now int64) Moment { return Moment{season, time.UnixMilli(now)} }

// HasPassed reports whether a deadline has come. One that is not set never does.
func (m Moment) HasPassed(deadline *timestamppb.Timestamp) bool {
	return deadline != nil && !m.Now.Before(deadline.AsTime())
}

// Draft returns the round that is not published yet, or nil.
func (m Moment) Draft() *pb.SeasonRound {
	if rounds := m.GetRounds(); len(rounds) > 0 && rounds[len(rounds)-1].GetPublishTime() == nil {
		return rounds[len(rounds)-1]
	}
	return nil
}

// Published returns the round that participants see, or nil.
func (m Moment) Published() *pb.SeasonRound {
	for _, round := range slices.Backward(m.GetRounds()) {
		if round.GetPublishTime() != nil {
			return round
		}
	}
	return nil
}

// CurrentStage returns where the season stands. The stored stage says only whether it was closed by hand, which no clock can undo.
func (m Moment) CurrentStage() pb.Stage {
	switch {
	case m.GetEndTime() != nil:
		return pb.Stage_STAGE_ENDED
	case m.Published() != nil:
		return pb.Stage_STAGE_PUBLISHED
	case m.GetStage() == pb.Stage_STAGE_CLOSED, m.HasPassed(m.GetCloseTime()):
		return pb.Stage_STAGE_CLOSED
	default:
		return pb.Stage_STAGE_RANKING
	}
}

// deadlineOf returns a deadline with a participant's extension.
func deadlineOf(p *seasons.Participant, common *timestamppb.Timestamp) *timestamppb.Timestamp {
	if own := p.Message.GetExtendedTime(); own != nil && common != nil && own.AsTime().After(common.AsTime()) {
		return own
	}
	return common
}

// HasExtension reports whether a participant has a deadline of their own that is still to come.
func (m Moment) HasExtension(p *seasons.Participant) bool {
	return p.Message.GetExtendedTime() != nil && !m.HasPassed(p.Message.GetExtendedTime())
}

// CheckLive refuses any change to a season that has been ended.
func (m Moment) CheckLive() error {
	if m.GetEndTime() != nil {
		return database.WrongStateError("this season has ended")
	}
	return nil
}

// CheckUndrawn refuses what would change the first round's market.
func (m Moment) CheckUndrawn() error {
	if len(m.GetRounds()) > 0 {
		return database.WrongStateError("the first round has been drawn, so rankings and the roster can no longer be changed")
	}
	return m.CheckLive()
}

// CheckMayRank returns why a ranking cannot be stored for a participant now, if it cannot.
func (m Moment) CheckMayRank(p *seasons.Participant, source pb.Source) error {
	if err := m.CheckUndrawn(); err != nil {
		return err
	}
	switch {
	case !p.Message.GetRanks():
		return database.WrongStateError("this participant is not asked for a ranking")
	case source == pb.Source_SOURCE_PARTICIPANT && !p.IsHospital() && m.CurrentStage() == pb.Stage_STAGE_CLOSED && !m.HasExtension(p):
		return database.WrongStateError("the time for ranking is over, so this was not saved; ask the organiser if you need longer")
	default:
		return nil
	}
}

// IsPending reports whether a participant owes a ranking or, once a round is published, a reply.
func (m Moment) IsPending(p *seasons.Participant) bool {
	switch {
	case p.Message.GetErased():
		return false
	case m.Published() == nil:
		return p.Message.GetRanks() && p.Ranking.Entry == nil
	default:
		a := p.Outcome.GetAssignment()
		return len(p.Outcome.GetOffered()) > 0 && !a.GetAccepted() && !a.GetWithdrawn() && m.standingReply(p) == nil
	}
}

// Describe returns a participant as the organiser sees them.
func (m Moment) Describe(p *seasons.Participant) *pb.Participant {
	described := proto.CloneOf(p.Message)
	described.Pending = m.IsPending(p)
	described.Ranking = p.Ranking.Entry
	described.Reply = m.standingReply(p)
	described.Assignment = p.Outcome.GetAssignment()
	described.Mail = p.Mail
	return described
}

// Me returns all that a participant's link shows.
func (m Moment) Me(p *seasons.Participant) *pb.Me {
	ranking := p.Ranking.Entry
	me := &pb.Me{
		Doctor: p.Message.Doctor, Hospital: p.Message.Hospital, Name: p.Message.GetName(),
		Title: m.GetTitle(), Terms: m.GetTerms(), Introduction: m.GetIntroduction(), Contact: m.GetContact(), Stage: m.CurrentStage(),
		Honesty: m.GetHonesty(), MayRank: m.CheckMayRank(p, pb.Source_SOURCE_PARTICIPANT) == nil, CloseTime: m.GetCloseTime(),
		Ranking: ranking.GetRanking(), Ranks: ranking.GetRanks(), Contracts: ranking.GetContracts(), FamilyRanking: ranking.GetFamilyRanking(),
		Receipt: ranking.GetReceipt(), RankingTime: ranking.GetCreateTime(), Source: ranking.GetSource(),
	}
	if ranking != nil {
		me.Places = ranking.Places
	}
	round := m.Published()
	if round == nil {
		me.CloseTime = deadlineOf(p, m.GetCloseTime())
		return me
	}

	o := p.Outcome
	reply := m.standingReply(p)
	proto.Merge(me, &pb.Me{
		Round: round.GetNumber(), Assignment: o.GetAssignment(), Offered: o.GetOffered(), Result: o.GetResult(), Reasons: o.GetReasons(),
		Waiting: o.GetWaiting(), Roster: o.GetRoster(),
		Reply: reply.GetReply(), Declined: reply.GetDeclined(), ReplyReceipt: reply.GetReceipt(),
		AllowedReplies: m.allowedReplies(p, pb.Source_SOURCE_PARTICIPANT), ReplyTime: deadlineOf(p, round.GetReplyTime()),
		Silence: m.GetSilence(),
	})
	return me
}
