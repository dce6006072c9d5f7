// Package check tests the deployment files as far as can be done with no node and no container
// engine. It is a module of its own so that matchd does not depend on Kubernetes. .ci/run runs it.
package check

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
	"sigs.k8s.io/kustomize/kyaml/kio"
	"sigs.k8s.io/yaml"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

type ruleFile struct {
	Groups []struct {
		Name  string `json:"name"`
		Rules []struct {
			Alert       string            `json:"alert"`
			Expr        string            `json:"expr"`
			For         string            `json:"for"`
			Labels      map[string]string `json:"labels"`
			Annotations map[string]string `json:"annotations"`
		} `json:"rules"`
	} `json:"groups"`
}

type monitorSpec struct {
	Selector  metav1.LabelSelector `json:"selector"`
	Endpoints []struct {
		Port     string `json:"port"`
		Path     string `json:"path"`
		Interval string `json:"interval"`
	} `json:"endpoints"`
}

// custom is a resource of the Prometheus Operator, with only the fields that are used.
type custom[Spec ruleFile | monitorSpec] struct {
	metav1.TypeMeta `json:",inline"`
	Metadata        metav1.ObjectMeta `json:"metadata"`
	Spec            Spec              `json:"spec"`
}

// rendered is a kustomization's resources, of which there is at most one of each kind.
type rendered struct {
	deployment appsv1.Deployment
	service    corev1.Service
	claim      corev1.PersistentVolumeClaim
	config     corev1.ConfigMap
	budget     policyv1.PodDisruptionBudget
	network    networkingv1.NetworkPolicy
	autoscaler autoscalingv2.HorizontalPodAutoscaler
	monitor    custom[monitorSpec]
	rules      custom[ruleFile]
}

func kustomize(t *testing.T, folder string) []byte {
	t.Helper()
	kustomizer := krusty.MakeKustomizer(krusty.MakeDefaultOptions())
	return must(must(kustomizer.Run(filesys.MakeFsOnDisk(), filepath.Join("..", folder)))(t).AsYaml())(t)
}

func render(t *testing.T, folder string) *rendered {
	t.Helper()
	return decode(t, kustomize(t, folder))
}

// decode passes over the kinds that only the API server's test looks at.
func decode(t *testing.T, manifests []byte) *rendered {
	t.Helper()
	r := &rendered{}
	targets := map[string]any{
		"Deployment": &r.deployment, "Service": &r.service, "PersistentVolumeClaim": &r.claim, "ConfigMap": &r.config,
		"PodDisruptionBudget": &r.budget, "NetworkPolicy": &r.network, "HorizontalPodAutoscaler": &r.autoscaler,
		"ServiceMonitor": &r.monitor, "PrometheusRule": &r.rules,
	}
	for _, each := range must(kio.FromBytes(manifests))(t) {
		target, isWanted := targets[each.GetKind()]
		if !isWanted {
			continue
		}
		if strict, err := json.UnmarshalStrict(must(each.MarshalJSON())(t), target); err != nil || len(strict) > 0 {
			t.Fatalf("%s: %v %v", each.GetKind(), err, strict)
		}
		delete(targets, each.GetKind())
	}
	return r
}

func (r *rendered) container() corev1.Container { return r.deployment.Spec.Template.Spec.Containers[0] }

func (r *rendered) flag(name string) string {
	for _, arg := range r.container().Args {
		if value, found := strings.CutPrefix(arg, "--"+name+"="); found {
			return value
		}
	}
	return ""
}

func (r *rendered) port(name string) string {
	for _, port := range r.container().Ports {
		if port.Name == name {
			return strconv.Itoa(int(port.ContainerPort))
		}
	}
	return ""
}

func selects(t *testing.T, selector *metav1.LabelSelector, set map[string]string) bool {
	t.Helper()
	parsed := must(metav1.LabelSelectorAsSelector(selector))(t)
	return !parsed.Empty() && parsed.Matches(labels.Set(set))
}

var overlays = []string{"overlays/sqlite", "overlays/postgres"}

func TestSelectorsAndPortsAgree(t *testing.T) {
	monitor := render(t, "monitoring").monitor.Spec
	for _, overlay := range overlays {
		r := render(t, overlay)
		for i, selector := range []*metav1.LabelSelector{r.deployment.Spec.Selector, {MatchLabels: r.service.Spec.Selector},
			r.budget.Spec.Selector, &r.network.Spec.PodSelector} {
			if !selects(t, selector, r.deployment.Spec.Template.Labels) {
				t.Errorf("%s: selector %d misses the pods", overlay, i)
			}
		}
		var served, allowed []string
		for _, port := range r.service.Spec.Ports {
			served = append(served, port.Name)
			if r.flag(port.Name+"-addr") != ":"+r.port(port.TargetPort.StrVal) {
				t.Errorf("%s: the service's port %s does not reach --%[2]s-addr", overlay, port.Name)
			}
		}
		for _, rule := range r.network.Spec.Ingress {
			for _, port := range rule.Ports {
				if port.Port.StrVal != "" { // The others are a mesh's.
					allowed = append(allowed, port.Port.StrVal)
				}
			}
		}
		if !slices.Equal(served, []string{"grpc", "http", "metrics"}) || !slices.Equal(served, allowed) {
			t.Errorf("%s: serves %v and allows %v", overlay, served, allowed)
		}
		if !selects(t, &monitor.Selector, r.service.Labels) || monitor.Endpoints[0].Port != "metrics" {
			t.Errorf("%s: the ServiceMonitor misses the service", overlay)
		}
	}
}

func TestPodsAreRestrictedAndHaveRoomToStop(t *testing.T) {
	for _, overlay := range overlays {
		r := render(t, overlay)
		pod := r.deployment.Spec.Template.Spec
		c := r.container()
		if !*pod.SecurityContext.RunAsNonRoot || pod.SecurityContext.SeccompProfile.Type != corev1.SeccompProfileTypeRuntimeDefault ||
			*c.SecurityContext.AllowPrivilegeEscalation || !*c.SecurityContext.ReadOnlyRootFilesystem ||
			c.SecurityContext.Capabilities.Drop[0] != "ALL" {
			t.Errorf("%s: the pod is not restricted", overlay)
		}
		if slices.ContainsFunc(c.Env, func(e corev1.EnvVar) bool { return e.Name == "GOMEMLIMIT" }) || c.Resources.Limits.Memory().IsZero() {
			t.Errorf("%s: the pod's own limit must say how much memory there is", overlay)
		}
		stopping := must(time.ParseDuration(r.flag("shutdown-delay")))(t) + must(time.ParseDuration(r.flag("shutdown-timeout")))(t)
		if grace := time.Duration(*pod.TerminationGracePeriodSeconds) * time.Second; grace < stopping+5*time.Second {
			t.Errorf("%s: stopping takes %s of %s", overlay, stopping, grace)
		}
	}
}

func TestEachOverlaySuitsItsDatabase(t *testing.T) {
	sqlite := render(t, overlays[0])
	postgres := render(t, overlays[1])
	claimed := slices.ContainsFunc(sqlite.deployment.Spec.Template.Spec.Volumes, func(v corev1.Volume) bool {
		return v.PersistentVolumeClaim != nil && v.PersistentVolumeClaim.ClaimName == sqlite.claim.Name
	})
	spec := sqlite.deployment.Spec
	if !claimed || *spec.Replicas != 1 || spec.Strategy.Type != appsv1.RecreateDeploymentStrategyType || sqlite.autoscaler.Name != "" {
		t.Error("SQLite must have one pod at a time, on its claim")
	}
	scaling := postgres.autoscaler.Spec
	if scaling.ScaleTargetRef.Name != postgres.deployment.Name || *scaling.MinReplicas < 2 || postgres.deployment.Spec.Replicas != nil {
		t.Error("PostgreSQL must leave its replicas to the autoscaler")
	}
	if !slices.Contains(portsOut(postgres), 5432) {
		t.Error("the pods cannot reach PostgreSQL")
	}
	const connectionsPerPod, postgresDefault = 11, 97
	if oldAndNew := 2 * scaling.MaxReplicas; oldAndNew*connectionsPerPod > postgresDefault {
		t.Errorf("the %d pods of a rollout take more connections than PostgreSQL has", oldAndNew)
	}
}

func portsOut(r *rendered) (ports []int32) {
	for _, rule := range r.network.Spec.Egress {
		for _, port := range rule.Ports {
			ports = append(ports, port.Port.IntVal)
		}
	}
	return ports
}

func TestASidecarReachesItsMeshAndPrometheusFindsTheMonitors(t *testing.T) {
	for _, overlay := range overlays {
		r := render(t, overlay)
		isToMesh := func(rule networkingv1.NetworkPolicyEgressRule) bool {
			return len(rule.To) > 0 && len(rule.Ports) == 0 && selects(t, rule.To[0].NamespaceSelector, map[string]string{"matchd-mesh": "true"})
		}
		if !slices.Contains(portsOut(r), 53) || !slices.ContainsFunc(r.network.Spec.Egress, isToMesh) {
			t.Errorf("%s: a sidecar cannot find its control plane, or cannot reach it", overlay)
		}
	}
	for _, r := range []*rendered{render(t, "monitoring"), decode(t, chart(t, "--set=monitoring.enabled=true"))} {
		if r.monitor.Metadata.Labels["release"] != "kube-prometheus-stack" || r.rules.Metadata.Labels["release"] != "kube-prometheus-stack" {
			t.Errorf("the labels are %v and %v", r.monitor.Metadata.Labels, r.rules.Metadata.Labels)
		}
	}
}

func TestTheOperatorsRulesAreThePlainOnes(t *testing.T) {
	var plain ruleFile
	err := yaml.UnmarshalStrict(must(os.ReadFile("../monitoring/alerts.yaml"))(t), &plain)
	if err != nil || !reflect.DeepEqual(plain, render(t, "monitoring").rules.Spec) {
		t.Errorf("alerts.yaml and prometheus-rule.yaml differ: %v", err)
	}
}
