package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/mail"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/season"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/seasons"
)

// Seasons is matchd.v1.SeasonService. Package season has its rules.
type Seasons struct {
	pb.UnimplementedSeasonServiceServer
	*Service
	// Mail has no URL on a server that sends none.
	Mail mail.Config
	// PublicURL is what a link starts with. It ends with no slash.
	PublicURL string

	// These go by a season's key and its roster's version, and the last two also by a number that grows with the rankings.
	rosters       cache[[2]int64, *season.Roster]
	applicantsNow cache[[3]int64, [][]int32]
	digestsNow    cache[[3]int64, string]
}

// ForgetIdle gives back the memory of what is loaded and that no call is using.
func (s *Seasons) ForgetIdle() {
	s.results.forgetAllIdle()
	s.names.forgetAllIdle()
	s.applicants.forgetAllIdle()
	s.comparisons.forgetAllIdle()
	s.rosters.forgetAllIdle()
	s.applicantsNow.forgetAllIdle()
	s.digestsNow.forgetAllIdle()
}

func (s *Seasons) season(ctx context.Context, id string) (*seasons.Season, error) {
	if err := market.CheckID("id", id); err != nil {
		return nil, err
	}
	return s.store(ctx).Season(ctx, id)
}

func (s *Seasons) now(ctx context.Context, row *seasons.Season) season.Moment {
	return season.At(row.Message, s.store(ctx).Clock.Now())
}

// roster returns a season's, which holds its share of the memory at least until done is called.
func (s *Seasons) roster(ctx context.Context, row *seasons.Season) (_ *season.Roster, done func(), _ error) {
	return s.rosters.get(ctx, [2]int64{row.Key, row.RosterVersion}, s.newShare, func(share *memory.Share) (*season.Roster, error) {
		message, err := s.store(ctx).Roster(ctx, row.Key)
		if err != nil {
			return nil, err
		}
		if err := share.GrowBeside(memory.ShareOf(ctx), memoryForRoster(message)); err != nil {
			return nil, err
		}
		return season.NewRoster(message, limits.Local())
	})
}

func memoryForRoster(roster *pb.Roster) int64 {
	const bytesPerByte = 10
	return bytesPerByte * int64(proto.Size(roster))
}

// loadedSeason is a season without its rounds. Its participants, which under withSome may not be all, were read after its row.
type loadedSeason struct {
	*seasons.Season
	roster       *season.Roster
	participants []*seasons.Participant
}

// withSeason loads a season for work. If that finds, as it writes, that the season has changed meanwhile, it is loaded and done again.
func (s *Seasons) withSeason(ctx context.Context, id string, work func(loadedSeason) error) error {
	return s.withSome(ctx, id, seasons.Selection{}, work)
}

// withSome is withSeason for work that needs only a selection of the participants.
func (s *Seasons) withSome(ctx context.Context, id string, needed seasons.Selection, work func(loadedSeason) error) (err error) {
	defer parallel.LeaveACore()() // for the participants' own calls
	const mostTries = 5
	once := func() error {
		row, err := s.season(ctx, id)
		if err != nil {
			return err
		}
		participants, err := s.store(ctx).Participants(ctx, row.Key, needed)
		if err != nil {
			return err
		}
		roster, done, err := s.roster(ctx, row)
		if err != nil {
			return err
		}
		defer done()
		// The three were read apart, so a change between them could pair people with a roster that lacks them.
		latest, err := s.season(ctx, id)
		if err != nil {
			return err
		}
		if latest.RosterVersion != row.RosterVersion {
			return seasons.ErrChanged
		}
		return work(loadedSeason{row, roster, participants})
	}
	for range mostTries {
		err = once()
		if !errors.Is(err, seasons.ErrChanged) {
			break
		}
	}
	return err
}

// change writes to a season that must be as it was loaded, and brings the loaded row up to date.
func (s *Seasons) change(ctx context.Context, l loadedSeason, body func(*seasons.Tx, season.Moment) error) error {
	changed, err := s.store(ctx).ChangeSeason(ctx, l.Key, func(tx *seasons.Tx) error {
		if tx.Version != l.Version {
			return seasons.ErrChanged
		}
		return body(tx, season.At(tx.Message, tx.Now))
	})
	if err == nil {
		*l.Season = *changed
	}
	return err
}

// participantID tells a doctor from a hospital of the same id.
type participantID struct {
	isHospital bool
	id         string
}

func (l loadedSeason) byID() map[participantID]*seasons.Participant {
	byID := make(map[participantID]*seasons.Participant, len(l.participants))
	for _, p := range l.participants {
		byID[participantID{p.IsHospital(), p.ID()}] = p
	}
	return byID
}

func (l loadedSeason) doctor(id string) (*seasons.Participant, error) {
	for _, p := range l.participants {
		if !p.IsHospital() && p.ID() == id {
			return p, nil
		}
	}
	return nil, unknownParticipant(participantID{id: id}).In("doctor")
}

func unknownParticipant(who participantID) *problem.Problem {
	if who.isHospital {
		return problem.UnknownID.Says(`names unknown {hospital} "{id}"`, who.id)
	}
	return problem.UnknownID.Says(`names unknown {doctor} "{id}"`, who.id)
}

// shown fills in what is not stored.
func (s *Seasons) shown(ctx context.Context, message *pb.Season) *pb.Season {
	if message.GetCreateTime() != nil { // which a damaged one lacks
		message.Stage = season.At(message, s.store(ctx).Clock.Now()).CurrentStage()
	}
	message.SendsMail = s.Mail.URL != ""
	return message
}

func digestOf(request proto.Message) (string, error) {
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(request)
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:16]), err
}

// CreateSeason implements the RPC.
func (s *Seasons) CreateSeason(ctx context.Context, r *pb.CreateSeasonRequest) (*pb.Season, error) {
	roster, err := season.NewRoster(&pb.Roster{
		Instance: r.GetInstance(), Descriptions: r.GetDescriptions(), RankingHospitals: r.GetRankingHospitals(),
		FixedDoctors: r.GetFixedDoctors(), TogetherDoctors: r.GetTogetherDoctors(),
	}, s.Limits)
	if err != nil {
		return nil, err
	}
	message, err := s.newSeason(r, roster)
	if err != nil {
		return nil, err
	}

	created, err := s.store(ctx).CreateSeason(ctx, message, func(tx *seasons.Tx) error {
		if err := season.At(message, tx.Now).CheckToCome("closeTime", r.GetCloseTime()); err != nil {
			return err
		}
		if err := s.checkRoom(ctx, proto.Size(roster.Roster)); err != nil {
			return err
		}
		if err := tx.SetRoster(ctx, roster.Roster); err != nil {
			return err
		}
		return tx.AddParticipants(ctx, roster.Participants())
	})
	if err != nil {
		return nil, err
	}
	if created {
		s.logAction(ctx, "season created", zap.String("season", message.GetId()))
	}
	return s.GetSeason(ctx, &pb.GetSeasonRequest{Id: message.GetId()})
}

func (s *Seasons) newSeason(r *pb.CreateSeasonRequest, roster *season.Roster) (*pb.Season, error) {
	id, err := idOrNew(r.GetId(), "s-")
	if err != nil {
		return nil, err
	}
	options, err := solver.Resolve(r.GetOptions(), s.Limits)
	if err != nil {
		return nil, err
	}
	if err := roster.CheckRules(options); err != nil {
		return nil, err
	}
	digest, err := digestOf(r)
	if err != nil {
		return nil, err
	}

	message := &pb.Season{
		Id: id, Title: roster.Market.Title, Terms: roster.Market.Terms(), Stage: pb.Stage_STAGE_RANKING, Options: r.GetOptions(),
		CloseTime: r.GetCloseTime(), MinChoices: r.GetMinChoices(), MaxChoices: r.GetMaxChoices(), Introduction: r.GetIntroduction(),
		Contact: r.GetContact(), TimeZone: r.GetTimeZone(), Silence: cmp.Or(r.GetSilence(), pb.Reply_REPLY_ACCEPT_AND_WAIT),
		Templates: season.UsualTemplates(), Honesty: roster.Honesty(options, r.GetMaxChoices()), CreateTime: timestamppb.Now(),
		RequestDigest: digest,
	}
	telling := 0
	for _, doctor := range r.GetInstance().GetDoctors() {
		if market.TellsWho(doctor) {
			telling++
		}
	}
	if telling > 0 {
		message.Warnings = append(message.Warnings, fmt.Sprintf("%d ids look like names or addresses, and an id can never be erased", telling))
	}
	if r.GetOptions().GetSeed() != "" {
		message.Warnings = append(message.Warnings, "the seed is fixed before the rankings close; whoever knows it can work out the lottery")
	}
	return message, season.CheckSettings(message)
}

// GetSeason implements the RPC.
func (s *Seasons) GetSeason(ctx context.Context, r *pb.GetSeasonRequest) (*pb.Season, error) {
	row, err := s.season(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	return s.shown(ctx, row.Message), nil
}

// ListSeasons implements the RPC.
func (s *Seasons) ListSeasons(ctx context.Context, r *pb.ListSeasonsRequest) (*pb.ListSeasonsResponse, error) {
	page, err := resourcePages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	listed, next, err := s.store(ctx).ListSeasons(ctx, page)
	for _, message := range listed {
		s.shown(ctx, message)
	}
	return &pb.ListSeasonsResponse{Seasons: listed, NextPageToken: pageToken(next)}, err
}

// UpdateSeason implements the RPC.
func (s *Seasons) UpdateSeason(ctx context.Context, r *pb.UpdateSeasonRequest) (*pb.Season, error) {
	row, err := s.season(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	row, err = s.store(ctx).ChangeSeason(ctx, row.Key, func(tx *seasons.Tx) error { return season.At(tx.Message, tx.Now).Update(r) })
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "season updated", zap.String("season", r.GetId()))
	return s.shown(ctx, row.Message), nil
}

// CloseSeason implements the RPC.
func (s *Seasons) CloseSeason(ctx context.Context, r *pb.CloseSeasonRequest) (*pb.Season, error) {
	var row *seasons.Season
	err := s.withSeason(ctx, r.GetId(), func(l loadedSeason) error {
		row = l.Season
		if len(l.Message.GetRounds()) > 0 { // So it is closed, and any extensions are for replies.
			return nil
		}
		return s.change(ctx, l, func(tx *seasons.Tx, m season.Moment) error {
			if m.CurrentStage() == pb.Stage_STAGE_RANKING {
				m.CloseTime = timestamppb.New(m.Now)
			}
			m.Stage = pb.Stage_STAGE_CLOSED
			return endExtensions(ctx, tx, l.participants)
		})
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "season closed", zap.String("season", r.GetId()))
	return s.shown(ctx, row.Message), nil
}

func endExtensions(ctx context.Context, tx *seasons.Tx, participants []*seasons.Participant) error {
	for _, p := range participants {
		if p.Message.GetExtendedTime() == nil {
			continue
		}
		p.Message.ExtendedTime = nil
		if err := tx.SaveParticipant(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

// DeleteSeason implements the RPC.
func (s *Seasons) DeleteSeason(ctx context.Context, r *pb.DeleteSeasonRequest) (*emptypb.Empty, error) {
	row, err := s.season(ctx, r.GetId())
	if err != nil && (!r.GetForce() || database.CauseOf(err) != database.Damaged) {
		return nil, err
	}
	if !r.GetForce() && row.Message.GetEndTime() == nil {
		return nil, database.WrongStateError(fmt.Sprintf("season %s has not been ended; end it first, or set force", problem.Quote(r.GetId())))
	}
	if err := s.store(ctx).DeleteSeasonEndedBefore(ctx, r.GetId(), database.AnyTime); err != nil {
		return nil, err
	}
	s.logAction(ctx, "season deleted", zap.String("season", r.GetId()))
	s.eraseDeleted(ctx)
	return &emptypb.Empty{}, nil
}
