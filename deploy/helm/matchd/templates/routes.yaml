{{- $gateway := .Values.gateway }}
{{- if $gateway.enabled -}}
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  {{- include "matchd.metadata" (list . "") | nindent 2 }}
spec:
  parentRefs: {{ toJson $gateway.parentRefs }}
  hostnames: [{{ quote $gateway.host }}]
  rules:
    - backendRefs: [{name: {{ include "matchd.name" . }}, port: 8080}]
      timeouts: {request: 0s} # None, since a watch lasts as long as its match.
{{- with $gateway.grpcHost }}
---
apiVersion: gateway.networking.k8s.io/v1
kind: GRPCRoute
metadata:
  {{- include "matchd.metadata" (list $ "") | nindent 2 }}
spec:
  parentRefs: {{ toJson $gateway.parentRefs }}
  hostnames: [{{ quote . }}]
  rules:
    - backendRefs: [{name: {{ include "matchd.name" $ }}, port: 50051}]
{{- end }}
{{- end }}
