# For the Prometheus Operator, and for Grafana's dashboard sidecar.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - service-monitor.yaml
  - prometheus-rule.yaml
configMapGenerator:
  - name: matchd-dashboard
    files: [matchd.json=dashboard.json]
    options:
      labels: {grafana_dashboard: "1"}
