apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: matchd
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: matchd
  endpoints:
    - {port: metrics, path: /metrics, interval: 30s}
