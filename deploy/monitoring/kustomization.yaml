# For the Prometheus Operator, and for Grafana's dashboard sidecar.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - service-monitor.yaml
  - prometheus-rule.yaml
labels:
  - pairs:
      release: kube-prometheus-stack # which selects only what bears the name of its own Helm release
configMapGenerator:
  - name: matchd-dashboard
    files: [matchd.json=dashboard.json]
    options:
      labels: {grafana_dashboard: "1"}
