package server_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// newIdentity writes a self-signed certificate and its key, and returns a client's configuration that
// trusts it and presents it.
func newIdentity(t *testing.T, folder string) *tls.Config {
	t.Helper()
	public, private, _ := ed25519.GenerateKey(rand.Reader)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true}
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: st.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))(t)})
	key := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: st.Must(x509.MarshalPKCS8PrivateKey(private))(t)})
	writeFile(t, filepath.Join(folder, "cert"), string(certificate))
	writeFile(t, filepath.Join(folder, "key"), string(key))
	config := &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{st.Must(tls.X509KeyPair(certificate, key))(t)}}
	config.RootCAs.AppendCertsFromPEM(certificate)
	return config
}

// doorsOpen reports whether gRPC and REST each take a client.
func doorsOpen(t *testing.T, s *st.Server, config *tls.Config) [2]bool {
	t.Helper()
	_, overGRPC := st.Dial(t, s.GRPC, client.Options{TLS: config}).ListMatches(t.Context(), &pb.ListMatchesRequest{})
	request := st.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, "https://"+s.HTTP+"/v1/matches", nil))(t)
	transport := &http.Transport{TLSClientConfig: config.Clone(), ForceAttemptHTTP2: true}
	defer transport.CloseIdleConnections()
	response, err := transport.RoundTrip(request)
	if err == nil {
		defer func() { _ = response.Body.Close() }()
	}
	return [2]bool{overGRPC == nil, err == nil && response.StatusCode == http.StatusOK}
}

func TestTLSOverGRPCAndRESTFollowsItsFiles(t *testing.T) {
	for _, mutual := range []bool{false, true} {
		folder := t.TempDir()
		first := newIdentity(t, folder)
		s := st.Start(t, st.SQLite(t), func(c *server.Config) {
			c.TLSCertFile = filepath.Join(folder, "cert")
			c.TLSKeyFile = filepath.Join(folder, "key")
			if mutual {
				c.TLSClientCAFile = c.TLSCertFile
			}
		})
		stranger := &tls.Config{RootCAs: first.RootCAs, Certificates: newIdentity(t, t.TempDir()).Certificates}
		if known, unknown := doorsOpen(t, s, first), doorsOpen(t, s, stranger); known != [2]bool{true, true} || unknown != [2]bool{!mutual, !mutual} {
			t.Errorf("mutual %v: open to its own %v, and to a stranger %v", mutual, known, unknown)
		}
		second := newIdentity(t, folder)
		st.Eventually(t, "the new certificate is served", func() bool { return doorsOpen(t, s, second) == [2]bool{true, true} })
		if old := doorsOpen(t, s, first); old != [2]bool{} {
			t.Errorf("mutual %v: still open to the old certificate: %v", mutual, old)
		}
	}
}
