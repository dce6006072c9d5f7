{{/* It leaves room for the longest ending within a CronJob's 52 characters. */}}
{{- define "matchd.name" -}}
{{ contains "matchd" .Release.Name | ternary .Release.Name (printf "%s-matchd" .Release.Name) | trunc 45 | trimSuffix "-" }}
{{- end }}

{{- define "matchd.selector" -}}
app.kubernetes.io/name: matchd
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "matchd.labels" -}}
{{ include "matchd.selector" . }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* Takes the root and the ending of the object's name. */}}
{{- define "matchd.metadata" -}}
name: {{ include "matchd.name" (first .) }}{{ last . }}
labels:
  {{- include "matchd.labels" (first .) | nindent 2 }}
{{- end }}

{{- define "matchd.image" -}}
image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
{{- with .Values.image.pullPolicy }}
imagePullPolicy: {{ . }}
{{- end }}
{{- end }}

{{/* What the server's pods and the backups' have in common. It passes restricted Pod Security. */}}
{{- define "matchd.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false # they would add MATCHD_ variables, which are read as flags
securityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile:
    type: RuntimeDefault
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
{{- with .Values.nodeSelector }}
nodeSelector: {{ toJson . }}
{{- end }}
{{- with .Values.tolerations }}
tolerations: {{ toJson . }}
{{- end }}
{{- end }}

{{- define "matchd.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end }}

{{- define "matchd.databaseVariable" -}}
- name: MATCHD_DATABASE
  {{- if eq .Values.database.kind "sqlite" }}
  value: /data/matchd.db
  {{- else }}
  valueFrom:
    secretKeyRef: {name: {{ .Values.database.postgres.secretName | quote }}, key: {{ .Values.database.postgres.secretKey | quote }}}
  {{- end }}
{{- end }}

{{- define "matchd.dataVolume" -}}
- name: data
  persistentVolumeClaim: {claimName: {{ .Values.database.sqlite.existingClaim | default (printf "%s-data" (include "matchd.name" .)) | quote }}}
{{- end }}

{{- define "matchd.backupsVolume" -}}
- name: backups
  persistentVolumeClaim: {claimName: {{ .Values.backups.existingClaim | default (printf "%s-backups" (include "matchd.name" .)) | quote }}}
{{- end }}

{{- define "matchd.publicUrl" -}}
{{- if .Values.publicUrl }}{{ .Values.publicUrl }}
{{- else if .Values.ingress.enabled }}https://{{ .Values.ingress.host }}
{{- else if .Values.gateway.enabled }}https://{{ .Values.gateway.host }}
{{- end }}
{{- end }}

{{/* The port of a URL, or else that of its scheme. */}}
{{- define "matchd.portOf" -}}
{{- $url := urlParse . }}
{{- $usual := dict "http" "80" "https" "443" "smtp" "587" "smtps" "465" "smtp+plain" "25" }}
{{- regexFind ":[0-9]+$" $url.host | trimPrefix ":" | default (get $usual $url.scheme) }}
{{- end }}
