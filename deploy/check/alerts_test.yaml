# Each alert is silent in a good first hour, and fires in a bad second one.
rule_files: [../monitoring/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'matchd_build_info', values: 1x60}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdDown}
      - eval_time: 100m
        alertname: MatchdDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No matchd replica is being scraped.}
  - interval: 1m
    input_series:
      - {series: 'matchd_database_up', values: 1x60 0x60}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdDatabaseDown}
      - eval_time: 100m
        alertname: MatchdDatabaseDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: A replica cannot reach its database.}
  - interval: 1m
    input_series:
      - {series: 'matchd_rpcs_total{code="Internal",method="Solve"}', values: _x90 1x30}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdInternalErrors}
      - eval_time: 100m
        alertname: MatchdInternalErrors
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Calls are failing inside matchd; its log has the cause.}
  - interval: 1m
    input_series:
      - {series: 'matchd_matches{state="queued"}', values: 0x60 3x60}
      - {series: 'matchd_matches_ended_total{state="succeeded"}', values: 5x120}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdQueueStuck}
      - eval_time: 100m
        alertname: MatchdQueueStuck
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Matches are queued and none has ended; check the workers.}
  - interval: 1m
    input_series:
      - {series: 'matchd_rescued_matches_total', values: 0x60 0+1x60}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdWorkersDying}
      - eval_time: 100m
        alertname: MatchdWorkersDying
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Replicas keep restarting or matches keep losing their workers; look for replicas killed for memory.}
  - interval: 1m
    input_series:
      - {series: 'matchd_matches_ended_total{state="failed"}', values: 0x90 1x30}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdMatchFailed}
      - eval_time: 100m
        alertname: MatchdMatchFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A stored match failed; GetMatch has its error.}
  - interval: 1m
    input_series:
      - {series: 'matchd_verdicts_total{verdict="unstable"}', values: 0x90 1x30}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdResultNotStable}
      - eval_time: 100m
        alertname: MatchdResultNotStable
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations: {summary: A result was not proved stable; read its verdict before publishing it.}
  # One replica in a crash loop has rescued one match whenever it is scraped. Another program's restarts do not count.
  - interval: 1m
    input_series:
      - {series: 'matchd_rescued_matches_total{job="matchd",instance="a"}', values: 1x120}
      - {series: 'matchd_build_info{job="matchd",instance="a"}', values: 1x120}
      - {series: 'process_start_time_seconds{job="matchd",instance="a"}', values: 0x60 60+60x60}
      - {series: 'process_start_time_seconds{job="other",instance="b"}', values: 0+60x120}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdWorkersDying}
      - eval_time: 100m
        alertname: MatchdWorkersDying
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Replicas keep restarting or matches keep losing their workers; look for replicas killed for memory.}
  - interval: 1m
    input_series:
      - {series: 'matchd_disk_free_ratio', values: 0.5x60 0.1x60}
      - {series: 'matchd_disk_full_errors_total', values: 0x90 1x30}
    alert_rule_test:
      - {eval_time: 50m, alertname: MatchdDiskNearlyFull}
      - {eval_time: 50m, alertname: MatchdDiskFull}
      - eval_time: 100m
        alertname: MatchdDiskNearlyFull
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The database's disk is nearly full; delete or grow now as deletes need room too.}
      - eval_time: 100m
        alertname: MatchdDiskFull
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: The database cannot be written; grow its disk.}
