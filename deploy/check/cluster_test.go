package check

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// gatewayAPI is the module whose folder config has the definitions of the routes.
const gatewayAPI = "sigs.k8s.io/gateway-api@v1.4.1"

func freePort(t *testing.T) string {
	t.Helper()
	listener := must((&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0"))(t)
	defer func() { _ = listener.Close() }()
	return fmt.Sprint(listener.Addr().(*net.TCPAddr).Port)
}

// daemon runs a program until the test ends.
func daemon(t *testing.T, program string, args ...string) {
	t.Helper()
	var log bytes.Buffer
	command := exec.CommandContext(t.Context(), program, args...)
	command.Stderr = &log
	must(0, command.Start())(t)
	t.Cleanup(func() {
		_ = command.Wait()
		if t.Failed() {
			t.Logf("%s: …%s", program, log.Bytes()[max(0, log.Len()-2000):])
		}
	})
}

// startControlPlane starts etcd, an API server and the controllers on loopback, and points kubectl and helm at them. It has no node.
func startControlPlane(t *testing.T) {
	t.Helper()
	folder := t.TempDir()
	write := func(name, content string) string {
		must(0, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))(t)
		return filepath.Join(folder, name)
	}
	etcd := "http://127.0.0.1:" + freePort(t)
	port := freePort(t)
	key := write("key", string(run(t, nil, "openssl", "genrsa", "2048")))
	config := write("config", fmt.Sprintf(`{"apiVersion": "v1", "kind": "Config", "current-context": "test",
		"clusters": [{"name": "test", "cluster": {"server": "https://127.0.0.1:%s", "certificate-authority": "%s/apiserver.crt"}}],
		"users": [{"name": "test", "user": {"token": %q}}], "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}]}`,
		port, folder, apiKey))
	t.Setenv("KUBECONFIG", config)
	t.Setenv("KUBECACHEDIR", folder)

	daemon(t, "etcd", "--data-dir", filepath.Join(folder, "etcd"), "--listen-client-urls", etcd, "--advertise-client-urls", etcd,
		"--listen-peer-urls", "http://127.0.0.1:"+freePort(t))
	daemon(t, "kube-apiserver", "--etcd-servers", etcd, "--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", "--secure-port", port,
		"--endpoint-reconciler-type=none", "--cert-dir", folder, "--service-cluster-ip-range=10.96.0.0/24", "--authorization-mode=RBAC",
		"--token-auth-file", write("tokens", apiKey+",test,test,system:masters"), "--service-account-issuer=https://test",
		"--service-account-key-file", key, "--service-account-signing-key-file", key)
	eventually(t, "the API server is ready", func() bool {
		return exec.CommandContext(t.Context(), "kubectl", "get",
			"--raw=/readyz").Run() == nil
	})
	daemon(t, "kube-controller-manager", "--kubeconfig", config, "--leader-elect=false", "--secure-port=0",
		"--controllers=deployment,replicaset,job,cronjob,serviceaccount,disruption")
}

// defineKinds gives the cluster the Gateway API's own definitions. The Prometheus Operator's take anything, as decode checks those.
func defineKinds(t *testing.T) {
	t.Helper()
	var module struct{ Dir string }
	must(0, json.Unmarshal(run(t, nil, "go", "-C", t.TempDir(), "mod", "download", "-json", gatewayAPI), &module))(t)
	for _, kind := range []string{"httproutes", "grpcroutes"} {
		run(t, nil, "kubectl", "create", "-f", module.Dir+"/config/crd/standard/gateway.networking.k8s.io_"+kind+".yaml")
	}
	for _, kind := range []string{"ServiceMonitor", "PrometheusRule"} {
		run(t, fmt.Appendf(nil, `{"apiVersion": "apiextensions.k8s.io/v1", "kind": "CustomResourceDefinition",
			"metadata": {"name": "%[1]ss.monitoring.coreos.com"}, "spec": {"group": "monitoring.coreos.com", "scope": "Namespaced",
			"names": {"plural": "%[1]ss", "kind": %[2]q}, "versions": [{"name": "v1", "served": true, "storage": true,
			"schema": {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": true}}}]}}`, strings.ToLower(kind), kind),
			"kubectl", "create", "-f", "-")
	}
	run(t, nil, "kubectl", "wait", "--for=condition=Established", "crd", "--all")
}

func TestARealAPIServerAdmitsEverythingAndCreatesItsPods(t *testing.T) {
	startControlPlane(t)
	defineKinds(t)
	restricted := func(namespace string) string {
		run(t, nil, "kubectl", "create", "namespace", namespace)
		run(t, nil, "kubectl", "label", "namespace", namespace, "pod-security.kubernetes.io/enforce=restricted")
		return "--namespace=" + namespace
	}
	awaitPod := func(in, name string) {
		eventually(t, "a pod of "+name+" in "+in, func() bool {
			return len(run(t, nil, "kubectl", in, "get", "pods", "--output=name", "--selector=app.kubernetes.io/name="+name)) > 0
		})
	}

	for _, overlay := range append(overlays, "overlays/sqlite-maintenance") {
		in := restricted(filepath.Base(overlay))
		run(t, append(kustomize(t, overlay), append([]byte("---\n"), kustomize(t, "monitoring")...)...), "kubectl", in, "apply", "-f", "-")
		awaitPod(in, "matchd")
	}
	for name, flags := range map[string][]string{
		"plain": nil, "all-sqlite": {everything}, "all-postgres": {everything, "--set=database.kind=postgres"},
		"idle": {everything, "--set=database.sqlite.maintenance=true"},
	} {
		in := restricted(name)
		run(t, nil, "helm", append([]string{in, "install", name, chartFolder}, flags...)...)
		awaitPod(in, "matchd")
		if flags != nil {
			run(t, nil, "kubectl", in, "create", "job", "now", "--from=cronjob/"+name+"-matchd-backup")
			awaitPod(in, "matchd-backup")
		}
	}

	// Were this admitted too, all the above would show nothing.
	output, err := exec.CommandContext(t.Context(), "kubectl", "--namespace=plain", "run", "root", "--image=matchd").CombinedOutput()
	if err == nil || !bytes.Contains(output, []byte("violates PodSecurity")) {
		t.Errorf("a pod with no restrictions got %s", output)
	}
}
