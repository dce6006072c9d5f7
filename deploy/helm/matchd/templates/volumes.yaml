{{- $claims := dict }}
{{- if eq .Values.database.kind "sqlite" }}{{ $_ := set $claims "-data" .Values.database.sqlite }}{{ end }}
{{- if .Values.backups.enabled }}{{ $_ := set $claims "-backups" .Values.backups }}{{ end }}
{{- range $ending, $claim := $claims }}
{{- if not $claim.existingClaim }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "matchd.metadata" (list $ $ending) | nindent 2 }}
  annotations:
    helm.sh/resource-policy: keep # Uninstalling must lose nothing that was acknowledged.
spec:
  accessModes: [ReadWriteOnce]
  {{- with $claim.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: {storage: {{ $claim.size }}}
{{- end }}
{{- end }}
