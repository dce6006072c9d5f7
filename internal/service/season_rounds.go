package service

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/season"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/seasons"
	"github.com/matchd/matchd/internal/store/stored"
)

// instanceOf loads a round's instance, and returns its key too.
func (s *Seasons) instanceOf(ctx context.Context, round *pb.SeasonRound) (int64, *pb.Instance, *market.Market, error) {
	row, err := s.store(ctx).Instance(ctx, round.GetInstanceId())
	if err != nil {
		return 0, nil, nil, err
	}
	if err := s.reserveFor(ctx, row.Key); err != nil {
		return 0, nil, nil, err
	}
	instance, m, err := stored.LoadInstance(ctx, s.store(ctx), row.Key, round.GetInstanceDigest())
	return row.Key, instance, m, err
}

func (s *Seasons) outcomesOf(ctx context.Context, match *matches.Match, m *market.Market) (*season.Outcomes, error) {
	solved, err := stored.LoadResultIn(ctx, s.store(ctx), match, m)
	if err != nil {
		return nil, err
	}
	return season.OutcomesOf(ctx, solved)
}

// draft is a round that is yet to be stored.
type draft struct {
	instance *pb.Instance
	options  *pb.Options
	warnings []string
	// tally has no changes for the first round.
	tally season.Tally
}

// CreateRound implements the RPC.
func (s *Seasons) CreateRound(ctx context.Context, r *pb.CreateRoundRequest) (round *pb.SeasonRound, _ error) {
	digest, err := digestOf(r)
	if err != nil {
		return nil, err
	}
	err = s.withSeason(ctx, r.GetId(), func(l loadedSeason) (err error) {
		var d draft
		switch m := s.now(ctx, l.Season); {
		case m.CheckLive() != nil:
			return m.CheckLive()
		case m.Draft().GetRequestDigest() == digest:
			round = m.Draft()
			return nil
		case m.Draft() != nil:
			return database.WrongStateError(fmt.Sprintf("round %d is a draft; publish it or discard it first", m.Draft().GetNumber()))
		case m.Published() == nil:
			d, err = draftFirst(l, m, r)
		default:
			d, err = s.draftNext(ctx, l, m, r)
		}
		if err != nil {
			return err
		}
		round = &pb.SeasonRound{Number: int32(len(l.Message.GetRounds()) + 1), RequestDigest: digest, Warnings: d.warnings}
		return s.addRound(ctx, l, d, round, r.GetInstanceDigest())
	})
	return round, err
}

func draftFirst(l loadedSeason, m season.Moment, r *pb.CreateRoundRequest) (d draft, _ error) {
	d.options = proto.CloneOf(cmp.Or(m.GetOptions(), &pb.Options{}))
	announced := d.options.GetSeed()
	d.options.Seed = cmp.Or(r.GetSeed(), announced)
	switch {
	case m.CurrentStage() != pb.Stage_STAGE_CLOSED || slices.ContainsFunc(l.participants, m.HasExtension):
		return d, database.WrongStateError("some may still rank; close the season first, which also ends their extensions")
	case proto.Size(r.GetChanges()) > 0:
		return d, problem.NotApplicable.Says("are for a later round; before the first, change the roster").In("changes")
	case d.options.GetSeed() == "" && d.options.GetTieBreak() != pb.TieBreak_TIE_BREAK_LISTED:
		return d, problem.Missing.Says("is needed for the lottery; take it from something that nobody could know before the close").In("seed")
	case announced != "" && announced != d.options.GetSeed():
		return d, problem.Contradiction.Says(`is not "{seed}", which the season was created with`, announced).In("seed")
	}
	d.instance, d.warnings = l.roster.Freeze(l.participants)
	return d, nil
}

func (s *Seasons) draftNext(ctx context.Context, l loadedSeason, m season.Moment, r *pb.CreateRoundRequest) (d draft, _ error) {
	if len(r.GetChanges().GetKeep()) > 0 {
		return d, errKeepInSeason
	}
	_, instance, before, err := s.instanceOf(ctx, m.Published())
	if err != nil {
		return d, err
	}
	match, err := s.succeeded(ctx, m.Published().GetMatchId())
	if err != nil {
		return d, err
	}
	earlier, err := s.wholeMatch(ctx, match, before)
	if err != nil {
		return d, err
	}

	d = draft{instance: instance, options: &pb.Options{Seed: r.GetSeed()}, tally: m.CountReplies(l.participants, r.GetChanges())}
	revision := revise.Revision{Changes: d.tally.Changes, Earlier: earlier, TakesLateRankings: true, Fields: revise.MessageFields}
	revision.Fields.Earlier = fmt.Sprint("round ", m.Published().GetNumber())
	outcome, err := revision.Apply(instance, before)
	d.warnings = outcome.Warnings
	if len(d.tally.Silences) > 0 {
		var silent []string
		for _, entry := range d.tally.Silences {
			silent = append(silent, entry.GetDoctor())
		}
		d.warnings = append(d.warnings, fmt.Sprintf("%d did not reply in time, which counts as %s: %s", len(silent), m.GetSilence(),
			problem.List(silent)))
	}
	return d, err
}

// addRound stores a round, its instance, its match and which replies it counted, all at once.
func (s *Seasons) addRound(ctx context.Context, l loadedSeason, d draft, round *pb.SeasonRound, wantedDigest string) error {
	name := l.Message.GetId()
	d.instance.Id = fmt.Sprintf("%s-round-%d-%s", name[:min(len(name), 96)], round.GetNumber(), strings.ToLower(rand.Text()[:10]))
	instance, _, err := s.prepareInstance(d.instance, nil)
	if err != nil {
		return err
	}
	if wantedDigest != "" && wantedDigest != instance.Info.GetDigest() {
		return database.WrongStateError("the market has changed since that digest was shown, and now has " + instance.Info.GetDigest())
	}
	match, tokens, err := s.prepareMatch(ctx, d.instance.GetId(), d.options, instances.Instance{Info: instance.Info}, instance.Callbacks)
	if err != nil {
		return err
	}
	proto.Merge(round, &pb.SeasonRound{
		MatchId: d.instance.GetId(), InstanceId: d.instance.GetId(), InstanceDigest: instance.Info.GetDigest(),
		Seed: match.Message.GetOptions().GetSeed(), CreateTime: timestamppb.Now(), Replies: int32(len(d.tally.Replies) + len(d.tally.Silences)),
	})

	err = s.change(ctx, l, func(tx *seasons.Tx, m season.Moment) error {
		// Any other reply that has come meanwhile just waits for the round after.
		answered, err := tx.AnsweredSince(ctx, l.participants)
		if err != nil {
			return err
		}
		if round.GetNumber() == 1 && len(answered) > 0 || slices.ContainsFunc(d.tally.Binding,
			func(owner int64) bool { return answered[owner] }) {
			return seasons.ErrChanged
		}
		if err := tx.CountReplies(ctx, round.GetNumber(), d.tally.Replies); err != nil {
			return err
		}
		if err := tx.Append(ctx, d.tally.Silences...); err != nil {
			return err
		}
		m.Rounds = append(m.Rounds, proto.CloneOf(round))
		return tx.AddRound(ctx, instance, match)
	})
	if err != nil {
		return err
	}
	s.logAction(ctx, "round drawn", zap.String("season", name), zap.Int32("round", round.GetNumber()), zap.String("match", round.GetMatchId()))
	round.HostTokens = tokens
	return nil
}

func roundNumbered(message *pb.Season, number int32) (*pb.SeasonRound, error) {
	if number < 1 || int(number) > len(message.GetRounds()) {
		return nil, database.NotFoundError("round", fmt.Sprint(number))
	}
	return message.GetRounds()[number-1], nil
}

// DiscardRound implements the RPC.
func (s *Seasons) DiscardRound(ctx context.Context, r *pb.DiscardRoundRequest) (*pb.Season, error) {
	row, err := s.season(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	row, err = s.store(ctx).ChangeSeason(ctx, row.Key, func(tx *seasons.Tx) error {
		round, err := roundNumbered(tx.Message, r.GetNumber())
		if err != nil {
			return err
		}
		if round.GetPublishTime() != nil {
			return database.WrongStateError(fmt.Sprintf("round %d is published, and its offers stand", r.GetNumber()))
		}
		round.Warnings = nil
		tx.Message.Rounds = tx.Message.GetRounds()[:r.GetNumber()-1]
		tx.Message.DiscardedRounds = append(tx.Message.DiscardedRounds, round)
		return tx.RemoveRound(ctx, round)
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "draft discarded", zap.String("season", r.GetId()), zap.Int32("round", r.GetNumber()))
	return s.shown(ctx, row.Message), nil
}

// PublishRound implements the RPC.
func (s *Seasons) PublishRound(ctx context.Context, r *pb.PublishRoundRequest) (round *pb.SeasonRound, _ error) {
	err := s.withSeason(ctx, r.GetId(), func(l loadedSeason) (err error) {
		round, err = roundNumbered(l.Message, r.GetNumber())
		switch m := s.now(ctx, l.Season); {
		case err != nil:
			return err
		case r.GetMatchId() != "" && r.GetMatchId() != round.GetMatchId():
			return database.WrongStateError(fmt.Sprintf("round %d has been drawn again since; look over the new draft", r.GetNumber()))
		case round.GetPublishTime() != nil:
			return nil
		case m.CheckLive() != nil:
			return m.CheckLive()
		default:
			if err := m.CheckToCome("replyTime", r.GetReplyTime()); err != nil {
				return err
			}
		}
		if err := s.publish(ctx, l, round, r); err != nil {
			return err
		}
		round = l.Message.GetRounds()[r.GetNumber()-1]
		s.logAction(ctx, "round published", zap.String("season", r.GetId()), zap.Int32("round", r.GetNumber()))
		return nil
	})
	return round, err
}

func (s *Seasons) publish(ctx context.Context, l loadedSeason, round *pb.SeasonRound, r *pb.PublishRoundRequest) error {
	match, err := s.succeeded(ctx, round.GetMatchId())
	if err != nil {
		return err
	}
	_, instance, m, err := s.instanceOf(ctx, round)
	if err != nil {
		return err
	}
	outcomes, err := s.outcomesOf(ctx, match, m)
	if err != nil {
		return err
	}
	late, lateRankings := lateIn(instance, l)
	everyone := slices.Concat(l.participants, late)
	var toTell []*seasons.Participant
	for _, p := range everyone {
		outcome := outcomes.Of(p)
		if season.IsNews(p.Outcome, outcome) && !r.GetNoMail() {
			toTell = append(toTell, p)
		}
		p.Outcome = outcome
	}

	return s.change(ctx, l, func(tx *seasons.Tx, now season.Moment) error {
		now.Draft().ReplyTime = r.GetReplyTime()
		now.Draft().PublishTime = timestamppb.New(now.Now)
		if err := tx.AddParticipants(ctx, late); err != nil {
			return err
		}
		if err := tx.Append(ctx, lateRankings...); err != nil {
			return err
		}
		if len(now.GetRounds()) == 1 { // Those were for rankings. One for a reply is a promise, which outlasts its round.
			if err := endExtensions(ctx, tx, l.participants); err != nil {
				return err
			}
		}
		if err := tx.SaveOutcomes(ctx, everyone); err != nil {
			return err
		}
		return s.post(ctx, tx, pb.MailKind_MAIL_KIND_RESULT, toTell...)
	})
}

// lateIn returns the doctors whom a round added, and the rankings that it gave to those who had none.
func lateIn(instance *pb.Instance, l loadedSeason) (late []*seasons.Participant, rankings []seasons.Entry) {
	known := l.byID()
	for _, doctor := range instance.GetDoctors() {
		switch p := known[participantID{id: doctor.GetId()}]; {
		case p == nil:
			late = append(late, season.NewDoctor(doctor))
		case len(p.Ranking.GetRanking()) == 0 && len(doctor.GetRanking()) > 0:
			rankings = append(rankings, seasons.Entry{Entry: season.NewDoctor(doctor).Ranking.Entry, OwnerKey: p.OwnerKey})
		}
	}
	return late, rankings
}
