package server_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestATraceFollowsACallToTheSolverAndHoldsNoNames(t *testing.T) {
	var mu sync.Mutex
	var sent []byte // Messages that are joined read as one.
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mu.Lock()
		defer mu.Unlock()
		sent = append(sent, body...)
	}))
	t.Cleanup(receiver.Close)
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", receiver.URL)

	s := st.Start(t, st.SQLite(t), nil)
	st.Must(s.Upload(t.Context(), mt.Parse(t, `{"id": "i", "doctors": [{"id": "secret a", "ranking": ["secret x"]}, {"id": "secret b", "ranking": ["secret x"]}],
		"hospitals": [{"id": "secret x", "oracle": {"callback": {"answers": ["ANSWER_CHOOSE"]}}}]}`)))(t)
	const traceID = "11111111111111111111111111111111"
	st.HTTP(t, http.MethodPost, restURL(s, "/v1/matches"), `{"id": "m", "instanceId": "i"}`, "traceparent", "00-"+traceID+"-2222222222222222-01")
	first := client.Preferences{Choose: func(doctors, _ []string) []string { return doctors[:min(1, len(doctors))] }}
	if err := s.Host(t.Context(), "m", "secret x", first); err != nil {
		t.Fatal(err)
	}
	st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/m/explanation?doctor=secret"), "")
	s.Stop()

	request := &collector.ExportTraceServiceRequest{}
	if err := proto.Unmarshal(sent, request); err != nil || bytes.Contains(sent, []byte("secret")) {
		t.Fatalf("%v in %v", err, request)
	}
	var names []string
	for _, resource := range request.GetResourceSpans() {
		for _, span := range resource.GetScopeSpans()[0].GetSpans() {
			if bytes.Equal(span.GetTraceId(), bytes.Repeat([]byte{0x11}, 16)) {
				names = append(names, span.GetName())
			}
		}
	}
	slices.Sort(names)
	const want = "arrange, audit, matchd.v1.MatchService/CreateMatch, propose, queued, run, wait for answers"
	if got := strings.Join(slices.Compact(names), ", "); got != want {
		t.Errorf("the trace has %s", got)
	}
}
