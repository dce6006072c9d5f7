# Emulation is slow and the guest is small.
image: {tag: today, pullPolicy: Never}
probes:
  startup: {periodSeconds: 3, timeoutSeconds: 30, failureThreshold: 200}
  liveness: {periodSeconds: 30, timeoutSeconds: 60}
  readiness: {timeoutSeconds: 30}
resources:
  requests: {cpu: 100m, memory: 256Mi}
  limits: {memory: 1Gi}
backups:
  enabled: true
  schedule: "0 0 29 2 *" # The trial starts each itself.
  keep: 1
  postgresImage: toolbox:guest
extraArgs: [--match-lease=60s]
