// Package mail hands letters to an SMTP server.
package mail

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// Config says which server to use. The flags of `matchd serve` describe each field.
type Config struct{ URL, PasswordFile, From string }

// timeout bounds each exchange with the server.
const timeout = 20 * time.Second

// Check returns what is wrong with a configuration. It makes no connection.
func (c Config) Check() error {
	if c == (Config{}) {
		return nil
	}
	if err := gomail.NewMsg().From(c.From); err != nil {
		return errors.New(`--smtp-url needs --mail-from, such as "Admissions <admissions@example.org>"`)
	}
	_, err := c.client()
	return err
}

// client reads the password afresh, so that it can be changed.
func (c Config) client() (*gomail.Client, error) {
	server, err := url.Parse(c.URL)
	if err != nil || server.Hostname() == "" { // The error may quote a password.
		return nil, errors.New("--smtp-url must be such as smtp://user@mail.example.org:587")
	}
	if _, hasPassword := server.User.Password(); hasPassword {
		return nil, errors.New("--smtp-url must hold no password; give --smtp-password-file")
	}

	options := []gomail.Option{gomail.WithTimeout(timeout), gomail.WithoutNoop()}
	isLoopback := server.Hostname() == "localhost" || net.ParseIP(server.Hostname()).IsLoopback()
	switch {
	case server.Scheme == "smtps":
		options = append(options, gomail.WithSSL(), gomail.WithPort(gomail.DefaultPortSSL))
	case server.Scheme == "smtp+plain", server.Scheme == "smtp" && isLoopback:
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	case server.Scheme == "smtp": // A letter holds a link, which is as good as a password.
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory), gomail.WithPort(gomail.DefaultPortTLS))
	default:
		return nil, errors.New("--smtp-url must start with smtp:// for STARTTLS, smtps:// for TLS, or smtp+plain:// for neither")
	}
	if port, err := strconv.Atoi(server.Port()); err == nil {
		options = append(options, gomail.WithPort(port))
	}

	if (server.User == nil) != (c.PasswordFile == "") {
		return nil, errors.New("--smtp-password-file goes with a user in --smtp-url")
	}
	if server.User != nil {
		password, err := os.ReadFile(c.PasswordFile)
		if err != nil {
			return nil, fmt.Errorf("--smtp-password-file: %w", err)
		}
		method := gomail.SMTPAuthAutoDiscover
		if isLoopback && server.Scheme != "smtps" { // where the library would not choose this by itself
			method = gomail.SMTPAuthPlain
		}
		options = append(options, gomail.WithSMTPAuth(method), gomail.WithUsername(server.User.Username()),
			gomail.WithPassword(strings.TrimRight(string(password), "\r\n")))
	}
	return gomail.NewClient(server.Hostname(), options...)
}

// Connection is one to the server. It is not safe for concurrent use.
type Connection struct {
	client *gomail.Client
	from   string
}

// Dial connects, and signs in.
func (c Config) Dial(ctx context.Context) (*Connection, error) {
	client, err := c.client()
	if err == nil {
		err = client.DialWithContext(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot reach the mail server: %w", err)
	}
	return &Connection{client, c.From}, nil
}

// Close says goodbye.
func (c *Connection) Close() { _ = c.client.Close() }

// Letter is plain text to one person.
type Letter struct{ To, ReplyTo, Subject, Body string }

// ErrRefused marks a failure that trying again would not mend.
var ErrRefused = errors.New("it cannot be delivered")

// Send returns once the server has taken a letter.
func (c *Connection) Send(letter Letter) error {
	message := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := message.To(letter.To); err != nil {
		return fmt.Errorf("%w: the address is not an e-mail address", ErrRefused)
	}
	if err := message.From(c.from); err != nil {
		return err
	}
	if letter.ReplyTo != "" {
		if err := message.ReplyTo(letter.ReplyTo); err != nil {
			return err
		}
	}
	message.Subject(letter.Subject)
	message.SetGenHeader("Auto-Submitted", "auto-generated") // so that nobody's away message comes back
	message.SetBodyString(gomail.TypeTextPlain, letter.Body)

	err := c.client.Send(message)
	if message.IsDelivered() { // What failed came after.
		return nil
	}
	if refusal, isOfServer := errors.AsType[*gomail.SendError](err); isOfServer && refusal.ErrorCode() >= 500 {
		return fmt.Errorf("%w: %w", ErrRefused, err)
	}
	return err
}
