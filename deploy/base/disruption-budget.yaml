# One pod at a time. A lone pod may be evicted too, since its matches resume when it is back.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: matchd
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: matchd
