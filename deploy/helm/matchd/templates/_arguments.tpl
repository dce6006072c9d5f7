{{/* The arguments of the server, as a list. */}}
{{- define "matchd.arguments" -}}
{{- $v := .Values -}}
- serve
- --grpc-addr=:50051
- --http-addr=:8080
- --metrics-addr=:9464
{{- if and $v.keys.secretName $v.keys.operators }}
- --api-keys-file=/etc/matchd/keys/{{ $v.keys.operators }}
{{- end }}
{{- if and $v.keys.secretName $v.keys.results }}
- --results-keys-file=/etc/matchd/keys/{{ $v.keys.results }}
{{- end }}
{{- if or $v.tenants.file $v.tenants.secretName }}
- --tenants-file=/etc/matchd/tenants/tenants.yaml
{{- end }}
{{- if $v.oidc.secretName }}
- --oidc-client-secret-file=/etc/matchd/oidc/client-secret
{{- end }}
{{- if $v.mail.secretName }}
- --smtp-password-file=/etc/matchd/mail/password
{{- end }}
{{- $texts := dict "public-url" (include "matchd.publicUrl" .) "smtp-url" $v.mail.url "mail-from" $v.mail.from
  "oidc-issuer" $v.oidc.issuer "oidc-client-id" $v.oidc.clientId "oidc-audience" $v.oidc.audience "oidc-scopes" (join "," $v.oidc.scopes)
  "oidc-tenant-claim" $v.oidc.tenantClaim "oidc-role-claim" $v.oidc.roleClaim
  "oidc-operator-role" $v.oidc.operatorRole "oidc-results-role" $v.oidc.resultsRole }}
{{- range $flag, $text := $texts }}
{{- if $text }}
- {{ printf "--%s=%s" $flag $text | toJson }}
{{- end }}
{{- end }}
- --keepalive=30s
- --max-connection-age=10m
- --shutdown-delay={{ $v.shutdown.delaySeconds }}s
- --shutdown-timeout={{ $v.shutdown.timeoutSeconds }}s
{{- range $v.extraArgs }}
- {{ toJson . }}
{{- end }}
{{- end }}
