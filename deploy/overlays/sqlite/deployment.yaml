apiVersion: apps/v1
kind: Deployment
metadata:
  name: matchd
spec:
  replicas: 1
  strategy:
    type: Recreate # the volume attaches to one node
  template:
    spec:
      containers:
        - name: matchd
          env:
            - {name: MATCHD_DATABASE, value: /data/matchd.db}
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: matchd-data}
