# The rules of alerts.yaml, for the Prometheus Operator. A test keeps the two the same.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: matchd
spec:
  groups:
    - name: matchd
      rules:
        - alert: MatchdDown
          expr: absent(matchd_build_info)
          for: 2m
          labels: {severity: critical}
          annotations: {summary: No matchd replica is being scraped.}
        - alert: MatchdDatabaseDown
          expr: min(matchd_database_up) == 0
          for: 2m
          labels: {severity: critical}
          annotations: {summary: A replica cannot reach its database.}
        - alert: MatchdInternalErrors
          expr: sum(matchd_rpcs_total{code="Internal"} - (matchd_rpcs_total offset 15m or matchd_rpcs_total * 0)) > 0
          labels: {severity: warning}
          annotations: {summary: Calls are failing inside matchd; its log has the cause.}
        - alert: MatchdQueueStuck
          expr: max(matchd_matches{state="queued"}) > 0 and sum(increase(matchd_matches_ended_total[15m])) == 0
          for: 15m
          labels: {severity: warning}
          annotations: {summary: Matches are queued and none has ended; check the workers.}
        - alert: MatchdWorkersDying
          expr: sum(increase(matchd_rescued_matches_total[30m])) > 3
          labels: {severity: warning}
          annotations: {summary: Matches keep losing their workers; look for replicas killed for memory.}
        - alert: MatchdMatchFailed
          expr: sum(increase(matchd_matches_ended_total{state="failed"}[15m])) > 0
          labels: {severity: warning}
          annotations: {summary: A stored match failed; GetMatch has its error.}
        - alert: MatchdResultNotStable
          expr: sum(increase(matchd_verdicts_total{verdict=~"unstable|unknown"}[15m])) > 0
          labels: {severity: info}
          annotations: {summary: A result was not proved stable; read its verdict before publishing it.}
