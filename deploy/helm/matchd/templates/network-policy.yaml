{{- $v := .Values }}
{{- if $v.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "matchd.metadata" (list . "") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "matchd.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels: {matchd-client: "true"}
      ports:
        - port: grpc
        - port: http
        - port: 15008 # Istio's tunnel, in ambient mode
        - port: 4143 # Linkerd's proxy
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: {{ quote $v.monitoring.namespace }}}
      ports:
        - port: metrics
        - port: 15020 # where Istio's sidecar serves the metrics
    - from:
        - namespaceSelector:
            matchLabels: {matchd-mesh: "true"}
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    - to:
        - namespaceSelector:
            matchLabels: {matchd-mesh: "true"}
    {{- if eq $v.database.kind "postgres" }}
    - ports:
        - {port: {{ $v.database.postgres.port }}, protocol: TCP}
    {{- end }}
    {{- range compact (list $v.oidc.issuer $v.mail.url $v.tracing.endpoint) }}
    - ports:
        - {port: {{ include "matchd.portOf" . }}, protocol: TCP}
    {{- end }}
    {{- range $v.networkPolicy.extraEgress }}
    - {{ toJson . }}
    {{- end }}
{{- end }}
