# matchd on PostgreSQL, with Prometheus. docs/operations.md says how to start it.
name: matchd
services:
  matchd:
    build: ../..
    environment:
      MATCHD_DATABASE: postgres://matchd@postgres/matchd?sslmode=disable
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      MATCHD_API_KEYS_FILE: /run/secrets/api-keys
    secrets: [api-keys]
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    depends_on:
      postgres: {condition: service_healthy}
    stop_grace_period: 30s
    restart: unless-stopped
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: matchd
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, matchd]
      interval: 5s
    restart: unless-stopped
  prometheus:
    image: prom/prometheus:v2.42.0
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../monitoring/alerts.yaml:/etc/monitoring/alerts.yaml:ro
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
secrets:
  api-keys:
    environment: MATCHD_API_KEY
volumes:
  postgres:
