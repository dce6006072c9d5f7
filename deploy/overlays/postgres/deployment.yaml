apiVersion: apps/v1
kind: Deployment
metadata:
  name: matchd
spec:
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: matchd
      containers:
        - name: matchd
          env:
            - name: MATCHD_DATABASE
              valueFrom:
                secretKeyRef: {name: matchd-database, key: url}
