# SQLite needs a block device. A network file system breaks its locking.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: matchd-data
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
