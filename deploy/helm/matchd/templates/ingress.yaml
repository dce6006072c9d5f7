{{- $ingress := .Values.ingress }}
{{- range $port, $host := dict "http" $ingress.host "grpc" $ingress.grpcHost }}
{{- if and $ingress.enabled $host }}
{{- $isGRPC := eq $port "grpc" }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "matchd.metadata" (list $ ($isGRPC | ternary "-grpc" "")) | nindent 2 }}
  annotations: {{ merge (dict) ($isGRPC | ternary $ingress.grpcAnnotations dict | default dict) ($ingress.annotations | default dict) | toJson }}
spec:
  {{- with $ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with $ingress.tlsSecretName }}
  tls:
    - {hosts: [{{ quote $host }}], secretName: {{ quote . }}}
  {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: {name: {{ include "matchd.name" $ }}, port: {name: {{ $port }}}}
{{- end }}
{{- end }}
