# One pod at a time. A lone pod may be evicted too, since its matches resume when it is back.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "matchd.metadata" (list . "") | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "matchd.selector" . | nindent 6 }}
{{- if and (eq .Values.database.kind "postgres") .Values.autoscaling.enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "matchd.metadata" (list . "") | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ include "matchd.name" . }}}
  minReplicas: {{ .Values.autoscaling.minReplicas }}
  maxReplicas: {{ .Values.autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ .Values.autoscaling.targetUtilization }}}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600 # a match that is handed back starts again
{{- end }}
