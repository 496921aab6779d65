global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ['alertmanager:9093']

scrape_configs:
  - job_name: vitalsd
    authorization: { credentials_file: /read-token/token }
    static_configs:
      - targets: ['vitalsd:9464']
  - job_name: vitalsd-worker
    dns_sd_configs: [{ names: [worker], type: A, port: 9465 }]
