package season

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/seasons"
)

// A reply is about the places that its doctor was shown, and it records them. It may be counted after a further round has moved them up,
// and a decline of the old place must not then cost them the new one.

// isAbout reports whether a reply was made in the knowledge of every place that is now offered.
func isAbout(reply *pb.Entry, offered []*pb.HeldPlace) bool {
	return !slices.ContainsFunc(offered, func(place *pb.HeldPlace) bool { return !knewOf(reply, place) })
}

func knewOf(reply *pb.Entry, place *pb.HeldPlace) bool {
	return slices.ContainsFunc(reply.GetOffered(), func(known *pb.HeldPlace) bool { return proto.Equal(known, place) })
}

// standingReply returns a participant's latest reply, unless it was about another offer.
func (m Moment) standingReply(p *seasons.Participant) *pb.Entry {
	reply := p.Reply.Entry
	isToCome := reply.GetCountedIn() == 0 || reply.GetCountedIn() > m.Published().GetNumber()
	switch {
	case reply.GetReply() == pb.Reply_REPLY_WITHDRAW:
		return reply
	case reply.GetReply() == pb.Reply_REPLY_ACCEPT && (isToCome || p.Outcome.GetAssignment().GetAccepted()):
		return reply
	case reply.GetReply() == pb.Reply_REPLY_ACCEPT, !isAbout(reply, p.Outcome.GetOffered()):
		return nil
	case !isToCome && reply.GetReply() == pb.Reply_REPLY_DECLINE && len(reply.GetDeclined()) == 0 && len(p.Outcome.GetOffered()) > 0:
		return nil // They have won it back on appeal.
	default:
		return reply
	}
}

func givesUp(reply *pb.Entry) bool {
	return reply.GetReply() == pb.Reply_REPLY_WITHDRAW || reply.GetReply() == pb.Reply_REPLY_DECLINE || len(reply.GetDeclined()) > 0
}

// isOverdue reports whether silence now stands for a participant's reply.
func (m Moment) isOverdue(p *seasons.Participant) bool {
	return m.GetSilence() != pb.Reply_REPLY_ACCEPT_AND_WAIT && m.HasPassed(deadlineOf(p, m.Published().GetReplyTime())) && m.IsPending(p)
}

func (m Moment) allowedReplies(p *seasons.Participant, source pb.Source) []pb.Reply {
	a := p.Outcome.GetAssignment()
	isInDraft := p.Reply.GetCountedIn() > m.Published().GetNumber()
	switch {
	case m.CurrentStage() != pb.Stage_STAGE_PUBLISHED, a == nil, a.GetWithdrawn():
		return nil
	case isInDraft && p.Reply.GetReply() == pb.Reply_REPLY_WITHDRAW:
		return nil
	case isInDraft && givesUp(p.Reply.Entry): // The draft has given the place to someone else, so no reply could keep it.
		return []pb.Reply{pb.Reply_REPLY_WITHDRAW}
	case len(p.Outcome.GetOffered()) == 0:
		return []pb.Reply{pb.Reply_REPLY_ACCEPT_AND_WAIT, pb.Reply_REPLY_WITHDRAW}
	case a.GetAccepted(), isInDraft && p.Reply.GetReply() == pb.Reply_REPLY_ACCEPT:
		return []pb.Reply{pb.Reply_REPLY_ACCEPT, pb.Reply_REPLY_WITHDRAW}
	case source == pb.Source_SOURCE_PARTICIPANT && m.isOverdue(p):
		return nil
	default:
		return []pb.Reply{pb.Reply_REPLY_ACCEPT, pb.Reply_REPLY_ACCEPT_AND_WAIT, pb.Reply_REPLY_DECLINE, pb.Reply_REPLY_WITHDRAW}
	}
}

// CheckReply returns why a reply cannot be stored for a participant now, if it cannot. It notes in the reply what it is about.
func (m Moment) CheckReply(p *seasons.Participant, reply *pb.Entry) error {
	if _, isKnown := pb.Reply_name[int32(reply.GetReply())]; !isKnown || reply.GetReply() == pb.Reply_REPLY_UNSPECIFIED {
		return problem.UnknownValue.Says("must be REPLY_ACCEPT, REPLY_ACCEPT_AND_WAIT, REPLY_DECLINE or REPLY_WITHDRAW").In("reply")
	}
	if !slices.Contains(m.allowedReplies(p, reply.GetSource()), reply.GetReply()) {
		return database.WrongStateError("this reply was not saved, since " + m.whyNoReply(p))
	}

	reply.Offered = p.Outcome.GetOffered()
	reply.Declined = slices.Compact(slices.Sorted(slices.Values(reply.GetDeclined())))
	for _, id := range reply.GetDeclined() {
		places := p.Outcome.GetAssignment().GetPlaces()
		if !slices.ContainsFunc(places, func(place *pb.AssignedPlace) bool { return place.GetHospital() == id }) {
			return problem.NotApplicable.Says(`"{id}" is not one of several places that this {doctor} has`, id).In("declined")
		}
	}
	return nil
}

func (m Moment) whyNoReply(p *seasons.Participant) string {
	a := p.Outcome.GetAssignment()
	switch {
	case m.GetEndTime() != nil:
		return "the season has ended"
	case a == nil:
		return "there is no result to reply to"
	case a.GetWithdrawn():
		return "its sender has left the match"
	case p.Reply.GetCountedIn() > m.Published().GetNumber():
		return "the next round has counted an earlier one; ask the organiser"
	case len(p.Outcome.GetOffered()) == 0:
		return "there is no place to accept or decline"
	case a.GetAccepted():
		return "the place has been accepted"
	default:
		return "the time for replies is over; ask the organiser if you need longer"
	}
}

// Tally is the replies that a round counts.
type Tally struct {
	// Changes is the organiser's, with what the replies add.
	Changes *pb.Changes
	// Replies are stored already, and Silences are yet to be.
	Replies, Silences []seasons.Entry
	// Binding has the keys of the owners whose reply ends their waiting or gives up a place. If one has replied again meanwhile, the
	// round would act on what they have taken back.
	Binding []int64
}

// CountReplies turns the replies that are waiting, and the silences that are overdue, into changes.
func (m Moment) CountReplies(participants []*seasons.Participant, given *pb.Changes) Tally {
	t := Tally{Changes: &pb.Changes{}}
	proto.Merge(t.Changes, given)
	isOverruled := overruled(given)
	isCounted := map[int64]bool{}
	for _, p := range participants {
		if a := p.Outcome.GetAssignment(); a == nil || a.GetWithdrawn() || isCounted[p.OwnerKey] {
			continue // One member who is still in the match stands for a family.
		}
		isCounted[p.OwnerKey] = true
		members := p.Message.GetFamily()
		if len(members) == 0 {
			members = []string{p.ID()}
		}
		hasOrganiserActed := slices.ContainsFunc(members, isOverruled)

		var reply *pb.Entry
		if p.Reply.Entry != nil && p.Reply.GetCountedIn() == 0 {
			reply = p.Reply.Entry
			t.Replies = append(t.Replies, p.Reply)
		}
		if m.isOverdue(p) && !hasOrganiserActed {
			reply = &pb.Entry{
				Doctor: p.Message.Doctor, Reply: m.GetSilence(), Offered: p.Outcome.GetOffered(), Source: pb.Source_SOURCE_SILENCE,
				CountedIn: m.Published().GetNumber() + 1,
			}
			t.Silences = append(t.Silences, seasons.Entry{Entry: reply, OwnerKey: p.OwnerKey})
		}
		if givesUp(reply) || reply.GetReply() == pb.Reply_REPLY_ACCEPT {
			t.Binding = append(t.Binding, p.OwnerKey)
			t.add(p, members, reply, hasOrganiserActed)
		}
	}
	return t
}

// overruled reports whom the organiser's own changes are about. Those come before silence, and before an acceptance.
func overruled(changes *pb.Changes) func(doctor string) bool {
	isNamed := map[string]bool{}
	for _, text := range slices.Concat(changes.GetWithdrawDoctors(), changes.GetAccept(), changes.GetDecline()) {
		isNamed[text] = true
		if at := strings.LastIndex(text, "="); at >= 0 {
			isNamed[text[:at]] = true
		}
	}
	return func(doctor string) bool { return isNamed[doctor] || changes.GetAdmit()[doctor] != "" }
}

func (t *Tally) add(p *seasons.Participant, members []string, reply *pb.Entry, hasOrganiserActed bool) {
	if reply.GetReply() == pb.Reply_REPLY_WITHDRAW {
		t.Changes.WithdrawDoctors = append(t.Changes.WithdrawDoctors, members...)
		return
	}

	offered := p.Outcome.GetOffered()
	declinesAll := reply.GetReply() == pb.Reply_REPLY_DECLINE && len(reply.GetDeclined()) == 0
	kept := len(offered)
	switch {
	case len(p.Outcome.GetAssignment().GetPlaces()) > 0:
		for _, place := range offered {
			if knewOf(reply, place) && (declinesAll || slices.Contains(reply.GetDeclined(), place.GetHospital())) {
				t.Changes.Decline = append(t.Changes.Decline, p.ID()+"="+place.GetHospital())
				kept--
			}
		}
	case declinesAll && kept > 0 && isAbout(reply, offered):
		t.Changes.Decline = append(t.Changes.Decline, p.ID())
	}
	if reply.GetReply() == pb.Reply_REPLY_ACCEPT && kept > 0 && !hasOrganiserActed {
		t.Changes.Accept = append(t.Changes.Accept, p.ID())
	}
}
