global:
  scrape_interval: 15s
rule_files: [../monitoring/alerts.yaml]
scrape_configs:
  - job_name: matchd
    static_configs:
      - targets: ["matchd:9464"]
