package check

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/yaml"
)

const apiKey = "a-key-for-tests"

// setting returns a variable that these tests cannot do without.
func setting(t *testing.T, name string) string {
	t.Helper()
	if os.Getenv(name) == "" {
		t.Fatalf("set %s, as .ci/run does", name)
	}
	return os.Getenv(name)
}

// fetch gets a path, or posts to it if there is a body. The status is 0 if nothing listens.
func fetch(t *testing.T, port, path string, body []byte) (int, []byte) {
	t.Helper()
	method := http.MethodGet
	if body != nil {
		method = http.MethodPost
	}
	request := must(http.NewRequestWithContext(t.Context(), method, "http://127.0.0.1:"+port+path, bytes.NewReader(body)))(t)
	request.Header.Set("Authorization", "Bearer "+apiKey)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return 0, nil
	}
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, must(io.ReadAll(response.Body))(t)
}

// start runs a real binary until the test ends, when it must exit cleanly on SIGTERM.
func start(t *testing.T, binary string, args, env []string) {
	t.Helper()
	var log bytes.Buffer
	server := exec.CommandContext(t.Context(), binary, args...)
	server.Env = env
	server.Dir = t.TempDir()
	server.Stderr = &log
	server.Cancel = func() error { return server.Process.Signal(syscall.SIGTERM) }
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = server.Wait()
		if !server.ProcessState.Success() {
			t.Errorf("%s:\n%s", server.ProcessState, &log)
		}
	})
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !condition(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never: " + what)
		}
	}
}

// keysIn writes a file of API keys into a folder, and returns the folder.
func keysIn(t *testing.T, folder string) string {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, "api-keys"), []byte(apiKey), 0o600); err != nil {
		t.Fatal(err)
	}
	return folder
}

// startPod starts a Deployment's container, with a temporary folder for each volume and the secrets filled in.
func startPod(t *testing.T, r *rendered) {
	t.Helper()
	c := r.container()
	var paths, args, env []string
	for _, mount := range c.VolumeMounts {
		folder := keysIn(t, t.TempDir())
		files := map[string]string{"results-keys": "another-key-for-tests", "client-secret": "secret", "password": "secret"}
		maps.Copy(files, r.config.Data)
		for name, content := range files {
			must(0, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))(t)
		}
		paths = append(paths, "="+mount.MountPath+"/", "="+folder+"/")
	}
	mounted := strings.NewReplacer(paths...)
	for _, arg := range c.Args {
		args = append(args, mounted.Replace(arg))
	}
	for _, variable := range c.Env {
		if variable.ValueFrom != nil && variable.ValueFrom.SecretKeyRef.Name == "matchd-database" {
			variable.Value = setting(t, "MATCHD_TEST_POSTGRES")
		}
		env = append(env, mounted.Replace(variable.Name+"="+variable.Value))
	}
	start(t, setting(t, "MATCHD_TEST_BINARY"), args, env)
	for _, probe := range []*corev1.Probe{c.StartupProbe, c.LivenessProbe, c.ReadinessProbe} {
		eventually(t, probe.HTTPGet.Path, func() bool {
			code, _ := fetch(t, r.port(probe.HTTPGet.Port.StrVal), probe.HTTPGet.Path, nil)
			return code == http.StatusOK
		})
	}
}

func TestEachOverlayRunsAMatchAndExportsWhatIsMonitored(t *testing.T) {
	for _, overlay := range overlays {
		t.Run(overlay, func(t *testing.T) {
			r := render(t, overlay)
			startPod(t, r)
			example := must(os.ReadFile("../../examples/markets/residency.json"))(t)
			withID := bytes.Replace(example, []byte("{"), []byte(`{"id": "i",`), 1)
			if code, reply := fetch(t, r.port("http"), "/v1/instances", withID); code != http.StatusOK {
				t.Fatalf("the upload got %d %s", code, reply)
			}
			_, created := fetch(t, r.port("http"), "/v1/matches", []byte(`{"instanceId": "i"}`))
			var match struct{ ID string }
			if err := json.Unmarshal(created, &match); err != nil {
				t.Fatal(err)
			}
			if _, watched := fetch(t, r.port("http"), "/v1/matches/"+match.ID+"/watch", nil); !bytes.Contains(watched, []byte("VERDICT_STABLE")) {
				t.Errorf("created %s, and watched %s", created, watched)
			}
			_, metrics := fetch(t, r.port("metrics"), "/metrics", nil)
			run(t, metrics, "promtool", "check", "metrics")
			expressions := dashboardExpressions(t)
			run(t, nil, "promtool", "check", "rules", asRules(t, expressions))
			for _, rule := range render(t, "monitoring").rules.Spec.Groups[0].Rules {
				expressions = append(expressions, rule.Expr)
			}
			all := strings.Join(expressions, "\n")
			for _, name := range regexp.MustCompile(`\b[a-z]+_[a-z_]+\b`).FindAllString(all, -1) {
				isFunction := name == "histogram_quantile" || name == "last_over_time"
				isSQLitesOwn := name == "matchd_disk_free_ratio" && overlay != "overlays/sqlite"
				if !isFunction && !isSQLitesOwn && !regexp.MustCompile(`(?m)^`+name+`[ {]`).Match(metrics) {
					t.Errorf("there is no metric %s", name)
				}
			}
			if !strings.Contains(all, "matchd_oracle_queries_total") {
				t.Error("nothing shows the query counts")
			}
		})
	}
}

func dashboardExpressions(t *testing.T) (expressions []string) {
	t.Helper()
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	if err := json.Unmarshal([]byte(render(t, "monitoring").config.Data["matchd.json"]), &dashboard); err != nil {
		t.Fatal(err)
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			expressions = append(expressions, regexp.MustCompile(`\$__\w+`).ReplaceAllString(target.Expr, "5m"))
		}
	}
	return expressions
}

// asRules writes expressions as a file of rules, for promtool to parse.
func asRules(t *testing.T, expressions []string) string {
	t.Helper()
	text := "groups:\n- name: dashboard\n  rules:\n"
	path := filepath.Join(t.TempDir(), "rules.yaml")
	for i, expression := range expressions {
		text += fmt.Sprintf("  - {record: r%d, expr: %q}\n", i, expression)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTheAlertsFireWhenTheyShould(t *testing.T) {
	run(t, nil, "promtool", "check", "config", "../compose/prometheus.yaml")
	run(t, nil, "promtool", "test", "rules", "alerts_test.yaml")
}

func TestTheImageUnderComposeStartsAndPassesItsHealthCheck(t *testing.T) {
	image := releasedImage(t)
	var compose struct {
		Services map[string]struct{ Environment map[string]string }
	}
	if err := yaml.Unmarshal(must(os.ReadFile("../compose/compose.yaml"))(t), &compose); err != nil {
		t.Fatal(err)
	}
	env := image.config.Env
	own := compose.Services["matchd"].Environment
	for name, value := range own {
		here := strings.NewReplacer("/run/secrets", keysIn(t, t.TempDir()), own["MATCHD_DATABASE"], setting(t, "MATCHD_TEST_POSTGRES"))
		value = here.Replace(value)
		env = append(env, name+"="+value)
	}
	binary := filepath.Join(t.TempDir(), "matchd")
	must(0, os.WriteFile(binary, image.files[image.config.Entrypoint[0]].content, 0o700))(t) //nolint:gosec // It is to be run.
	healthy := func() bool {
		check := exec.CommandContext(t.Context(), binary, image.config.Healthcheck.Test[2:]...)
		check.Env = env
		return check.Run() == nil
	}
	if healthy() {
		t.Fatal("healthy with no server")
	}
	start(t, binary, image.config.Cmd, env)
	eventually(t, "healthy", healthy)
}
