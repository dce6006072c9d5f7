package server_test

import (
	"net/http"
	"strings"
	"testing"

	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// web/test has the tests that need a browser.
func TestTheConsoleLoadsWithNoKeyAndUnderAPolicy(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), nil)
	for path, mediaType := range map[string]string{
		"/": "text/html", "/committee": "text/html", "/console/organiser/app.js": "text/javascript", "/console/shared/base.css": "text/css",
	} {
		response, err := http.DefaultClient.Do(st.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, restURL(s, path), nil))(t))
		if err != nil {
			t.Fatal(err)
		}
		_ = response.Body.Close()
		header := response.Header
		policy := header.Get("Content-Security-Policy")
		isStrict := strings.HasPrefix(policy, "default-src 'none'") && !strings.Contains(policy, "unsafe") &&
			header.Get("Referrer-Policy") == "no-referrer"
		if response.StatusCode != http.StatusOK || !strings.HasPrefix(header.Get("Content-Type"), mediaType) || !isStrict {
			t.Errorf("%s: got %d %v", path, response.StatusCode, header)
		}
	}
	if code, _ := st.HTTP(t, http.MethodGet, restURL(s, "/console/absent.js"), ""); code != http.StatusUnauthorized {
		t.Errorf("a path that is not the console's got %d", code)
	}
}
