# Calls come from this namespace and from any labelled matchd-client=true, such as an ingress controller's. Metrics go to the
# namespace "monitoring". Nothing goes out but to DNS, and to a mesh's control plane in a namespace labelled matchd-mesh=true.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: matchd
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: matchd
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels: {matchd-client: "true"}
      ports:
        - port: grpc
        - port: http
        - port: 15008 # Istio's tunnel, in ambient mode
        - port: 4143 # Linkerd's proxy
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports:
        - port: metrics
        - port: 15020 # where Istio's sidecar serves the metrics
    - from:
        - namespaceSelector:
            matchLabels: {matchd-mesh: "true"}
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    - to:
        - namespaceSelector:
            matchLabels: {matchd-mesh: "true"}
