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
	template := &x509.Certificate{
		NotAfter:              time.Now().Add(time.Hour),
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA:                  true,
		BasicConstraintsValid: true,
	}
	signed := st.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))(t)
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})
	key := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: st.Must(x509.MarshalPKCS8PrivateKey(private))(t)})
	writeFile(t, filepath.Join(folder, "cert"), string(certificate))
	writeFile(t, filepath.Join(folder, "key"), string(key))

	config := &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{st.Must(tls.X509KeyPair(certificate, key))(t)}}
	config.RootCAs.AppendCertsFromPEM(certificate)
	return config
}

// acceptance says whether gRPC and REST each take a client.
type acceptance struct{ grpc, rest bool }

var (
	acceptedByBoth    = acceptance{grpc: true, rest: true}
	acceptedByNeither = acceptance{}
)

// tryTLS makes a call over each protocol with a client's configuration.
func tryTLS(t *testing.T, s *st.Server, config *tls.Config) acceptance {
	t.Helper()
	_, err := st.Dial(t, s.GRPC, client.Options{TLS: config}).ListMatches(t.Context(), &pb.ListMatchesRequest{})
	accepted := acceptance{grpc: err == nil}

	request := st.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, "https://"+s.HTTP+"/v1/matches", nil))(t)
	transport := &http.Transport{TLSClientConfig: config.Clone(), ForceAttemptHTTP2: true}
	defer transport.CloseIdleConnections()
	response, err := transport.RoundTrip(request)
	if err != nil {
		return accepted
	}
	defer func() { _ = response.Body.Close() }()

	accepted.rest = response.StatusCode == http.StatusOK
	return accepted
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
		if got := tryTLS(t, s, first); got != acceptedByBoth {
			t.Errorf("mutual %v: its own client got %+v", mutual, got)
		}

		// A stranger trusts the server, but has a certificate that the server does not.
		stranger := &tls.Config{RootCAs: first.RootCAs, Certificates: newIdentity(t, t.TempDir()).Certificates}
		want := acceptedByBoth
		if mutual {
			want = acceptedByNeither
		}
		if got := tryTLS(t, s, stranger); got != want {
			t.Errorf("mutual %v: a stranger got %+v", mutual, got)
		}

		second := newIdentity(t, folder)
		st.Eventually(t, "the new certificate is served", func() bool { return tryTLS(t, s, second) == acceptedByBoth })
		if got := tryTLS(t, s, first); got != acceptedByNeither {
			t.Errorf("mutual %v: the old certificate got %+v", mutual, got)
		}
	}
}
