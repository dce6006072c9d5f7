package service

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"slices"
	"strings"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/season"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/seasons"
)

// named returns the participants whom two lists name, in the roster's order. With no lists, it returns those who pass a test.
func (l loadedSeason) named(doctors, hospitals []string, usual func(*seasons.Participant) bool) ([]*seasons.Participant, error) {
	known := l.byID()
	isNamed := map[*seasons.Participant]bool{}
	for field, ids := range map[string][]string{"doctors": doctors, "hospitals": hospitals} {
		for _, id := range ids {
			who := participantID{field == "hospitals", id}
			if known[who] == nil {
				return nil, unknownParticipant(who).In(field)
			}
			if known[who].Message.GetErased() {
				return nil, problem.NotApplicable.Says(`"{id}" has been erased`, id).In(field)
			}
			isNamed[known[who]] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(l.participants), func(p *seasons.Participant) bool {
		return !isNamed[p] && (len(isNamed) > 0 || p.Message.GetErased() || !usual(p))
	}), nil
}

func (s *Seasons) pageOf(token string) string { return s.PublicURL + "/me#token=" + token }

// issueLinks gives each of some participants a new link.
func (s *Seasons) issueLinks(ctx context.Context, l loadedSeason, to []*seasons.Participant, revoke bool) ([]*pb.Link, error) {
	links := make([]*pb.Link, len(to))
	hashes := make([][]byte, len(to))
	for i, p := range to {
		links[i] = &pb.Link{Doctor: p.Message.Doctor, Hospital: p.Message.Hospital}
		links[i].Token, hashes[i] = auth.NewLink()
		links[i].Url = s.pageOf(links[i].GetToken())
	}
	err := s.change(ctx, l, func(tx *seasons.Tx, _ season.Moment) error {
		if revoke {
			if err := tx.RevokeLinks(ctx, to...); err != nil {
				return err
			}
		}
		return tx.AddLinks(ctx, to, hashes)
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "links issued", zap.String("season", l.Message.GetId()), zap.Int("items", len(links)), zap.Bool("revoke", revoke))
	return links, nil
}

// CreateLinks implements the RPC.
func (s *Seasons) CreateLinks(ctx context.Context, r *pb.CreateLinksRequest) (*pb.CreateLinksResponse, error) {
	response := &pb.CreateLinksResponse{}
	needed := seasons.Selection{IDs: slices.Concat(r.GetDoctors(), r.GetHospitals())}
	return response, s.withSome(ctx, r.GetId(), needed, func(l loadedSeason) error {
		to, err := l.named(r.GetDoctors(), r.GetHospitals(), func(p *seasons.Participant) bool { return !p.IsHospital() || p.Message.GetRanks() })
		if err == nil {
			response.Links, err = s.issueLinks(ctx, l, to, r.GetRevoke())
		}
		return err
	})
}

func recipients(l loadedSeason, m season.Moment, r *pb.MailRequest) ([]*seasons.Participant, error) {
	if err := season.CheckMailKind("kind", r.GetKind()); err != nil {
		return nil, err
	}
	if r.GetKind() == pb.MailKind_MAIL_KIND_RESULT && m.Published() == nil {
		return nil, database.WrongStateError("no round is published, so there are no results to send")
	}
	return l.named(r.GetDoctors(), r.GetHospitals(), func(p *seasons.Participant) bool {
		switch r.GetKind() {
		case pb.MailKind_MAIL_KIND_REMINDER:
			return m.IsPending(p)
		case pb.MailKind_MAIL_KIND_RESULT:
			return !p.IsHospital()
		case pb.MailKind_MAIL_KIND_RECEIPT:
			return p.Ranking.Entry != nil
		default:
			return p.Message.GetRanks()
		}
	})
}

func withAddress(participants []*seasons.Participant) []*seasons.Participant {
	return slices.DeleteFunc(slices.Clone(participants), func(p *seasons.Participant) bool { return p.Message.GetAddress() == "" })
}

// post puts in the outbox the mail that something causes, if this server sends any.
func (s *Seasons) post(ctx context.Context, tx *seasons.Tx, kind pb.MailKind, to ...*seasons.Participant) error {
	to = withAddress(to)
	if s.Mail.URL == "" || len(to) == 0 {
		return nil
	}
	_, err := tx.Post(ctx, kind, to...)
	return err
}

// SendMail implements the RPC.
func (s *Seasons) SendMail(ctx context.Context, r *pb.MailRequest) (*pb.SendMailResponse, error) {
	response := &pb.SendMailResponse{}
	needed := seasons.Selection{IDs: slices.Concat(r.GetDoctors(), r.GetHospitals())}
	err := s.withSome(ctx, r.GetId(), needed, func(l loadedSeason) error {
		if s.Mail.URL == "" {
			return database.WrongStateError("this server has no mail server (--smtp-url); download the letters for a mail merge")
		}
		to, err := recipients(l, s.now(ctx, l.Season), r)
		if err != nil {
			return err
		}
		reachable := withAddress(to)
		return s.change(ctx, l, func(tx *seasons.Tx, _ season.Moment) error {
			queued, err := tx.Post(ctx, r.GetKind(), reachable...)
			response.Queued = int32(queued)
			response.WithoutAddress = int32(len(to) - len(reachable))
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "mail queued", zap.String("season", r.GetId()), zap.Stringer("kind", r.GetKind()),
		zap.Int32("items", response.GetQueued()))
	return response, nil
}

// PreviewMail implements the RPC.
func (s *Seasons) PreviewMail(ctx context.Context, r *pb.PreviewMailRequest) (*pb.Letter, error) {
	row, err := s.season(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	template := r.GetTemplate()
	if err := season.CheckMailKind("template.kind", template.GetKind()); err != nil {
		return nil, err
	}
	m := s.now(ctx, row)
	if template.GetSubject() == "" && template.GetBody() == "" {
		template = m.Template(template.GetKind())
	}
	if err := season.CheckTemplate(template); err != nil {
		return nil, err
	}

	roster, done, err := s.roster(ctx, row)
	if err != nil {
		return nil, err
	}
	defer done()
	id := cmp.Or(r.GetDoctor(), roster.Market.Doctors[0])
	participants, err := s.store(ctx).Participants(ctx, row.Key, seasons.Selection{IDs: []string{id}, WithWords: true})
	if err != nil {
		return nil, err
	}
	p, err := loadedSeason{row, roster, participants}.doctor(id)
	if err != nil {
		return nil, err
	}
	blanks := m.BlanksFor(roster, p, s.pageOf("…"))
	for _, name := range []string{"{result}", "{answer}", "{receipt}"} { // which may be yet to come
		blanks[name] = cmp.Or(blanks[name], "[their "+strings.Trim(name, "{}")+"]")
	}
	return blanks.Fill(template), nil
}

// DownloadMail implements the RPC.
func (s *Seasons) DownloadMail(ctx context.Context, r *pb.MailRequest) (*pb.DownloadMailResponse, error) {
	var file bytes.Buffer
	needed := seasons.Selection{IDs: slices.Concat(r.GetDoctors(), r.GetHospitals()), WithWords: true}
	err := s.withSome(ctx, r.GetId(), needed, func(l loadedSeason) error {
		m := s.now(ctx, l.Season)
		to, err := recipients(l, m, r)
		if err != nil {
			return err
		}
		links, err := s.issueLinks(ctx, l, to, false)
		if err != nil {
			return err
		}

		file.WriteString(cells.ByteOrderMark)
		out := csv.NewWriter(&file)
		_ = out.Write([]string{"doctor", "hospital", "name", "address", "link", "deadline", "result", "reasons", "subject", "body"})
		for i, p := range to {
			blanks := m.BlanksFor(l.roster, p, links[i].GetUrl())
			letter := blanks.Fill(m.Template(r.GetKind()))
			row := []string{
				p.Message.GetDoctor(), p.Message.GetHospital(), blanks["{name}"], p.Message.GetAddress(), blanks["{link}"], blanks["{deadline}"],
				blanks["{result}"], strings.Join(p.Outcome.GetReasons(), " "), letter.GetSubject(), letter.GetBody(),
			}
			for c, text := range row {
				row[c] = cells.InCSV(text)
			}
			_ = out.Write(row) // A buffer takes anything.
		}
		out.Flush()
		return nil
	})
	return &pb.DownloadMailResponse{Csv: file.Bytes()}, err
}
