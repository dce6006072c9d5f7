# Values that turn on all that the chart has.
image: {repository: registry.example.org/matchd, tag: v1.2.3, pullSecrets: [registry]}
keys: {results: results-keys}
tenants:
  file:
    tenants:
      - id: north
        limits: {storedBytes: 10000000000}
        keys: [{sha256: 1111111111111111111111111111111111111111111111111111111111111abc, role: operator, expires: "2099-09-01"}]
oidc: {issuer: "https://accounts.example.org/realm", clientId: matchd, secretName: provider, scopes: [openid, groups], roleClaim: groups}
mail: {url: "smtp://matchd@mail.example.org:2587", from: '"Admissions: North" <admissions@example.org>', secretName: mail}
tracing: {endpoint: "http://collector.example.org:4318"}
ingress: {enabled: true, className: nginx, host: match.example.org, grpcHost: grpc.example.org, tlsSecretName: certificate}
gateway: {enabled: true, parentRefs: [{name: public}], host: match.example.org, grpcHost: grpc.example.org}
monitoring: {enabled: true}
backups: {enabled: true}
extraArgs: [--retention=2160h]
podLabels: {team: admissions}
podAnnotations: {linkerd.io/inject: enabled}
nodeSelector: {kubernetes.io/os: linux}
