apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: matchd
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: matchd}
  minReplicas: 2
  # Each takes up to 11 connections. In a rollout all the old pods may still be stopping when all the new have started, and
  # 88 fit PostgreSQL's default of 100.
  maxReplicas: 4
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600 # a match that is handed back starts again
