// Package remote reaches a server, and tries a call again while that is busy.
package remote

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"

	"github.com/matchd/matchd/client"
	"github.com/matchd/matchd/internal/server"
)

// Connection is the flags that say how to reach a server.
type Connection struct {
	Address, token, tokenFile string
	tls                       bool
	caFile, certFile, keyFile string
}

// AddFlags adds the flags of a connection, with the given default for --server.
func AddFlags(flags *pflag.FlagSet, address string) *Connection {
	c := &Connection{}
	flags.StringVar(&c.Address, "server", address, "the gRPC `address` of a matchd server")
	flags.StringVar(&c.token, "token", "", "an API key or a host token; MATCHD_TOKEN or --token-file keeps it out of the process list")
	flags.StringVar(&c.tokenFile, "token-file", "", "a `file` whose first line is the token")
	flags.BoolVar(&c.tls, "tls", false, "connect with TLS, trusting the system's authorities")
	flags.StringVar(&c.caFile, "ca-file", "", "connect with TLS, trusting the authorities in a PEM `file`")
	flags.StringVar(&c.certFile, "client-cert-file", "", "a PEM `file` with this client's certificate, for mutual TLS")
	flags.StringVar(&c.keyFile, "client-key-file", "", "a PEM `file` with that certificate's key")
	return c
}

func (c *Connection) dial() (*client.Client, error) {
	notices := &retryNotices{}
	options := client.Options{Token: c.token, OnRetry: notices.tell, DialOptions: []grpc.DialOption{
		grpc.WithUnaryInterceptor(notices.callWhenFree),
	}}
	if c.tokenFile != "" {
		content, err := os.ReadFile(c.tokenFile)
		if err != nil {
			return nil, err
		}
		first, _, _ := strings.Cut(strings.TrimSpace(string(content)), "\n")
		options.Token = strings.TrimSpace(first)
	}
	if c.tls || c.caFile != "" || c.certFile+c.keyFile != "" {
		options.TLS = &tls.Config{MinVersion: tls.VersionTLS12}
	}
	if c.caFile != "" {
		pem, err := os.ReadFile(c.caFile)
		if err != nil {
			return nil, err
		}
		options.TLS.RootCAs = x509.NewCertPool()
		if !options.TLS.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate", c.caFile)
		}
	}
	if c.certFile+c.keyFile != "" {
		certificate, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
		if err != nil {
			return nil, fmt.Errorf("--client-cert-file and --client-key-file: %w", err)
		}
		options.TLS.Certificates = []tls.Certificate{certificate}
	}
	return client.New(c.Address, options)
}

// WithClient calls f with a client.
func (c *Connection) WithClient(f func(*client.Client) error) error {
	matchd, err := c.dial()
	if err != nil {
		return err
	}
	defer func() { _ = matchd.Close() }()
	return f(matchd)
}

// DefaultServer is where a server listens unless it is told otherwise.
var DefaultServer = server.DefaultConfig().GRPCAddr
