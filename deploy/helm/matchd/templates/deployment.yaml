{{- $v := .Values }}
{{- $isSQLite := eq $v.database.kind "sqlite" }}
{{- $isIdle := $v.database.sqlite.maintenance }}
{{- $secrets := dict "keys" $v.keys.secretName "tenants" $v.tenants.secretName "oidc" $v.oidc.secretName "mail" $v.mail.secretName -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "matchd.metadata" (list . "") | nindent 2 }}
spec:
  {{- if or $isSQLite (not $v.autoscaling.enabled) }}
  replicas: {{ $v.replicas }}
  {{- end }}
  strategy:
    {{- if $isSQLite }}
    type: Recreate # the volume attaches to one node
    {{- else }}
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
    {{- end }}
  selector:
    matchLabels:
      {{- include "matchd.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "matchd.selector" . | fromYaml | mergeOverwrite (deepCopy $v.podLabels) | toYaml | nindent 8 }}
      {{- with $v.podAnnotations }}
      annotations: {{ toJson . }}
      {{- end }}
    spec:
      {{- include "matchd.pod" . | nindent 6 }}
      # The shutdown's delay and timeout, and time to hand matches back.
      terminationGracePeriodSeconds: {{ add $v.shutdown.delaySeconds $v.shutdown.timeoutSeconds 15 }}
      {{- with $v.affinity }}
      affinity: {{ toJson . }}
      {{- end }}
      {{- if not $isSQLite }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "matchd.selector" . | nindent 14 }}
      {{- end }}
      containers:
        - name: matchd
          {{- include "matchd.image" . | nindent 10 }}
          {{- if $isIdle }}
          args: [idle]
          {{- else }}
          args:
            {{- include "matchd.arguments" . | nindent 12 }}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8080}
            - {name: metrics, containerPort: 9464}
          {{- range $probe, $path := dict "startup" "/healthz" "liveness" "/healthz" "readiness" "/readyz" }}
          {{ $probe }}Probe: {{ get $v.probes $probe | default dict | merge (dict "httpGet" (dict "path" $path "port" "metrics")) | toJson }}
          {{- end }}
          {{- end }}
          env:
            {{- include "matchd.databaseVariable" . | nindent 12 }}
            {{- with $v.tracing.endpoint }}
            - {name: OTEL_EXPORTER_OTLP_ENDPOINT, value: {{ quote . }}}
            - {name: OTEL_EXPORTER_OTLP_PROTOCOL, value: {{ quote $v.tracing.protocol }}}
            {{- end }}
            {{- range $v.extraEnv }}
            - {{ toJson . }}
            {{- end }}
          resources: {{ toJson $v.resources }}
          {{- include "matchd.containerSecurity" . | nindent 10 }}
          volumeMounts:
            {{- if $isSQLite }}
            - {name: data, mountPath: /data}
            {{- end }}
            {{- if and $isIdle $v.backups.enabled }}
            - {name: backups, mountPath: /backups, readOnly: true}
            {{- end }}
            {{- range $name, $secret := $secrets }}
            {{- if or $secret (and (eq $name "tenants") $v.tenants.file) }}
            - {name: {{ $name }}, mountPath: /etc/matchd/{{ $name }}, readOnly: true}
            {{- end }}
            {{- end }}
            - {name: tmp, mountPath: /tmp}
            {{- range $v.extraVolumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        {{- if $isSQLite }}
        {{- include "matchd.dataVolume" . | nindent 8 }}
        {{- end }}
        {{- if and $isIdle $v.backups.enabled }}
        {{- include "matchd.backupsVolume" . | nindent 8 }}
        {{- end }}
        {{- range $name, $secret := $secrets }}
        {{- if $secret }}
        - name: {{ $name }}
          secret: {secretName: {{ quote $secret }}, defaultMode: 0440}
        {{- end }}
        {{- end }}
        {{- if $v.tenants.file }}
        - name: tenants
          configMap: {name: {{ include "matchd.name" . }}-tenants}
        {{- end }}
        - name: tmp # for large workbooks as they are written
          emptyDir: {sizeLimit: 1Gi}
        {{- range $v.extraVolumes }}
        - {{ toJson . }}
        {{- end }}
