package server

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/reload"
)

// newTLS returns a configuration that follows its files as they are replaced, or nil without TLS.
func newTLS(config *Config, log *zap.Logger) (*tls.Config, error) {
	if config.TLSCertFile == "" {
		return nil, nil //nolint:nilnil // nil is how net/http and grpc spell "no TLS"
	}

	paths := []string{config.TLSCertFile, config.TLSKeyFile}
	if config.TLSClientCAFile != "" {
		paths = append(paths, config.TLSClientCAFile)
	}
	current, err := reload.New(log, parseTLS, paths...)
	if err != nil {
		return nil, fmt.Errorf("TLS: %w", err)
	}

	return &tls.Config{
		MinVersion:         tls.VersionTLS12,
		GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return current.Get(), nil },
	}, nil
}

// parseTLS takes the certificate, its key and, if clients must present certificates too, their authorities.
func parseTLS(files [][]byte) (*tls.Config, error) {
	certificate, err := tls.X509KeyPair(files[0], files[1])
	if err != nil {
		return nil, err
	}

	config := &tls.Config{
		MinVersion:   tls.VersionTLS12,
		Certificates: []tls.Certificate{certificate},
		NextProtos:   []string{"h2", "http/1.1"},
		// A resumed session could outlive the authority that vouched for its client.
		SessionTicketsDisabled: true,
	}
	if len(files) > 2 {
		config.ClientAuth = tls.RequireAndVerifyClientCert
		config.ClientCAs = x509.NewCertPool()
		if !config.ClientCAs.AppendCertsFromPEM(files[2]) {
			return nil, errors.New("--tls-client-ca-file holds no PEM certificate")
		}
	}
	return config, nil
}
