# Several replicas on a PostgreSQL of yours.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
  - autoscaler.yaml
patches:
  - path: deployment.yaml
  - path: network-policy.yaml
    target: {kind: NetworkPolicy}
