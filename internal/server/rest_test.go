package server_test

import (
	"bufio"
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// REST calls reach their handlers without gRPC's transport. These tests hold them to the same rules.

func TestARESTCallIsTimedOutCountedAndLogged(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.SolveTimeout = 50 * time.Millisecond })
	body := string(st.Must(protojson.Marshal(endlessRequest(t)))(t))

	code, reply := st.HTTP(t, http.MethodPost, restURL(s, "/v1/solve"), body)
	if code != http.StatusGatewayTimeout || !strings.Contains(reply, "--solve-timeout") {
		t.Errorf("got %d %s", code, reply)
	}
	if got := metric(t, s, `rpcs_total{code="DeadlineExceeded",method="Solve"}`); got != "1" {
		t.Errorf("counted %s calls", got)
	}
	if s.Logs.FilterMessage("call").FilterField(zap.String("method", "Solve")).Len() != 1 {
		t.Errorf("logged %v", s.Logs.All())
	}
}

func TestAnOperatorsAnswersOverRESTHaveAHostsLimits(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.AnswerBytes.Value = 100_000 })

	for name, answers := range map[string]string{
		"bytes":   `{"id": "` + strings.Repeat("x", 100_001) + `"}`,
		"entries": strings.Repeat("{},", 40_000) + "{}",
	} {
		code, reply := st.HTTP(t, http.MethodPost, restURL(s, "/v1/matches/m/answers"), `{"answers": [`+answers+`]}`)
		if code != http.StatusTooManyRequests || !strings.Contains(reply, "--max-answer-bytes") {
			t.Errorf("too many %s: got %d %.200s", name, code, reply)
		}
	}
}

func TestARESTWatchCountsAsAStreamUntilItsClientLeaves(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.Streams.Value = 1 })
	st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil) // which waits for its host for ever
	poll := func() (int, string) {
		return st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/m/queries?hospital=h0"), "")
	}

	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	request := st.Must(http.NewRequestWithContext(ctx, http.MethodGet, restURL(s, "/v1/matches/m/watch"), nil))(t)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if line := st.Must(bufio.NewReader(response.Body).ReadString('\n'))(t); !strings.Contains(line, `"result"`) {
		t.Fatalf("the watch began with %s", line)
	}

	if code, reply := poll(); code != http.StatusTooManyRequests || !strings.Contains(reply, "--max-streams") {
		t.Errorf("beside the watch, a poll got %d %.200s", code, reply)
	}

	leave()
	st.Eventually(t, "the watch ends", func() bool {
		code, _ := poll()
		return code == http.StatusOK
	})
}

// headersOf makes a REST call, and returns the headers of its reply.
func headersOf(t *testing.T, s *st.Server, method, path string) http.Header {
	t.Helper()
	request := st.Must(http.NewRequestWithContext(t.Context(), method, restURL(s, path), nil))(t)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
	return response.Header
}

func TestAnUnknownQueryParameterIsReportedAndIgnored(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	market := st.NewMarket(t, smallMarket, 0)
	market.Check(t, s.Client, market.Start(t, s.Client, "m", nil).GetId())
	for call, want := range map[string]string{
		"GET /v1/matches/m/assignments?pageSize=1&page_token=1": "",
		"GET /v1/matches/m/assignments?pagesize=1":              `"pagesize" is unknown, and was ignored; did you mean "pageSize"?`,
		"GET /v1/matches/m/export?fromat=xlsx":                  `did you mean "format"?`,
		"GET /v1/matches/m/export?bom=yes":                      "neither true nor false",
		"GET /v1/matches/m/watch?%0D%0A%D1%8F=1":                `\u044f`,
		"POST /v1/matches/m/cancel?id=m":                        "reads only its body",
	} {
		method, path, _ := strings.Cut(call, " ")
		if got := headersOf(t, s, method, path).Get("Matchd-Warning"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q", call, got)
		}
		if code, _ := st.HTTP(t, method, restURL(s, path), ""); code != http.StatusOK {
			t.Errorf("%s: got %d", call, code)
		}
	}
}

func TestABusyWatchSaysWhenToRetry(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.Streams.Value = 1 })
	st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil)
	st.Must(st.Must(s.WatchMatch(t.Context(), &pb.WatchMatchRequest{Id: "m"}))(t).Recv())(t)
	if got := headersOf(t, s, http.MethodGet, "/v1/matches/m/watch").Get("Retry-After"); got != "1" {
		t.Errorf("got %q", got)
	}
}
