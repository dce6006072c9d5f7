# docs/kubernetes.md has examples. No secret is a value: each is in a Secret of yours, which a value names.

image:
  repository: matchd
  tag: "" # Default: the chart's appVersion.
  pullPolicy: "" # Default: Kubernetes' own.
  pullSecrets: [] # The names of Secrets.

database:
  kind: sqlite # One pod with a volume. With postgres there can be several.
  sqlite:
    # The volume outlives the release. It must be a block device, since a network file system breaks SQLite's locking.
    size: 10Gi
    storageClass: "" # Default: the cluster's.
    existingClaim: ""
    # Stops the server, and leaves a pod that only holds the volumes, for `matchd restore`.
    maintenance: false
  postgres:
    secretName: matchd-database
    secretKey: url # A postgres:// URL.
    port: 5432 # For the network policy.
    # The chart refuses more pods than these allow. A pod takes the URL's pool_max_conns, which is 8 by default, and 3 more.
    maxConnections: 97
    connectionsPerPod: 11

autoscaling: # By CPU, for PostgreSQL alone.
  enabled: true
  minReplicas: 2
  maxReplicas: 4
  targetUtilization: 70
replicas: 1 # With no autoscaler.

# Callers need at least one of keys, tenants and oidc. All are reloaded as they change.
keys:
  secretName: matchd-api-keys # "" for none.
  operators: api-keys # The key of that Secret that has the operators' keys, one on each line.
  results: "" # One that has keys which only read results.

tenants:
  file: {} # The content of a file of tenants, which holds only hashes. See docs/tenants.md.
  secretName: "" # Or a Secret with the key tenants.yaml.

oidc:
  issuer: "" # Turns it on.
  clientId: "" # Lets people sign in to the console.
  secretName: "" # A Secret with the key client-secret, if the client has one.
  audience: ""
  scopes: []
  tenantClaim: ""
  roleClaim: ""
  operatorRole: ""
  resultsRole: ""

mail:
  url: "" # Turns it on, as in smtp://user@host:587.
  from: ""
  secretName: "" # A Secret with the key password.

tracing:
  endpoint: "" # Turns it on, as in http://collector.monitoring:4318.
  protocol: http/protobuf # Or grpc.

# Where browsers find the server, for signing in and for links. Default: that of the Ingress or the route.
publicUrl: ""

# REST and the console have one host, and gRPC another, since controllers choose a backend's protocol by its host or its object.
ingress:
  enabled: false
  className: ""
  host: ""
  grpcHost: "" # "" for no gRPC.
  tlsSecretName: "" # A certificate for both. Most controllers serve gRPC only over TLS.
  # The defaults are for ingress-nginx. Uploads are large, and a watch or a host's stream may be silent for long.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-send-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-buffering: "off"
  grpcAnnotations: # Beside those.
    nginx.ingress.kubernetes.io/backend-protocol: GRPC

gateway:
  enabled: false
  parentRefs: [] # As in [{name: public, namespace: gateways}].
  host: ""
  grpcHost: ""

monitoring:
  enabled: false # A ServiceMonitor, alert rules and a Grafana dashboard. It needs the Prometheus Operator.
  namespace: monitoring # Where Prometheus runs, for the network policy.
  labels:
    release: kube-prometheus-stack # It selects only what bears the name of its own Helm release.

backups:
  enabled: false
  schedule: "17 2 * * *"
  keep: 14
  # This volume outlives the release too. Copy from it to somewhere outside the cluster.
  size: 50Gi
  storageClass: ""
  existingClaim: ""
  postgresImage: postgres:17 # It must have sh, and a pg_dump no older than your server.
  resources:
    requests: {cpu: 100m, memory: 512Mi}
    limits: {memory: 4Gi}

networkPolicy:
  # Calls come from this namespace, and from any labelled matchd-client=true. A mesh's control plane needs matchd-mesh=true. What goes
  # out is DNS, and the ports of the database, the provider, the mail server and the collector.
  enabled: true
  extraEgress: []

resources: # matchd reads its limit, and keeps within it.
  requests: {cpu: "1", memory: 4Gi}
  limits: {memory: 4Gi}

probes:
  startup: {periodSeconds: 2, failureThreshold: 150} # Migrations run before it listens.
  liveness: {timeoutSeconds: 5}
  readiness: {periodSeconds: 5, timeoutSeconds: 3}

shutdown:
  delaySeconds: 5 # How long a pod serves on, unready, for load balancers to notice.
  timeoutSeconds: 20 # How long calls and matches then have to finish.

extraArgs: [] # Any other flags of `matchd serve`, such as --retention=2160h.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
