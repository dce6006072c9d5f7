{{- $v := .Values }}
{{- $isSQLite := eq $v.database.kind "sqlite" }}
{{- if $v.backups.enabled -}}
apiVersion: batch/v1
kind: CronJob
metadata:
  {{- include "matchd.metadata" (list . "-backup") | nindent 2 }}
spec:
  schedule: {{ quote $v.backups.schedule }}
  concurrencyPolicy: Forbid
  # A backup of a database that is about to be replaced could push out the one that is wanted.
  suspend: {{ $v.database.sqlite.maintenance }}
  jobTemplate:
    spec:
      backoffLimit: 2
      activeDeadlineSeconds: 21600 # so that one that is stuck does not hold up all the later ones
      template:
        metadata:
          labels: # which the Service does not select
            app.kubernetes.io/name: matchd-backup
            app.kubernetes.io/instance: {{ .Release.Name | quote }}
        spec:
          {{- include "matchd.pod" . | nindent 10 }}
          restartPolicy: Never
          {{- if $isSQLite }}
          affinity:
            podAffinity: # The database's volume attaches to one node.
              requiredDuringSchedulingIgnoredDuringExecution:
                - topologyKey: kubernetes.io/hostname
                  labelSelector:
                    matchLabels:
                      {{- include "matchd.selector" . | nindent 22 }}
          {{- end }}
          containers:
            - name: backup
              {{- if $isSQLite }}
              {{- include "matchd.image" . | nindent 14 }}
              args: [backup, --keep={{ $v.backups.keep }}, /backups]
              {{- else }}
              image: {{ quote $v.backups.postgresImage }}
              command: [sh, -ec, {{ .Files.Get "files/dump.sh" | toJson }}, dump, {{ quote $v.backups.keep }}]
              {{- end }}
              env:
                {{- include "matchd.databaseVariable" . | nindent 16 }}
              resources: {{ toJson $v.backups.resources }}
              {{- include "matchd.containerSecurity" . | nindent 14 }}
              volumeMounts:
                - {name: backups, mountPath: /backups}
                - {name: tmp, mountPath: /tmp}
                {{- if $isSQLite }}
                - {name: data, mountPath: /data}
                {{- else }}
                {{- range $v.extraVolumeMounts }}{{/* such as the certificates that the URL names */}}
                - {{ toJson . }}
                {{- end }}
                {{- end }}
          volumes:
            {{- include "matchd.backupsVolume" . | nindent 12 }}
            - {name: tmp, emptyDir: {}}
            {{- if $isSQLite }}
            {{- include "matchd.dataVolume" . | nindent 12 }}
            {{- else }}
            {{- range $v.extraVolumes }}
            - {{ toJson . }}
            {{- end }}
            {{- end }}
{{- end }}
