apiVersion: v1
kind: Service
metadata:
  name: matchd
  labels:
    app.kubernetes.io/name: matchd
spec:
  selector:
    app.kubernetes.io/name: matchd
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: http, port: 8080, targetPort: http}
    - {name: metrics, port: 9464, targetPort: metrics}
