{{- /* What the schema cannot say. Each would otherwise show only as a pod that does not start, or in a rollout. */}}
{{- $v := .Values }}
{{- $hasUrl := include "matchd.publicUrl" . }}
{{- if not (or (and $v.keys.secretName (or $v.keys.operators $v.keys.results)) $v.tenants.file $v.tenants.secretName $v.oidc.issuer) }}
{{- fail "nobody could call the server: give keys.secretName, tenants or oidc.issuer" }}
{{- end }}
{{- if and $v.tenants.file $v.tenants.secretName }}
{{- fail "give tenants.file or tenants.secretName, and not both" }}
{{- end }}
{{- if and (or $v.oidc.clientId $v.oidc.secretName $v.oidc.audience) (not $v.oidc.issuer) }}
{{- fail "oidc needs oidc.issuer" }}
{{- end }}
{{- if and $v.oidc.issuer (not (or $v.oidc.clientId $v.oidc.audience)) }}
{{- fail "oidc.issuer needs oidc.clientId or oidc.audience" }}
{{- end }}
{{- if and (or $v.mail.url $v.mail.from $v.mail.secretName) (not (and $v.mail.url $v.mail.from)) }}
{{- fail "mail needs both mail.url and mail.from" }}
{{- end }}
{{- if and (or $v.oidc.clientId $v.mail.url) (not $hasUrl) }}
{{- fail "signing in and mail need publicUrl, or an ingress or a gateway" }}
{{- end }}
{{- range $name, $way := dict "ingress" $v.ingress "gateway" $v.gateway }}
{{- if and $way.enabled (or (not $way.host) (eq $way.host $way.grpcHost)) }}
{{- fail (printf "%s needs a host, and for gRPC a grpcHost that is another" $name) }}
{{- end }}
{{- end }}
{{- if and $v.gateway.enabled (not $v.gateway.parentRefs) }}
{{- fail "gateway needs parentRefs, which name your Gateway" }}
{{- end }}
{{- if eq $v.database.kind "postgres" }}
{{- if $v.database.sqlite.maintenance }}
{{- fail "database.sqlite.maintenance is for SQLite; to restore PostgreSQL, set replicas to 0 and autoscaling.enabled to false" }}
{{- end }}
{{- if and $v.autoscaling.enabled (gt (int $v.autoscaling.minReplicas) (int $v.autoscaling.maxReplicas)) }}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" }}
{{- end }}
{{- $pods := $v.autoscaling.enabled | ternary $v.autoscaling.maxReplicas $v.replicas }}
{{- $needed := mul 2 $pods $v.database.postgres.connectionsPerPod }}
{{- if gt $needed (int64 $v.database.postgres.maxConnections) }}
{{- fail (printf "%v pods take up to %d connections in a rollout, while the old ones stop; have fewer, or raise database.postgres.maxConnections with your server's" $pods $needed) }}
{{- end }}
{{- else if gt (int $v.replicas) 1 }}
{{- fail "SQLite has one pod; for more, set database.kind to postgres" }}
{{- end }}
