package server_test

import (
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/server"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// document is what these tests read of an OpenAPI document.
type document struct {
	Swagger string `json:"swagger"`
	OpenAPI string `json:"openapi"`
	// Paths is by path, and then by method in lower case.
	Paths map[string]map[string]operation `json:"paths"`
}

type operation struct {
	// Responses is by HTTP status.
	Responses map[string]struct {
		// Content is by media type.
		Content map[string]struct{} `json:"content"`
	} `json:"responses"`
}

func fetchDocument(t *testing.T, s *st.Server, path string) (parsed document) {
	t.Helper()
	code, reply := st.HTTP(t, http.MethodGet, restURL(s, path), "")
	if err := json.Unmarshal([]byte(reply), &parsed); err != nil || len(parsed.Paths) == 0 {
		t.Fatalf("%s: %v in %d %.200s", path, err, code, reply)
	}
	return parsed
}

// describedRoutes returns the routes in a server's OpenAPI 3 document.
func describedRoutes(t *testing.T, s *st.Server) map[string]map[string]operation {
	t.Helper()
	return fetchDocument(t, s, "/openapi.v3.json").Paths
}

func TestBothOpenAPIDocumentsNeedNoKey(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), nil)
	if got := fetchDocument(t, s, "/openapi.json").Swagger; got != "2.0" {
		t.Errorf("/openapi.json is Swagger %q", got)
	}
	if got := fetchDocument(t, s, "/openapi.v3.json").OpenAPI; !strings.HasPrefix(got, "3.0.") {
		t.Errorf("/openapi.v3.json is OpenAPI %q", got)
	}
}

func TestOpenAPI3HasEveryRouteAndNoOther(t *testing.T) {
	want := []string{"get /healthz", "get /readyz", "get /openapi.json", "get /openapi.v3.json", "post /v1/instances/upload"}
	for _, path := range server.DownloadPaths() {
		want = append(want, "get "+path)
	}
	rules := string(mt.Read(t, mt.Root("proto/rest.yaml")))
	for _, rule := range regexp.MustCompile(`(get|put|post|patch|delete): "?(/[\w/]+(?:\{\w+\}[\w/-]*)*)`).FindAllStringSubmatch(rules, -1) {
		want = append(want, rule[1]+" "+rule[2])
	}

	var got []string
	for path, methods := range describedRoutes(t, st.Start(t, st.SQLite(t), nil)) {
		for method := range methods {
			got = append(got, method+" "+path)
		}
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("described: %q\nserved: %q", got, want)
	}
}

func TestOpenAPI3HasTheMediaTypeOfEachDownload(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	market := st.NewMarket(t, smallMarket, 0)
	match := market.Start(t, s.Client, "m", nil)
	market.Check(t, s.Client, match.GetId())
	routes := describedRoutes(t, s)

	withIDs := strings.NewReplacer("matches/{id}", "matches/m", "instances/{id}", "instances/"+match.GetInstanceId())
	for _, call := range []string{
		"/v1/instances/{id}/content", "/v1/instances/{id}/content?binary=true", "/v1/matches/{id}/report",
		"/v1/matches/{id}/export", "/v1/matches/{id}/export?format=xlsx", "/v1/matches/{id}/export?format=html",
	} {
		path, _, _ := strings.Cut(call, "?")
		sent, _, _ := strings.Cut(headersOf(t, s, http.MethodGet, withIDs.Replace(call)).Get("Content-Type"), ";")
		if _, isDescribed := routes[path]["get"].Responses["200"].Content[sent]; !isDescribed {
			t.Errorf("%s sends %q, which is not described", call, sent)
		}
	}
}
