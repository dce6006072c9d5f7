apiVersion: v1
kind: Service
metadata:
  {{- include "matchd.metadata" (list . "") | nindent 2 }}
spec:
  selector:
    {{- include "matchd.selector" . | nindent 4 }}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: http, port: 8080, targetPort: http}
    - {name: metrics, port: 9464, targetPort: metrics}
