package server_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/server"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// wantError fails the test unless an error has a code, and a message that contains some text.
func wantError(t *testing.T, err error, code codes.Code, text string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(status.Convert(err).Message(), text) {
		t.Fatalf("got %v, want %s with %q", err, code, text)
	}
}

// callREST makes a REST call that must succeed.
func callREST(t *testing.T, s *st.Server, method, path string, request, response proto.Message) {
	t.Helper()
	body := ""
	if request != nil {
		body = string(st.Must(protojson.Marshal(request))(t))
	}
	code, reply := st.HTTP(t, method, restURL(s, path), body)
	if code != http.StatusOK {
		t.Fatalf("%s %s: %d %.300s", method, path, code, reply)
	}
	if err := protojson.Unmarshal([]byte(reply), response); err != nil {
		t.Fatalf("%s %s: %v in %.300s", method, path, err, reply)
	}
}

// metric returns the value of one series, which is named with its labels and without the prefix matchd_.
func metric(t *testing.T, s *st.Server, name string) string {
	t.Helper()
	_, all := st.HTTP(t, http.MethodGet, "http://"+s.Metrics+"/metrics", "")
	found := regexp.MustCompile(`(?m)^matchd_` + regexp.QuoteMeta(name) + ` (.*)$`).FindStringSubmatch(all)
	if found == nil {
		t.Fatalf("there is no metric %s", name)
	}
	return found[1]
}

// plainConn is a connection with gRPC's own defaults.
func plainConn(t *testing.T, s *st.Server, options ...grpc.DialOption) *grpc.ClientConn {
	t.Helper()
	conn := st.Must(grpc.NewClient(s.GRPC, append(options, grpc.WithTransportCredentials(insecure.NewCredentials()))...))(t)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func exampleInstance(t *testing.T, name string) *pb.Instance {
	t.Helper()
	return mt.Parse(t, string(mt.Read(t, mt.Root("examples/markets/"+name+".json"))))
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var zipped strings.Builder
	zipper := gzip.NewWriter(&zipped)
	st.Must(io.WriteString(zipper, text))(t)
	if err := zipper.Close(); err != nil {
		t.Fatal(err)
	}
	return zipped.String()
}

// restURL returns the URL of a path on a server's HTTP address.
func restURL(s *st.Server, path string) string { return "http://" + s.HTTP + path }

// endlessRequest is a request that would take hours.
func endlessRequest(t *testing.T) *pb.SolveRequest {
	t.Helper()
	instance := st.Must(synth.Market(synth.Config{Doctors: 6000, Hospitals: 1, Seats: 3000, Oracle: "groups"}))(t)
	return &pb.SolveRequest{Instance: instance, Options: &pb.Options{Algorithm: pb.Algorithm_ALGORITHM_PAPER}}
}

const operatorKey = "an-operator-key"

// writeFile writes a file and returns its path.
func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// startWithKeys starts a server with keys, whose client holds one.
func startWithKeys(t *testing.T, database string, configure func(*server.Config)) (s *st.Server, keysFile string) {
	t.Helper()
	// The file has a comment, a blank line, an indent and Windows line ends, none of which is part of a key.
	keysFile = writeFile(t, filepath.Join(t.TempDir(), "keys"), "# operators\r\n\r\n "+operatorKey+"\r\n")
	s = st.Start(t, database, func(c *server.Config) {
		c.APIKeysFile = keysFile
		if configure != nil {
			configure(c)
		}
	})
	s.Client = st.Dial(t, s.GRPC, client.Options{Token: operatorKey})
	return s, keysFile
}

var smallMarket = synth.Config{Doctors: 24, Hospitals: 4, Choices: 3, Oracle: "quotas"}

// indifferent has one seat and ties every set with every other, which contradicts a promise of no ties.
var indifferent = client.Preferences{
	Verify:  func(doctors []string) bool { return len(doctors) < 2 },
	Compare: func(_, _ []string) int { return 0 },
}

// pollQueries waits for a hospital's next queries in the match "m".
func pollQueries(t *testing.T, c *client.Client, hospital string) *pb.ListQueriesResponse {
	t.Helper()
	return st.Must(c.ListQueries(t.Context(), &pb.ListQueriesRequest{Id: "m", Hospital: hospital, Wait: durationpb.New(time.Minute)}))(t)
}

func hello(match string, hospitals ...string) *pb.HostOracleRequest {
	return &pb.HostOracleRequest{Kind: &pb.HostOracleRequest_Hello{Hello: &pb.Hello{MatchId: match, Hospitals: hospitals}}}
}

func answering(hospital string, answers ...*pb.Answer) *pb.HostOracleRequest {
	return &pb.HostOracleRequest{Kind: &pb.HostOracleRequest_Answers{Answers: &pb.AnswerBatch{Hospital: hospital, Answers: answers}}}
}
