# To fill in a receiver, write its file in the secrets folder beside this one. Until then its
# alerts show in Alertmanager's own page, and its log says that they could not be sent.
route:
  receiver: slack
  # One shared file that slows 40 pages is one message.
  group_by: [alertname, site]
  group_wait: 15s
  group_interval: 1m
  repeat_interval: 24h
  routes:
    - matchers: [severity="critical"]
      receiver: pagerduty
      continue: true
    - receiver: slack

receivers:
  - name: slack
    slack_configs:
      - api_url_file: /etc/alertmanager/secrets/slack-url
        send_resolved: true
        title: '{{ .Status | toUpper }}: {{ .GroupLabels.alertname }} {{ .GroupLabels.site }}'
        # A page's path may hold characters that Slack reads as markup.
        text: |-
          {{ range .Alerts }}• {{ .Annotations.summary | reReplaceAll "&" "&amp;" | reReplaceAll "<" "&lt;" | reReplaceAll ">" "&gt;" }}
          {{ end }}{{ .CommonAnnotations.runbook }}
        fallback: '{{ .Status | toUpper }}: {{ .GroupLabels.alertname }} {{ .GroupLabels.site }}'

  - name: pagerduty
    pagerduty_configs:
      - routing_key_file: /etc/alertmanager/secrets/pagerduty-key
        url: https://events.pagerduty.com/v2/enqueue
        description: '{{ (index .Alerts 0).Annotations.summary }}'
