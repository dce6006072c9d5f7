# Out to DNS and PostgreSQL. Add `to` to narrow these to your own.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: matchd
spec:
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        - {port: 5432, protocol: TCP}
