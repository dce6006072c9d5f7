{{- if .Values.monitoring.enabled }}
{{- $labels := include "matchd.labels" . | fromYaml | merge (deepCopy .Values.monitoring.labels) -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "matchd.name" . }}
  labels: {{ toJson $labels }}
spec:
  selector:
    matchLabels:
      {{- include "matchd.selector" . | nindent 6 }}
  endpoints:
    - {port: metrics, path: /metrics, interval: 30s}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "matchd.name" . }}
  labels: {{ toJson $labels }}
spec:
  {{- .Files.Get "files/alerts.yaml" | trim | nindent 2 }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "matchd.name" . }}-dashboard
  labels: {{ merge (dict "grafana_dashboard" "1") $labels | toJson }}
data:
  matchd.json: {{ .Files.Get "files/dashboard.json" | toJson }}
{{- end }}
