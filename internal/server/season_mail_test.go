package server_test

import (
	"io"
	"mime"
	"mime/quotedprintable"
	"net"
	netmail "net/mail"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"go.uber.org/zap"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/mail"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// mailbox is a real SMTP server that wants a password, and has no user c.
type mailbox struct {
	mu       sync.Mutex
	received map[string][]string // by recipient, each as its subject and its body
}

type mailSession struct {
	*mailbox
	to         string
	isSignedIn bool
}

func startMailServer(t *testing.T) (*mailbox, mail.Config) {
	t.Helper()
	box := &mailbox{received: map[string][]string{}}
	s := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &mailSession{mailbox: box}, nil }))
	s.AllowInsecureAuth = true
	listener := st.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))(t)
	go func() { _ = s.Serve(listener) }()
	t.Cleanup(func() { _ = s.Close() })
	password := writeFile(t, filepath.Join(t.TempDir(), "password"), "a password\n")
	return box, mail.Config{URL: "smtp://matchd@" + listener.Addr().String(), PasswordFile: password,
		From: "Admissions <admissions@example.org>"}
}

func (*mailSession) AuthMechanisms() []string { return []string{sasl.Plain} }
func (*mailSession) Reset()                   {}
func (*mailSession) Logout() error            { return nil }

func (s *mailSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		s.isSignedIn = user == "matchd" && password == "a password"
		return s.Mail("", nil)
	}), nil
}

func (s *mailSession) Mail(string, *smtp.MailOptions) error {
	if !s.isSignedIn {
		return smtp.ErrAuthFailed
	}
	return nil
}

func (s *mailSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.to = to
	if to == "c@example.org" {
		return &smtp.SMTPError{Code: 550, Message: "no such user"}
	}
	return nil
}

func (s *mailSession) Data(r io.Reader) error {
	message, err := netmail.ReadMessage(r)
	if err != nil {
		return err
	}
	subject, _ := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
	s.mu.Lock()
	defer s.mu.Unlock()
	s.received[s.to] = append(s.received[s.to], subject+message.Header.Get("Bcc")+"\n"+strings.ReplaceAll(string(body), "\r\n", "\n"))
	return err
}

// await returns the nth mail to an address, from 1.
func (b *mailbox) await(t *testing.T, to string, nth int) (text string) {
	t.Helper()
	st.Eventually(t, "mail comes for "+to, func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		if len(b.received[to]) >= nth {
			text = b.received[to][nth-1]
		}
		return text != ""
	})
	return text
}

func TestMailOutlivesItsServerAndShowsItsFailures(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		ctx := t.Context()
		box, working := startMailServer(t)
		start := func(config mail.Config) *st.Server {
			return st.Start(t, location, func(c *server.Config) {
				c.Mail = config
				c.PublicURL = "https://match.example.org/"
			})
		}
		mailOf := func(s *st.Server, d int) *pb.MailStatus {
			return st.Must(client.Collect(s.Participants(ctx, "s", false)))(t)[d].GetMail()
		}

		broken := working
		broken.PasswordFile = writeFile(t, filepath.Join(t.TempDir(), "password"), "wrong")
		instance := threeInLine(t)
		instance.Title = "Été {link}\r\nBcc: other@example.org"
		first := startSeason(t, start(broken), &pb.CreateSeasonRequest{Instance: instance})
		st.Must(first.Seasons.SendMail(ctx, &pb.MailRequest{Id: "s", Kind: pb.MailKind_MAIL_KIND_INVITATION}))(t)
		st.Eventually(t, "the failure is shown", func() bool { return strings.Contains(mailOf(first.Server, 2).GetError(), "cannot reach") })
		first.Stop()

		// Another replica sends what is left. It is as if the first had died with it in hand.
		db := st.Must(store.Open(ctx, database.Config{Database: location, Log: zap.NewNop()}))(t)
		first.must(db.Write(ctx, "let time pass", func(tx *database.Tx) error {
			_, err := tx.ExecContext(ctx, `UPDATE outbox SET due_at = 0`)
			return err
		}))
		db.Close()
		s := start(working)
		invitation := box.await(t, "a@example.org", 1)
		if want := "Été {link} Bcc: other@example.org: please put your choices in order\nDear Name of a,"; !strings.HasPrefix(invitation, want) {
			t.Errorf("got %q", invitation)
		}
		st.Eventually(t, "c's is given up", func() bool {
			return mailOf(s, 2).GetFailed() && strings.Contains(mailOf(s, 2).GetError(),
				"no such user")
		})

		token := regexp.MustCompile(`https://match.example.org/me#token=(\w+)`).FindStringSubmatch(invitation)[1]
		p := playedSeason{t: t, Server: s, open: pb.NewSeasonServiceClient(plainConn(t, s)), tokens: map[string]string{"a": token}}
		p.must(p.rank("a", "y", "x"))
		if receipt := box.await(t, "a@example.org", 2); !strings.Contains(receipt, "1. y\n2. x\n\nYour receipt is "+p.me("a").GetReceipt()) {
			t.Errorf("got %q", receipt)
		}
		p.publish(p.draw(nil), 0)
		if result := box.await(t, "a@example.org", 3); !strings.Contains(result, "You have a place at y") {
			t.Errorf("got %q", result)
		}
	})
}
