package service

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/mail"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/season"
	"github.com/matchd/matchd/internal/store/seasons"
)

// A mail is settled only after the mail server has taken it. So a crash loses none, but may have one sent twice.
const (
	mailBatch = 20
	// mailLease is how long a replica has for a batch, before another may take what is left of it.
	mailLease = time.Minute
	// The pause after a failure doubles from the first, so the last attempt comes after about a day.
	firstMailPause   = 5 * time.Second
	mostMailAttempts = 15
)

// SendOutbox sends what every tenant has in the outbox, until the context ends. Every replica does so.
func (s *Seasons) SendOutbox(ctx context.Context) {
	posted := s.store(ctx).Subscribe(seasons.NewMail)
	defer posted.Close()
	for {
		batch, err := s.store(ctx).TakeMail(ctx, mailBatch, mailLease)
		if err == nil && len(batch) > 0 {
			err = parallel.Guard(func() error { return s.sendBatch(ctx, batch) })
		}
		if err != nil && ctx.Err() == nil {
			s.Log.Warn("cannot send mail", zap.Error(err))
		}
		if (err != nil || len(batch) == 0) && posted.Wait(ctx) != nil {
			return
		}
	}
}

func (s *Seasons) sendBatch(ctx context.Context, batch []seasons.Mail) error {
	start := time.Now()
	connection, broken := s.Mail.Dial(ctx)
	if broken == nil {
		defer connection.Close()
	}
	for _, m := range batch {
		if ctx.Err() != nil || time.Since(start) > mailLease/2 {
			break
		}
		failure := broken
		if broken == nil {
			failure = s.sendOne(ctx, connection, m)
		}
		pause := firstMailPause << (m.Attempts - 1)
		if errors.Is(failure, mail.ErrRefused) || m.Attempts >= mostMailAttempts {
			pause = 0
		}
		if err := s.store(ctx).SettleMail(context.WithoutCancel(ctx), m, failure, pause); err != nil {
			return err
		}
	}
	return broken // The others may quote an address, so only the organiser sees those.
}

func (s *Seasons) sendOne(ctx context.Context, connection *mail.Connection, m seasons.Mail) error {
	p, row, err := s.store(ctx).Participant(ctx, m.ParticipantKey)
	if err != nil {
		return err
	}
	roster, done, err := s.roster(ctx, row)
	if err != nil {
		return err
	}
	defer done()

	now := s.now(ctx, row)
	token, hash := auth.NewLink()
	if season.NeedsLink(now.Template(m.Kind)) {
		addLink := func(tx *seasons.Tx, p *seasons.Participant) error {
			return tx.AddLinks(ctx, []*seasons.Participant{p}, [][]byte{hash})
		}
		if err := s.store(ctx).AsParticipant(ctx, seasons.Link{Season: row, Participant: p}, addLink); err != nil {
			return err
		}
	}
	letter := now.BlanksFor(roster, p, s.pageOf(token)).Fill(now.Template(m.Kind))
	return connection.Send(mail.Letter{To: p.Message.GetAddress(), ReplyTo: now.GetContact(), Subject: letter.GetSubject(),
		Body: letter.GetBody()})
}
