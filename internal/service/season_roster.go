package service

import (
	"context"
	"slices"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/season"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/seasons"
	"github.com/matchd/matchd/internal/store/stored"
)

// ListParticipants implements the RPC.
func (s *Seasons) ListParticipants(ctx context.Context, r *pb.ListParticipantsRequest) (*pb.ListParticipantsResponse, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	row, err := s.season(ctx, r.GetId())
	if err != nil {
		return nil, err
	}

	m := s.now(ctx, row)
	paging := database.Pager{Page: page}
	response := &pb.ListParticipantsResponse{}
	err = s.store(ctx).EachParticipant(ctx, row.Key, seasons.Selection{After: page.After}, func(p *seasons.Participant) bool {
		if r.GetPending() && !m.IsPending(p) {
			return true
		}
		described := m.Describe(p)
		fits := paging.Admit(p.Key, proto.Size(described))
		if fits {
			response.Participants = append(response.Participants, described)
		}
		return fits
	})
	if err != nil {
		return nil, err
	}
	response.NextPageToken = pageToken(paging.Next)
	s.logAction(ctx, "participants read", zap.String("season", r.GetId()), zap.Int("items", len(response.GetParticipants())))
	return response, nil
}

// GetProgress implements the RPC.
func (s *Seasons) GetProgress(ctx context.Context, r *pb.GetProgressRequest) (progress *pb.Progress, _ error) {
	err := s.withSeason(ctx, r.GetId(), func(l loadedSeason) (err error) {
		progress = countProgress(s.now(ctx, l.Season), l.participants)
		progress.Demand = l.roster.Demand(l.participants)
		if rounds := l.Message.GetRounds(); len(rounds) > 0 {
			progress.InstanceDigest = rounds[0].GetInstanceDigest()
			return nil
		}
		progress.InstanceDigest, err = s.digestNow(ctx, l)
		return err
	})
	return progress, err
}

// digestNow returns the digest that the first round would have. That takes compiling the market, and progress is asked for often.
func (s *Seasons) digestNow(ctx context.Context, l loadedSeason) (string, error) {
	// A new ranking has a greater key than the one that it replaces, though perhaps not the greatest, so it is the sum that must grow.
	var sumOfKeys int64
	for _, p := range l.participants {
		sumOfKeys += p.Ranking.Key
	}
	digest, done, err := s.digestsNow.get(ctx, [3]int64{l.Key, l.RosterVersion, sumOfKeys}, s.newShare, func(*memory.Share) (string, error) {
		instance, _ := l.roster.Freeze(l.participants)
		m, err := market.Compile(instance, s.Limits)
		if err != nil {
			return "", err
		}
		return m.Digest(), nil
	})
	if err == nil {
		done()
	}
	return digest, err
}

func countProgress(m season.Moment, participants []*seasons.Participant) *pb.Progress {
	progress := &pb.Progress{}
	count := func(counter *int32, holds bool) { *counter += int32(database.Flag(holds)) }
	for _, p := range participants {
		count(&progress.Doctors, !p.IsHospital())
		count(&progress.Ranked, !p.IsHospital() && p.Ranking.Entry != nil)
		count(&progress.PendingDoctors, !p.IsHospital() && m.IsPending(p))
		count(&progress.PendingHospitals, p.IsHospital() && m.IsPending(p))
		count(&progress.NewReplies, p.Key == p.OwnerKey && p.Reply.Entry != nil && p.Reply.GetCountedIn() == 0)
		count(&progress.MailWaiting, p.Mail != nil && !p.Mail.GetSent() && !p.Mail.GetFailed())
		count(&progress.MailFailed, p.Mail.GetFailed())
	}
	return progress
}

// ExtendDeadline implements the RPC.
func (s *Seasons) ExtendDeadline(ctx context.Context, r *pb.ExtendDeadlineRequest) (extended *pb.Participant, _ error) {
	err := s.withSome(ctx, r.GetId(), seasons.Selection{IDs: []string{r.GetDoctor()}}, func(l loadedSeason) error {
		doctor, err := l.doctor(r.GetDoctor())
		if err != nil {
			return err
		}
		if r.GetTime() == nil {
			return problem.Missing.Says("is missing").In("time")
		}
		return s.change(ctx, l, func(tx *seasons.Tx, m season.Moment) error {
			if m.Draft() != nil {
				return database.WrongStateError("a draft has gone by the deadlines as they were; discard it first")
			}
			if err := m.CheckToCome("time", r.GetTime()); err != nil {
				return err
			}
			for _, p := range l.participants {
				if p.OwnerKey != doctor.OwnerKey {
					continue
				}
				p.Message.ExtendedTime = r.GetTime()
				if err := tx.SaveParticipant(ctx, p); err != nil {
					return err
				}
			}
			extended = m.Describe(doctor)
			return m.CheckLive()
		})
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "deadline extended", zap.String("season", r.GetId()), zap.String("doctor", r.GetDoctor()))
	return extended, nil
}

// ChangeRoster implements the RPC.
func (s *Seasons) ChangeRoster(ctx context.Context, r *pb.ChangeRosterRequest) (*pb.Season, error) {
	var row *seasons.Season
	var warnings []string
	err := s.withSeason(ctx, r.GetId(), func(l loadedSeason) error {
		row = l.Season
		if err := s.now(ctx, l.Season).CheckUndrawn(); err != nil {
			return err
		}
		if len(r.GetChanges().GetKeep()) > 0 {
			return errKeepInSeason
		}
		message := proto.CloneOf(l.roster.Roster)
		outcome, err := revise.Revision{Changes: r.GetChanges(), Fields: revise.MessageFields}.Apply(message.GetInstance(), l.roster.Market)
		if err != nil {
			return err
		}
		warnings = outcome.Warnings
		changed, err := season.NewRoster(message, s.Limits)
		if err != nil {
			return err
		}
		if err := changed.CheckRules(l.Message.GetOptions()); err != nil {
			return err
		}
		if err := s.checkRoom(ctx, proto.Size(r)); err != nil {
			return err
		}
		return s.change(ctx, l, func(tx *seasons.Tx, m season.Moment) error {
			m.Honesty = changed.Honesty(m.GetOptions(), m.GetMaxChoices())
			return saveRoster(ctx, tx, l, changed)
		})
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "roster changed", zap.String("season", r.GetId()))
	row.Message.Warnings = append(row.Message.Warnings, warnings...)
	return s.shown(ctx, row.Message), nil
}

var errKeepInSeason = problem.NotApplicable.Says("is not for a season, which keeps its own offers").In("changes.keep")

func saveRoster(ctx context.Context, tx *seasons.Tx, l loadedSeason, changed *season.Roster) error {
	known := l.byID()
	var added []*seasons.Participant
	for _, now := range changed.Participants() {
		switch before := known[participantID{now.IsHospital(), now.ID()}]; {
		case before == nil:
			added = append(added, now)
		case before.Message.GetRanks() != now.Message.GetRanks():
			before.Message.Ranks = now.Message.GetRanks()
			if err := tx.SaveParticipant(ctx, before); err != nil {
				return err
			}
		}
	}
	if err := tx.AddParticipants(ctx, added); err != nil {
		return err
	}
	return tx.SetRoster(ctx, changed.Roster)
}

// EraseDoctor implements the RPC.
func (s *Seasons) EraseDoctor(ctx context.Context, r *pb.EraseDoctorRequest) (*emptypb.Empty, error) {
	err := s.withSeason(ctx, r.GetId(), func(l loadedSeason) error {
		p, err := l.doctor(r.GetDoctor())
		if err != nil {
			return err
		}
		contents, err := s.contentsWithout(ctx, l, p.ID())
		if err != nil {
			return err
		}
		roster := proto.CloneOf(l.roster.Roster)
		removeLabels(roster.GetInstance(), p.ID())
		p.Message.Name = ""
		p.Message.Address = ""
		p.Message.Erased = true
		retold, err := s.outcomesWithout(ctx, l, p, contents)
		if err != nil {
			return err
		}

		return s.change(ctx, l, func(tx *seasons.Tx, _ season.Moment) error {
			for key, content := range contents {
				if err := instances.Relabel(ctx, tx.Tx, key, content); err != nil {
					return err
				}
			}
			return tx.Erase(ctx, p, roster, retold)
		})
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "doctor erased", zap.String("season", r.GetId()), zap.String("doctor", r.GetDoctor()))
	s.ForgetIdle()
	s.eraseDeleted(ctx)
	return &emptypb.Empty{}, nil
}

func removeLabels(instance *pb.Instance, doctor string) {
	if d := slices.IndexFunc(instance.GetDoctors(), func(d *pb.Doctor) bool { return d.GetId() == doctor }); d >= 0 {
		instance.Doctors[d].Name = ""
		instance.Doctors[d].Address = ""
	}
}

// contentsWithout returns each round's instance without a doctor's labels, by its key.
func (s *Seasons) contentsWithout(ctx context.Context, l loadedSeason, doctor string) (map[int64][]byte, error) {
	contents := map[int64][]byte{}
	for _, round := range l.Message.GetRounds() {
		key, instance, _, err := s.instanceOf(ctx, round)
		if err != nil {
			return nil, err
		}
		removeLabels(instance, doctor)
		contents[key], err = proto.Marshal(instance)
		if err != nil {
			return nil, err
		}
	}
	return contents, nil
}

// outcomesWithout returns those whose outcomes may name an erased doctor, with these told afresh: their family, and the hospitals.
func (s *Seasons) outcomesWithout(
	ctx context.Context, l loadedSeason, erased *seasons.Participant, contents map[int64][]byte,
) (retold []*seasons.Participant, _ error) {
	round := s.now(ctx, l.Season).Published()
	if round == nil {
		return nil, nil
	}
	match, err := s.succeeded(ctx, round.GetMatchId())
	if err != nil {
		return nil, err
	}
	_, m, err := stored.DecodeInstance(contents[match.InstanceKey], round.GetInstanceDigest())
	if err != nil {
		return nil, err
	}
	outcomes, err := s.outcomesOf(ctx, match, m)
	if err != nil {
		return nil, err
	}
	for _, p := range l.participants {
		if p.IsHospital() || p.OwnerKey == erased.OwnerKey {
			p.Outcome = outcomes.Of(p)
			retold = append(retold, p)
		}
	}
	return retold, nil
}

// ExportSeason implements the RPC.
func (s *Seasons) ExportSeason(ctx context.Context, r *pb.ExportSeasonRequest) (record *pb.SeasonRecord, _ error) {
	err := s.withSeason(ctx, r.GetId(), func(l loadedSeason) error {
		m := s.now(ctx, l.Season)
		record = &pb.SeasonRecord{Roster: l.roster.Roster}
		for _, p := range l.participants {
			record.Participants = append(record.Participants, m.Describe(p))
		}
		entries, err := s.store(ctx).Entries(ctx, l.Key)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			record.Entries = append(record.Entries, entry.Entry)
		}
		for _, round := range m.GetRounds() {
			whole, err := s.recordOf(ctx, round)
			if err != nil {
				return err
			}
			record.Rounds = append(record.Rounds, whole)
		}
		record.Season = s.shown(ctx, l.Message)
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "season exported", zap.String("season", r.GetId()))
	return record, nil
}

func (s *Seasons) recordOf(ctx context.Context, round *pb.SeasonRound) (*pb.RoundRecord, error) {
	_, instance, m, err := s.instanceOf(ctx, round)
	if err != nil {
		return nil, err
	}
	match, err := s.match(ctx, round.GetMatchId())
	if err != nil {
		return nil, err
	}
	whole := &pb.RoundRecord{Instance: instance, Match: match.Message}
	if match.Message.GetState() == pb.State_STATE_SUCCEEDED {
		whole.Match, err = s.wholeMatch(ctx, match, m)
	}
	return whole, err
}
