// Package check tests the deployment files as far as can be done with no cluster and no container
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
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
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
	dashboard  corev1.ConfigMap
	budget     policyv1.PodDisruptionBudget
	network    networkingv1.NetworkPolicy
	autoscaler autoscalingv2.HorizontalPodAutoscaler
	monitor    custom[monitorSpec]
	rules      custom[ruleFile]
}

func render(t *testing.T, folder string) *rendered {
	t.Helper()
	r := &rendered{}
	targets := map[string]any{
		"apps/v1 Deployment": &r.deployment, "v1 Service": &r.service, "v1 PersistentVolumeClaim": &r.claim, "v1 ConfigMap": &r.dashboard,
		"policy/v1 PodDisruptionBudget": &r.budget, "networking.k8s.io/v1 NetworkPolicy": &r.network,
		"autoscaling/v2 HorizontalPodAutoscaler":  &r.autoscaler,
		"monitoring.coreos.com/v1 ServiceMonitor": &r.monitor, "monitoring.coreos.com/v1 PrometheusRule": &r.rules,
	}
	kustomizer := krusty.MakeKustomizer(krusty.MakeDefaultOptions())
	for _, each := range must(kustomizer.Run(filesys.MakeFsOnDisk(), filepath.Join("..", folder)))(t).Resources() {
		kind := each.GetApiVersion() + " " + each.GetKind()
		if strict, err := json.UnmarshalStrict(must(each.MarshalJSON())(t), targets[kind]); err != nil || len(strict) > 0 {
			t.Fatalf("%s: %v %v", kind, err, strict)
		}
		delete(targets, kind)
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
				allowed = append(allowed, port.Port.StrVal)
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
		soft := resource.MustParse(strings.TrimSuffix(c.Env[slices.IndexFunc(c.Env,
			func(e corev1.EnvVar) bool { return e.Name == "GOMEMLIMIT" })].Value, "B"))
		if hard := c.Resources.Limits.Memory().Value(); soft.Value() >= hard || soft.Value() < hard*3/4 {
			t.Errorf("%s: GOMEMLIMIT is %d of %d", overlay, soft.Value(), hard)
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
	if !slices.ContainsFunc(postgres.network.Spec.Egress[0].Ports,
		func(p networkingv1.NetworkPolicyPort) bool { return p.Port.IntVal == 5432 }) {
		t.Error("the pods cannot reach PostgreSQL")
	}
}

func TestTheOperatorsRulesAreThePlainOnes(t *testing.T) {
	var plain ruleFile
	err := yaml.UnmarshalStrict(must(os.ReadFile("../monitoring/alerts.yaml"))(t), &plain)
	if err != nil || !reflect.DeepEqual(plain, render(t, "monitoring").rules.Spec) {
		t.Errorf("alerts.yaml and prometheus-rule.yaml differ: %v", err)
	}
}
