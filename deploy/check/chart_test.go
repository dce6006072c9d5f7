package check

import (
	"bytes"
	"net/http"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
)

const (
	chartFolder = "../helm/matchd"
	everything  = "--values=testdata/everything.yaml"
)

// run runs a program, and returns what it prints. The test fails if it does.
func run(t *testing.T, input []byte, program string, args ...string) []byte {
	t.Helper()
	var log bytes.Buffer
	command := exec.CommandContext(t.Context(), program, args...)
	command.Stdin = bytes.NewReader(input)
	command.Stderr = &log
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s%s", program, args, err, output, &log)
	}
	return output
}

func chart(t *testing.T, flags ...string) []byte {
	t.Helper()
	return run(t, nil, "helm", append([]string{"template", "matchd", chartFolder}, flags...)...)
}

// comparable puts in order what has none, and takes out the image, which each user sets.
func (r *rendered) comparable() []any {
	pod := &r.deployment.Spec.Template.Spec
	pod.Containers[0].Image = ""
	slices.SortFunc(pod.Volumes, func(a, b corev1.Volume) int { return strings.Compare(a.Name, b.Name) })
	slices.SortFunc(pod.Containers[0].VolumeMounts, func(a, b corev1.VolumeMount) int { return strings.Compare(a.Name, b.Name) })
	return []any{r.deployment.Name, r.deployment.Spec, r.service.Name, r.service.Spec, r.claim.Name, r.claim.Spec, r.budget.Spec,
		r.network.Spec,
		r.autoscaler.Spec}
}

func TestTheChartAndTheOverlaysAreTheSame(t *testing.T) {
	releaseLabel := regexp.MustCompile(`(?m)^ *app.kubernetes.io/instance: .*\n`)
	withoutRelease := func(flag string) *rendered { return decode(t, releaseLabel.ReplaceAll(chart(t, flag), nil)) }
	for overlay, flag := range map[string]string{
		"overlays/sqlite":             "--set=database.kind=sqlite",
		"overlays/sqlite-maintenance": "--set=database.sqlite.maintenance=true",
		"overlays/postgres":           "--set=database.kind=postgres",
	} {
		if difference := cmp.Diff(render(t, overlay).comparable(), withoutRelease(flag).comparable()); difference != "" {
			t.Errorf("%s (-) and the chart (+) differ:\n%s", overlay, difference)
		}
	}

	monitoring := func(r *rendered) []any { return []any{r.monitor.Spec, r.rules.Spec, r.config.Data} }
	if difference := cmp.Diff(monitoring(render(t, "monitoring")),
		monitoring(withoutRelease("--set=monitoring.enabled=true"))); difference != "" {
		t.Errorf("monitoring (-) and the chart's files (+) differ:\n%s", difference)
	}
}

func TestTheChartRefusesValuesThatCannotWork(t *testing.T) {
	run(t, nil, "helm", "lint", "--strict", chartFolder, everything)
	for values, want := range map[string]string{
		"database.kind=mysql":   "/database/kind",
		"databse.kind=postgres": "databse",
		"backups.keep=0":        "/backups/keep",
		"keys.secretName=":      "nobody could call",
		"replicas=3":            "SQLite has one pod",
		"database.kind=postgres,autoscaling.maxReplicas=5": "110 connections",
		"mail.url=smtp://mail,mail.from=a@example.org":     "need publicUrl",
		"oidc.clientId=matchd":                             "needs oidc.issuer",
		"ingress.enabled=true":                             "ingress needs a host",
		"gateway.enabled=true,gateway.host=a":              "needs parentRefs",
	} {
		output, err := exec.CommandContext(t.Context(), "helm", "template", chartFolder, "--set", values).CombinedOutput()
		if err == nil || !strings.Contains(string(output), want) {
			t.Errorf("%s: got %.300s, want %q", values, output, want)
		}
	}
}

func TestTheServerStartsAsTheChartHasIt(t *testing.T) {
	// The provider and the collector are put on loopback, where nothing answers for them.
	r := decode(t, chart(t, everything, "--set=oidc.issuer=http://127.0.0.1:1,tracing.endpoint=http://127.0.0.1:2,monitoring.enabled=false",
		"--set=extraEnv[0].name=OTEL_TRACES_SAMPLER,extraEnv[0].value=always_off"))
	if got := portsOut(r); !slices.Equal(got, []int32{53, 53, 1, 2587, 2}) {
		t.Errorf("the pod can reach the ports %v", got)
	}
	startPod(t, r)
	if code, reply := fetch(t, r.port("http"), "/v1/caller", nil); code != http.StatusOK || !bytes.Contains(reply, []byte("operator")) {
		t.Errorf("got %d %s", code, reply)
	}
	if _, reply := fetch(t, r.port("http"), "/auth/methods", nil); !bytes.Contains(reply, []byte("true")) {
		t.Errorf("nobody can sign in: %s", reply)
	}
}

func TestTheReleasedChartHasTheReleasedImage(t *testing.T) {
	packed := releaseFile(t, "_chart.tgz")
	if got := decode(t, run(t, nil, "helm", "template", "matchd", packed)).container().Image; got != "matchd:"+releaseVersion {
		t.Errorf("got %s", got)
	}
}
