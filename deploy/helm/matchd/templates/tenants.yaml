{{- with .Values.tenants.file }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "matchd.metadata" (list $ "-tenants") | nindent 2 }}
data:
  # As JSON, since toYaml would write a large whole number with an exponent.
  tenants.yaml: |
    {{- toPrettyJson . | nindent 4 }}
{{- end }}
