package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/season"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/seasons"
)

// entriesLimit bounds what one link can make the server store.
var entriesLimit = limits.Limit{Value: 1000, What: "answers by one participant; ask the organiser to enter this"}

func callingParticipant(ctx context.Context) (*seasons.Participant, *seasons.Season) {
	link := auth.CallerOf(ctx).Link
	return link.Participant, link.Season
}

// GetMe implements the RPC.
func (s *Seasons) GetMe(ctx context.Context, _ *pb.GetMeRequest) (*pb.Me, error) {
	p, row := callingParticipant(ctx)
	return s.now(ctx, row).Me(p), nil
}

// GetChoices implements the RPC.
func (s *Seasons) GetChoices(ctx context.Context, _ *pb.GetChoicesRequest) (*pb.Choices, error) {
	p, row := callingParticipant(ctx)
	if p.IsHospital() && !p.Message.GetRanks() { // It has no need to know who applies.
		return &pb.Choices{}, nil
	}
	roster, done, err := s.roster(ctx, row)
	if err != nil {
		return nil, err
	}
	defer done()
	if !p.IsHospital() {
		return roster.DoctorsChoices(row.Message, p), nil
	}

	count, err := s.store(ctx).CountDoctorsRankings(ctx, row.Key)
	if err != nil {
		return nil, err
	}
	load := func(*memory.Share) ([][]int32, error) {
		participants, err := s.store(ctx).Participants(ctx, row.Key, seasons.Selection{})
		return roster.Applicants(participants), err
	}
	applicants, done, err := s.applicantsNow.get(ctx, [3]int64{row.Key, row.RosterVersion, count}, s.newShare, load)
	if err != nil {
		return nil, err
	}
	defer done()
	return roster.HospitalsChoices(p, applicants), nil
}

// SaveRanking implements the RPC.
func (s *Seasons) SaveRanking(ctx context.Context, r *pb.SaveRankingRequest) (*pb.Me, error) {
	p, row := callingParticipant(ctx)
	if err := s.now(ctx, row).CheckMayRank(p, pb.Source_SOURCE_PARTICIPANT); err != nil {
		return nil, err
	}
	roster, done, err := s.roster(ctx, row)
	if err != nil {
		return nil, err
	}
	defer done()

	// A roster only grows, so a ranking that suits this one suits any later one.
	entry := &pb.Entry{
		Ranking: r.GetRanking(), Ranks: r.GetRanks(), Contracts: r.GetContracts(), FamilyRanking: r.GetFamilyRanking(), Places: r.Places,
		Source: pb.Source_SOURCE_PARTICIPANT,
	}
	if err := roster.CheckRanking(row.Message, p, entry); err != nil {
		return nil, err
	}
	return s.answer(ctx, entry, func(m season.Moment, p *seasons.Participant) error { return m.CheckMayRank(p, entry.GetSource()) })
}

// SendReply implements the RPC.
func (s *Seasons) SendReply(ctx context.Context, r *pb.SendReplyRequest) (*pb.Me, error) {
	entry := &pb.Entry{Reply: r.GetReply(), Declined: r.GetDeclined(), Source: pb.Source_SOURCE_PARTICIPANT}
	return s.answer(ctx, entry, func(m season.Moment, p *seasons.Participant) error {
		if r.GetRound() != 0 && r.GetRound() != m.Published().GetNumber() {
			return database.WrongStateError("this reply was not saved, since there is a newer result; read that first")
		}
		return m.CheckReply(p, entry)
	})
}

// answer stores the caller's own entry, if check allows it while nothing else can happen to them.
func (s *Seasons) answer(ctx context.Context, entry *pb.Entry, check func(season.Moment, *seasons.Participant) error) (me *pb.Me, _ error) {
	link := auth.CallerOf(ctx).Link
	err := s.store(ctx).AsParticipant(ctx, *link, func(tx *seasons.Tx, p *seasons.Participant) error {
		m := season.At(tx.Message, tx.Now)
		if err := check(m, p); err != nil {
			return err
		}
		if p.Ranking.Entry != nil || p.Reply.Entry != nil {
			count, err := tx.CountEntriesOf(ctx, p)
			if err != nil {
				return err
			}
			if err := entriesLimit.Check(count + 1); err != nil {
				return err
			}
		}
		err := s.appendEntry(ctx, tx, p, entry)
		me = m.Me(p)
		return err
	})
	return me, err
}

// appendEntry makes an entry a participant's latest, and posts its receipt.
func (s *Seasons) appendEntry(ctx context.Context, tx *seasons.Tx, p *seasons.Participant, entry *pb.Entry) error {
	entry.Doctor = p.Message.Doctor
	entry.Hospital = p.Message.Hospital
	latest := &p.Ranking
	if entry.GetReply() != pb.Reply_REPLY_UNSPECIFIED {
		latest = &p.Reply
	}
	if season.IsRepeat(latest.Entry, entry) {
		entry.Receipt = latest.GetReceipt()
		entry.CreateTime = latest.GetCreateTime()
		return nil
	}
	*latest = seasons.Entry{Entry: entry, OwnerKey: p.OwnerKey}
	if err := tx.Append(ctx, *latest); err != nil {
		return err
	}
	return s.post(ctx, tx, pb.MailKind_MAIL_KIND_RECEIPT, p)
}

var errDryRun = database.WrongStateError("it was a dry run")

// EnterAnswers implements the RPC.
func (s *Seasons) EnterAnswers(ctx context.Context, r *pb.EnterAnswersRequest) (response *pb.EnterAnswersResponse, _ error) {
	err := s.withSeason(ctx, r.GetId(), func(l loadedSeason) (err error) {
		response, err = s.readAnswers(ctx, l, r)
		if err != nil {
			return err
		}
		// The lock keeps participants from answering meanwhile, so a reply is held to what is true as it is stored.
		return s.change(ctx, l, func(tx *seasons.Tx, m season.Moment) error {
			if err := s.enter(ctx, tx, m, l, response); err != nil || !r.GetDryRun() {
				return err
			}
			return errDryRun
		})
	})
	if errors.Is(err, errDryRun) {
		for _, entry := range response.GetEntries() {
			entry.Receipt = ""
		}
		return response, nil
	}
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "answers entered", zap.String("season", r.GetId()), zap.Int("items", len(response.GetEntries())))
	return response, nil
}

// readAnswers returns the entries of a request and of its tables, with only what an organiser may set.
func (s *Seasons) readAnswers(ctx context.Context, l loadedSeason, r *pb.EnterAnswersRequest) (*pb.EnterAnswersResponse, error) {
	response := &pb.EnterAnswersResponse{}
	given := r.GetEntries()
	if len(r.GetFiles()) > 0 {
		options := proto.CloneOf(cmp.Or(r.GetOptions(), &pb.TableOptions{}))
		options.DefaultCapacity = new(int32(1)) // The seats are the roster's.
		read, err := s.ImportInstance(ctx, &pb.ImportInstanceRequest{Files: r.GetFiles(), Options: options})
		if err != nil {
			return nil, err
		}
		rankings, err := l.roster.RankingsIn(read.GetInstance())
		if err != nil {
			return nil, err
		}
		given = append(rankings, given...)
		response.Notes = read.GetNotes()
		for _, finding := range read.GetFindings() {
			if finding.GetCode() != string(problem.NoRankings) { // The hospitals' are the roster's.
				response.Warnings = append(response.Warnings, finding.GetText())
			}
		}
	}
	if len(given) == 0 {
		return nil, problem.Missing.Says("has none, and no table has a ranking").In("entries")
	}
	for _, e := range given {
		response.Entries = append(response.Entries, &pb.Entry{
			Doctor: e.Doctor, Hospital: e.Hospital, Ranking: e.GetRanking(), Ranks: e.GetRanks(), Contracts: e.GetContracts(),
			FamilyRanking: e.GetFamilyRanking(), Places: e.Places, Reply: e.GetReply(), Declined: e.GetDeclined(),
			Source: pb.Source_SOURCE_ORGANISER, EnteredBy: auth.CallerOf(ctx).Name,
		})
	}
	return response, nil
}

func (s *Seasons) enter(ctx context.Context, tx *seasons.Tx, m season.Moment, l loadedSeason, response *pb.EnterAnswersResponse) error {
	known := l.byID()
	entered := map[int64]*pb.Entry{}
	var replaced []string
	for i, entry := range response.GetEntries() {
		field := fmt.Sprintf("entries[%d]", i)
		who := participantID{entry.Hospital != nil, entry.GetDoctor() + entry.GetHospital()}
		switch {
		case (entry.Doctor == nil) == (entry.Hospital == nil):
			return problem.Missing.Says("needs {a doctor} or else {a hospital}").In(field)
		case known[who] == nil:
			return unknownParticipant(who).In(field)
		}
		p, err := tx.Participant(ctx, known[who].Key)
		if err != nil {
			return err
		}
		latest, err := checkEntered(m, l.roster, p, entry)
		if err != nil {
			return about(who.id, err)
		}
		switch earlier := entered[p.OwnerKey]; {
		case isSameFamilyRanking(earlier, entry): // Each member may have a row.
			entry.Receipt = earlier.GetReceipt()
			continue
		case earlier != nil:
			return problem.Duplicate.Says(`is a second answer for "{id}"`, who.id).In(field)
		}
		entered[p.OwnerKey] = entry
		if latest.GetSource() == pb.Source_SOURCE_PARTICIPANT && latest.GetCountedIn() == 0 {
			replaced = append(replaced, who.id)
		}
		if err := s.appendEntry(ctx, tx, p, entry); err != nil {
			return err
		}
	}
	if len(replaced) > 0 {
		response.Warnings = append(response.Warnings, "this replaces what these entered themselves: "+problem.List(replaced))
	}
	return nil
}

func isSameFamilyRanking(a, b *pb.Entry) bool {
	return len(a.GetFamilyRanking()) > 0 && proto.Equal(&pb.Couple{Ranking: a.GetFamilyRanking()}, &pb.Couple{Ranking: b.GetFamilyRanking()})
}

// checkEntered returns the entry that another would replace.
func checkEntered(m season.Moment, roster *season.Roster, p *seasons.Participant, entry *pb.Entry) (*pb.Entry, error) {
	isRanking := len(entry.GetRanking())+len(entry.GetFamilyRanking()) > 0
	switch isReply := entry.GetReply() != pb.Reply_REPLY_UNSPECIFIED || len(entry.GetDeclined()) > 0; {
	case isReply && isRanking:
		return nil, problem.Contradiction.Says("does not go with a ranking").In("reply")
	case isReply:
		return p.Reply.Entry, m.CheckReply(p, entry)
	}
	if err := m.CheckMayRank(p, entry.GetSource()); err != nil {
		return nil, err
	}
	return p.Ranking.Entry, roster.CheckRanking(m.Season, p, entry)
}

// about says in an error whose entry it is about.
func about(id string, err error) error {
	if problems, isBadInput := errors.AsType[*problem.Error](err); isBadInput {
		for _, p := range problems.Problems {
			p.Then(`, for "{who}"`, id)
		}
		return problems
	}
	return database.WrongStateError(problem.Quote(id) + ": " + err.Error())
}
