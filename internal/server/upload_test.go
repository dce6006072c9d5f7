package server_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestAnUploadOverRESTIsHeldToTheLimitsPartByPart(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), func(c *server.Config) {
		c.Limits.RequestBytes.Value = 200
		c.Limits.InstanceBytes.Value = 2000
	})
	upload := func(body string, headers ...string) (int, string) {
		headers = append(headers, "Authorization", "Bearer "+operatorKey)
		return st.HTTP(t, http.MethodPost, restURL(s, "/v1/instances/upload"), body, headers...)
	}
	doctors := func(count int) (lines string) {
		for d := range count {
			lines += fmt.Sprintf(`{"doctors": [{"id": "d%d", "ranking": ["h"]}]}`+"\r\n\n", d)
		}
		return lines
	}
	const first = `{"id": "i", "hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}]}` + "\n"
	zipped := gzipped(t, first+doctors(10))

	for name, test := range map[string]struct {
		body, encoding string
		code           int
		says           string
	}{
		"nothing":             {"", "identity", http.StatusBadRequest, "is empty"},
		"a line that is cut":  {first + `{"doctors": [`, "identity", http.StatusBadRequest, "body line 2"},
		"a zip that is cut":   {zipped[:len(zipped)-4], "gzip", http.StatusBadRequest, "cannot be read"},
		"a part too large":    {first + strings.Repeat(" ", 200) + "{}", "identity", http.StatusTooManyRequests, "--max-request-bytes"},
		"too large, in parts": {first + doctors(100), "identity", http.StatusTooManyRequests, "--max-instance-bytes"},
	} {
		if code, reply := upload(test.body, "Content-Encoding", test.encoding); code != test.code || !strings.Contains(reply, test.says) {
			t.Errorf("%s: got %d %s", name, code, reply)
		}
	}
	if code, _ := st.HTTP(t, http.MethodPost, restURL(s, "/v1/instances/upload"), first); code != http.StatusUnauthorized {
		t.Errorf("with no key: got %d", code)
	}
	if listed := st.Must(s.ListInstances(t.Context(), &pb.ListInstancesRequest{}))(t); len(listed.GetInstances()) > 0 {
		t.Errorf("what was refused is stored: %v", listed)
	}

	code, reply := upload(zipped, "Content-Encoding", "gzip")
	if stored, err := s.GetInstance(t.Context(), &pb.GetInstanceRequest{Id: "i"}); stored.GetDoctorCount() != 10 || code != http.StatusOK {
		t.Errorf("got %d %s, and then %v, %v", code, reply, stored, err)
	}
}
