apiVersion: apps/v1
kind: Deployment
metadata:
  name: matchd
  labels:
    app.kubernetes.io/name: matchd
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: matchd
  template:
    metadata:
      labels:
        app.kubernetes.io/name: matchd
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would add MATCHD_ variables, which are read as flags
      terminationGracePeriodSeconds: 40 # the shutdown's delay and timeout, and time to hand matches back
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: matchd
          image: matchd # set your own with `kustomize edit set image`
          args:
            - serve
            - --grpc-addr=:50051
            - --http-addr=:8080
            - --metrics-addr=:9464
            - --api-keys-file=/etc/matchd/keys/api-keys
            - --keepalive=30s
            - --max-connection-age=10m
            - --shutdown-delay=5s
            - --shutdown-timeout=20s
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8080}
            - {name: metrics, containerPort: 9464}
          # The metrics port has no TLS, so these work with mutual TLS too.
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            failureThreshold: 150 # migrations run before it listens
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 3
          resources: # matchd reads its limit, and keeps within it
            requests: {cpu: "1", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: keys, mountPath: /etc/matchd/keys, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: keys
          secret: {secretName: matchd-api-keys, defaultMode: 0440}
        - name: tmp # for large workbooks as they are written
          emptyDir: {sizeLimit: 1Gi}
