package season

import (
	"fmt"
	"net/mail"
	"time"
	_ "time/tzdata" // The image has no zones of its own.

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// CheckSettings refuses what an organiser cannot have meant.
func CheckSettings(s *pb.Season) error {
	problems := &problem.Error{}
	if s.GetMinChoices() < 0 || s.GetMaxChoices() < 0 || s.GetMaxChoices() > 0 && s.GetMaxChoices() < s.GetMinChoices() {
		problems.Add("minChoices", problem.OutOfRange.Says("and maxChoices cannot be negative, and it cannot be the greater"))
	}
	checkLength("introduction", s.GetIntroduction(), MaxTextBytes, problems)
	if address, err := mail.ParseAddress(s.GetContact()); s.GetContact() != "" && (err != nil || address.Address != s.GetContact()) {
		problems.Add("contact", problem.Malformed.Says(`"{text}" is not an e-mail address`, s.GetContact()))
	}
	if _, err := time.LoadLocation(s.GetTimeZone()); err != nil || s.GetTimeZone() == "Local" {
		problems.Add("timeZone", problem.UnknownValue.Says(`"{text}" is not a time zone, such as "Europe/Lisbon"`, s.GetTimeZone()))
	}
	if _, isKnown := pb.Reply_name[int32(s.GetSilence())]; !isKnown {
		problems.Add("silence", problem.UnknownValue.Says("is not a reply"))
	}
	if s.GetCloseTime() != nil && !s.GetCloseTime().IsValid() {
		problems.Add("closeTime", problem.OutOfRange.Says("is not a time"))
	}
	for i, template := range s.GetTemplates() {
		checkTemplate(fmt.Sprintf("templates[%d]", i), template, problems)
	}
	return problems.OrNil()
}

// CheckToCome refuses a deadline that has passed, which is most likely a slip, and would take effect at once. It need not be set.
func (m Moment) CheckToCome(field string, deadline *timestamppb.Timestamp) error {
	if deadline != nil && (!deadline.IsValid() || m.HasPassed(deadline)) {
		return problem.OutOfRange.Says("must be a time to come").In(field)
	}
	return nil
}

// Update applies a request to the season's message.
func (m Moment) Update(r *pb.UpdateSeasonRequest) error {
	if r.Ended != nil && r.GetEnded() != (m.GetEndTime() != nil) {
		m.EndTime = nil
		if r.GetEnded() {
			m.EndTime = timestamppb.New(m.Now)
		}
	}
	if err := m.updateDeadlines(r); err != nil {
		return err
	}
	for field, value := range map[*string]*string{&m.Introduction: r.Introduction, &m.Contact: r.Contact, &m.TimeZone: r.TimeZone} {
		if value != nil {
			*field = *value
		}
	}
	for _, template := range r.GetTemplates() {
		if err := m.setTemplate(template); err != nil {
			return err
		}
	}
	return CheckSettings(m.Season)
}

func (m Moment) updateDeadlines(r *pb.UpdateSeasonRequest) error {
	if r.GetCloseTime() != nil {
		if err := m.CheckUndrawn(); err != nil {
			return err
		}
		if err := m.CheckToCome("closeTime", r.GetCloseTime()); err != nil {
			return err
		}
		m.CloseTime = r.GetCloseTime()
		m.Stage = pb.Stage_STAGE_RANKING
	}

	changesSilence := r.GetSilence() != pb.Reply_REPLY_UNSPECIFIED && r.GetSilence() != m.GetSilence()
	switch round := m.Published(); {
	case !changesSilence && r.GetReplyTime() == nil:
		return nil
	case round == nil && r.GetReplyTime() != nil:
		return database.WrongStateError("no round is published, so there is nothing to reply to; give replyTime as one is")
	case round == nil:
	case m.Draft() != nil:
		return database.WrongStateError("the draft has gone by the deadline and the silence as they were; discard it first")
	case r.GetReplyTime() != nil:
		if err := m.CheckToCome("replyTime", r.GetReplyTime()); err != nil {
			return err
		}
		round.ReplyTime = r.GetReplyTime()
	case r.GetSilence() != pb.Reply_REPLY_ACCEPT_AND_WAIT: // People may have kept silent because of what they were told.
		return problem.Missing.Says("must be given with a new meaning of silence, so that people have time to act on it").In("replyTime")
	}
	if changesSilence {
		m.Silence = r.GetSilence()
	}
	return nil
}
