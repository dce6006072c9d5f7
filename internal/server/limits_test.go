package server_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestTooManyBytesNameTheirFlag(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) {
		c.Limits.RequestBytes.Value = 10_000
		c.Limits.InstanceBytes.Value = 20_000
	})
	large := &pb.Instance{Id: strings.Repeat("x", 100_000)}
	for _, options := range [][]grpc.CallOption{nil, {grpc.UseCompressor("gzip")}} {
		_, err := s.CreateInstance(t.Context(), large, options...)
		wantError(t, err, codes.ResourceExhausted, "--max-request-bytes")
	}

	// The plain body is more than a socket buffers, so its client reads no reply unless the server reads it all.
	// The zipped one is within the limit until it is unzipped.
	padded := "{" + strings.Repeat(" ", 1<<20) + "}"
	for encoding, body := range map[string]string{"": strings.Repeat(padded, 16), "gzip": gzipped(t, padded)} {
		code, reply := st.HTTP(t, http.MethodPost, restURL(s, "/v1/instances"), body, "Content-Encoding", encoding)
		if code != http.StatusTooManyRequests || !strings.Contains(reply, "--max-request-bytes") {
			t.Errorf("%q: got %d %s", encoding, code, reply)
		}
	}

	// An upload's small parts add up.
	stream := st.Must(s.UploadInstance(t.Context()))(t)
	for i := range 1000 {
		_ = stream.Send(&pb.Instance{Doctors: []*pb.Doctor{{Id: fmt.Sprint(i)}}})
	}
	_, err := stream.CloseAndRecv()
	wantError(t, err, codes.ResourceExhausted, "--max-instance-bytes")
}

func TestTooManyCallsAtOnceNameTheirFlag(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), func(c *server.Config) {
		c.Solves.Value = 1
		c.Streams.Value = 2
		c.HostCalls.Value = 1
	})
	token := st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil).GetHostTokens()["h0"]
	host := st.Dial(t, s.GRPC, client.Options{Token: token})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	// An open stream is the host's one call.
	stream := st.Must(host.HostOracle(ctx))(t)
	_ = stream.Send(hello("m", "h0"))
	st.Must(stream.Recv())(t)
	_, err := host.ListQueries(ctx, &pb.ListQueriesRequest{Id: "m", Hospital: "h0"})
	wantError(t, err, codes.ResourceExhausted, "--max-host-calls")

	// That stream and a watch are the server's two.
	watch := st.Must(s.WatchMatch(ctx, &pb.WatchMatchRequest{Id: "m"}))(t)
	st.Must(watch.Recv())(t)
	_, err = s.ListQueries(ctx, &pb.ListQueriesRequest{Id: "m", Hospital: "h0"})
	wantError(t, err, codes.ResourceExhausted, "--max-streams")

	solve := func() error {
		_, err := s.Solve(t.Context(), &pb.SolveRequest{Instance: exampleInstance(t, "residency")})
		return err
	}
	st.Eventually(t, "an open upload takes the only place", func() bool {
		st.Must(s.UploadInstance(ctx))(t)
		return strings.Contains(status.Convert(solve()).Message(), "--max-concurrent-solves")
	})
	cancel()
	st.Eventually(t, "the place is free again", func() bool { return solve() == nil })
}

func TestSlowClientsAreCutOff(t *testing.T) {
	t.Parallel()
	database := st.SQLite(t)
	s := st.Start(t, database, func(c *server.Config) {
		c.ClientTimeout = time.Second
		c.Workers = 0
	})

	// An upload that sends nothing and a body that stops short run out of time together.
	stream := st.Must(s.UploadInstance(t.Context(), grpc.WaitForReady(true)))(t)
	conn := st.Must((&net.Dialer{}).DialContext(t.Context(), "tcp", s.HTTP))(t)
	defer func() { _ = conn.Close() }()
	_, _ = io.WriteString(conn, "POST /v1/solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: 10\r\n\r\n{")
	wantError(t, stream.RecvMsg(&pb.StoredInstance{}), codes.DeadlineExceeded, "--client-timeout")
	if reply, _ := io.ReadAll(conn); !bytes.Contains(reply, []byte("--client-timeout")) {
		t.Errorf("got %s", reply)
	}

	// A long poll is not a slow client. No worker runs this match, so the poll waits past the client timeout.
	withDefaultTimeout := st.Start(t, database, func(c *server.Config) { c.Workers = 0 })
	st.NewMarket(t, smallMarket, 1).Start(t, withDefaultTimeout.Client, "m", nil)
	callREST(t, s, http.MethodGet, "/v1/matches/m/queries?hospital=h0&wait=1.2s", nil, &pb.ListQueriesResponse{})
}

func TestAHostMaySendOnlySoMuch(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), func(c *server.Config) { c.AnswerBytes.Value = 100_000 })
	token := st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil).GetHostTokens()["h0"]
	send := func(count int, answer *pb.Answer) error {
		answers := slices.Repeat([]*pb.Answer{answer}, count)
		_, err := s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: answers})
		return err
	}

	// The first has too many bytes, and the second too many entries.
	wantError(t, send(2, &pb.Answer{Id: strings.Repeat("x", 60_000)}), codes.ResourceExhausted, "--max-answer-bytes")
	wantError(t, send(40_000, &pb.Answer{}), codes.ResourceExhausted, "--max-answer-bytes")

	// These are within both limits, and all have the same unknown id.
	err := send(5000, &pb.Answer{})
	wantError(t, err, codes.InvalidArgument, "never put")
	if strings.Contains(err.Error(), "problems") {
		t.Errorf("one id was refused more than once: %v", err)
	}

	tooLong := strings.Repeat(" ", 100_001)
	_, reply := st.HTTP(t, http.MethodPost, restURL(s, "/v1/matches/m/answers"), tooLong, "Authorization", "Bearer "+token)
	if !strings.Contains(reply, "--max-answer-bytes") {
		t.Errorf("got %s", reply)
	}
}

func TestStrangersCannotUseUpTheStreams(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), func(c *server.Config) { c.Streams.Value = 1 })
	st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil)
	watch := st.Must(healthpb.NewHealthClient(plainConn(t, s)).Watch(t.Context(), &healthpb.HealthCheckRequest{}))(t)
	st.Must(watch.Recv())(t)

	if len(pollQueries(t, s.Client, "h0").GetQueries()) == 0 {
		t.Error("the host got no queries")
	}
}

func TestASilentUploadAndALongSolveEndAtTheSolveTimeout(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.SolveTimeout = 200 * time.Millisecond })
	stream := st.Must(s.UploadInstance(t.Context()))(t)
	wantError(t, stream.RecvMsg(&pb.StoredInstance{}), codes.DeadlineExceeded, "--solve-timeout")
	endless := endlessRequest(t)
	_, err := s.Solve(t.Context(), endless)
	wantError(t, err, codes.DeadlineExceeded, "--solve-timeout")
	_, err = s.Simulate(t.Context(), &pb.SimulateRequest{Instance: endless.GetInstance(), Options: endless.GetOptions()})
	wantError(t, err, codes.DeadlineExceeded, "--solve-timeout")
}

func TestAnErrorInAnyScriptFitsAClientsHeaders(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	c := pb.NewMatchServiceClient(plainConn(t, s, grpc.WithMaxHeaderListSize(8<<10)))
	for _, name := range []string{"Екатерина", "東京大学医学部附属病院", "\u200b", "plain"} {
		unknownHospitals := &pb.Instance{}
		callbacks := &pb.Instance{}
		for i := range 200 {
			id := fmt.Sprint(i, strings.Repeat(name, 200/len(name)))
			unknownHospitals.Doctors = append(unknownHospitals.Doctors, &pb.Doctor{Id: id, Ranking: []string{name}})
			callbacks.Hospitals = append(callbacks.Hospitals, &pb.Hospital{Id: id, Oracle: &pb.Oracle{Kind: &pb.Oracle_Callback{}}})
		}
		// The first has many short problems, and the second one long one.
		for instance, want := range map[*pb.Instance]string{unknownHospitals: "problems:", callbacks: "needs a stored match"} {
			_, err := c.Solve(t.Context(), &pb.SolveRequest{Instance: instance})
			wantError(t, err, codes.InvalidArgument, want)
		}
	}
}
