package server_test

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

const portal = "https://portal.example.org"

func allowPortal(c *server.Config) { c.AllowOrigins = []string{"http://localhost:5173", portal} }

// callFrom makes a call as a browser would for a page on another origin. The headers are names and values in turn.
func callFrom(t *testing.T, s *st.Server, origin, method, path string, headers ...string) (int, http.Header) {
	t.Helper()
	request := st.Must(http.NewRequestWithContext(t.Context(), method, restURL(s, path), nil))(t)
	request.Header.Set("Origin", origin)
	request.Header.Set("Sec-Fetch-Site", "cross-site")
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = request.Header.Get("Host")
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
	return response.StatusCode, response.Header
}

func wantHeaders(t *testing.T, call string, got http.Header, want map[string]string) {
	t.Helper()
	for name, value := range want {
		if got.Get(name) != value {
			t.Errorf("%s: %s is %q, want %q", call, name, got.Get(name), value)
		}
	}
}

func TestAnAllowedOriginsPreflightNeedsNoKey(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), allowPortal)

	code, header := callFrom(t, s, portal, http.MethodOptions, "/v1/solve", "Access-Control-Request-Method", "POST")
	if code != http.StatusNoContent {
		t.Errorf("got %d", code)
	}
	wantHeaders(t, "the preflight", header, map[string]string{
		"Access-Control-Allow-Origin":      portal,
		"Access-Control-Allow-Methods":     "GET, POST, PUT, DELETE",
		"Access-Control-Allow-Headers":     "Authorization, Content-Type, Content-Encoding, Traceparent",
		"Access-Control-Allow-Credentials": "",
		"Vary":                             "Origin",
	})
}

func TestAnAllowedOriginReadsRepliesAndErrors(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), allowPortal)
	for _, call := range []struct {
		path, key string
		want      int
	}{
		{"/v1/matches", operatorKey, http.StatusOK},
		{"/v1/matches", "", http.StatusUnauthorized},
		{"/v1/matches?pageSize=many", operatorKey, http.StatusBadRequest},
		{"/v1/matches/absent/watch", operatorKey, http.StatusNotFound},
		{"/v1/matches/absent/report", operatorKey, http.StatusNotFound},
		{"/v1/solve", operatorKey, http.StatusMethodNotAllowed},
		{"/openapi.v3.json", "", http.StatusOK},
	} {
		code, header := callFrom(t, s, portal, http.MethodGet, call.path, "Authorization", "Bearer "+call.key)
		if code != call.want {
			t.Errorf("%s: got %d, want %d", call.path, code, call.want)
		}
		wantHeaders(t, call.path, header, map[string]string{
			"Access-Control-Allow-Origin":   portal,
			"Access-Control-Expose-Headers": "Retry-After, Matchd-Warning",
			"Vary":                          "Origin",
		})
	}
}

func TestAKeylessServerLetsInOnlyTheAllowedOrigins(t *testing.T) {
	s := st.Start(t, st.SQLite(t), allowPortal)
	if code, _ := callFrom(t, s, portal, http.MethodGet, "/v1/matches"); code != http.StatusOK {
		t.Errorf("the allowed origin got %d", code)
	}
	if code, _ := callFrom(t, s, portal, http.MethodGet, "/v1/matches", "Host", "portal.example.org"); code != http.StatusForbidden {
		t.Errorf("under a name that is not loopback, it got %d", code)
	}

	for _, origin := range []string{"http://portal.example.org", portal + ":8443", portal + ".example.com", "null", ""} {
		for _, method := range []string{http.MethodGet, http.MethodOptions} {
			code, header := callFrom(t, s, origin, method, "/v1/matches", "Access-Control-Request-Method", "GET")
			if code != http.StatusForbidden {
				t.Errorf("%s from %q: got %d", method, origin, code)
			}
			wantHeaders(t, method+" from "+origin, header, map[string]string{"Access-Control-Allow-Origin": "", "Vary": "Origin"})
		}
	}
}

func TestNoOriginIsAllowedByDefault(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), nil)
	code, header := callFrom(t, s, portal, http.MethodOptions, "/v1/solve", "Access-Control-Request-Method", "POST")
	if code != http.StatusUnauthorized {
		t.Errorf("got %d", code)
	}
	wantHeaders(t, "the preflight", header, map[string]string{"Access-Control-Allow-Origin": ""})
}

func TestAMalformedOriginIsRefusedAtStart(t *testing.T) {
	config := server.DefaultConfig()
	config.AllowOrigins = []string{portal, "http://localhost:5173", "http://127.0.0.1:443", "http://[::1]:3000", "http://[::1]"}
	if err := config.Check(); err != nil {
		t.Errorf("good origins: %v", err)
	}

	for origin, want := range map[string]string{
		"*":                               "wildcard",
		"https://*.example.org":           "wildcard",
		"":                                "must be http",
		"null":                            "must be http",
		"localhost:5173":                  "must be http",
		"ftp://portal.example.org":        "must be http",
		" " + portal:                      "must be http",
		"https://":                        "must have a host",
		"https://bücher.example":          "in ASCII",
		portal + ":70000":                 "from 1 to 65535",
		portal + ":443":                   "write " + portal,
		portal + "/":                      "write " + portal,
		portal + "?page=1":                "write " + portal,
		"https://user@portal.example.org": "write " + portal,
		"HTTPS://Portal.example.org":      "write " + portal,
	} {
		config.AllowOrigins = []string{portal, origin}
		err := config.Check()
		if err == nil || !strings.HasPrefix(err.Error(), "--allow-origins "+strconv.Quote(origin)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", origin, err, want)
		}
	}
}
