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
        expr: >-
          sum(increase(matchd_rescued_matches_total[30m])) > 3
          or max(changes(process_start_time_seconds[30m]) and on (job, instance) last_over_time(matchd_build_info[30m])) > 2
        labels: {severity: warning}
        annotations: {summary: Replicas keep restarting or matches keep losing their workers; look for replicas killed for memory.}
      - alert: MatchdDiskNearlyFull
        expr: min(matchd_disk_free_ratio) < 0.15
        for: 5m
        labels: {severity: warning}
        annotations: {summary: The database's disk is nearly full; delete or grow now as deletes need room too.}
      - alert: MatchdDiskFull
        expr: sum(increase(matchd_disk_full_errors_total[15m])) > 0
        labels: {severity: critical}
        annotations: {summary: The database cannot be written; grow its disk.}
      - alert: MatchdMatchFailed
        expr: sum(increase(matchd_matches_ended_total{state="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: A stored match failed; GetMatch has its error.}
      - alert: MatchdResultNotStable
        expr: sum(increase(matchd_verdicts_total{verdict=~"unstable|unknown"}[15m])) > 0
        labels: {severity: info}
        annotations: {summary: A result was not proved stable; read its verdict before publishing it.}
