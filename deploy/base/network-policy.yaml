# Calls come from this namespace and from any labelled matchd-client=true, such as an ingress
# controller's. Metrics go to the namespace "monitoring". Nothing goes out.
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
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports:
        - port: metrics
