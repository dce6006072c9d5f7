apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: matchd
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: matchd}
  minReplicas: 2
  maxReplicas: 5 # each takes up to 11 connections, so a rollout fits PostgreSQL's default of 100
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600 # a match that is handed back starts again
