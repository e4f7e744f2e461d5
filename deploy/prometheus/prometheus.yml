global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files: [alerts.yml]

scrape_configs:
  # The alerts and the dashboard rely on this job's name.
  - job_name: tailswap
    authorization:
      # The daemon's metrics_token.
      credentials_file: /run/secrets/metrics/password
    static_configs:
      - targets: ["tailswap:8080"]
