# Out to PostgreSQL. Add `to` to narrow this to your own.
- op: add
  path: /spec/egress/-
  value:
    ports:
      - {port: 5432, protocol: TCP}
