# vitalsd on the example site, with Prometheus, Alertmanager and Grafana. See docs/deployment.md.
services:
  vitalsd:
    build: .
    restart: unless-stopped
    ports: ['127.0.0.1:9464:9464']
    environment:
      VITALSD_TOKEN: ${VITALSD_TOKEN:-}
      VITALSD_READ_TOKEN: ${VITALSD_READ_TOKEN:-}
      VITALSD_REDIS: ${VITALSD_REDIS:-}
    volumes:
      - ./deploy/docker/config.json:/etc/vitalsd/config.json:ro
      - ./deploy/docker/ssh:/etc/vitalsd/ssh:ro
      - ./examples/site/src:/app/examples/site/src:ro
      - vitalsd:/data
      - token:/token
      - read-token:/read-token
    # It gets cores, and no `cpus`: under a quota, the kernel would pause the browser in mid-load.
    cpuset: ${VITALSD_CPUSET:-0-1}
    mem_limit: 3g
    stop_grace_period: 30s

  # VITALSD_REDIS=redis://redis:6379 docker compose --profile fleet up
  worker:
    profiles: [fleet]
    build: .
    restart: unless-stopped
    command: [vitalsd, worker, --config, /etc/vitalsd/config.json]
    environment:
      VITALSD_TOKEN: ${VITALSD_TOKEN:-}
      VITALSD_REDIS: redis://redis:6379
    volumes:
      - ./deploy/docker/config.json:/etc/vitalsd/config.json:ro
      - ./deploy/docker/ssh:/etc/vitalsd/ssh:ro
      - token:/token
    healthcheck:
      test:
        [
          CMD,
          node,
          --eval,
          "fetch('http://127.0.0.1:9465/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))",
        ]
    cpuset: ${VITALSD_WORKER_CPUSET:-}
    mem_limit: 3g
    stop_grace_period: 5m

  redis:
    profiles: [fleet]
    image: redis:7.4.2-alpine
    restart: unless-stopped
    # It holds nothing that the dispatcher cannot put back, so it saves nothing.
    command: [redis-server, --save, '', --maxmemory-policy, noeviction]
    cpus: 0.25
    mem_limit: 128m

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
      - --web.external-url=${PROMETHEUS_URL:-http://127.0.0.1:9090}
    # The first container to mount a volume decides who owns it.
    depends_on: [vitalsd]
    ports: ['127.0.0.1:9090:9090']
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
      - read-token:/read-token:ro
    cpus: 0.5
    mem_limit: 1g

  alertmanager:
    image: prom/alertmanager:v0.27.0
    restart: unless-stopped
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.external-url=${ALERTMANAGER_URL:-http://127.0.0.1:9093}
    ports: ['127.0.0.1:9093:9093']
    volumes:
      - ./deploy/alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager
    cpus: 0.25
    mem_limit: 128m

  grafana:
    image: grafana/grafana:12.3.3
    restart: unless-stopped
    ports: ['127.0.0.1:3000:3000']
    environment:
      # Whoever can reach the port may look, and there is no account that could do more.
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_DISABLE_LOGIN_FORM: 'true'
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: 'true'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/overview.json
    volumes:
      - ./deploy/grafana/datasources.yml:/etc/grafana/provisioning/datasources/vitalsd.yml:ro
      - ./deploy/grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/vitalsd.yml:ro
      - ./dashboards:/etc/grafana/dashboards:ro
    cpus: 0.5
    mem_limit: 512m

volumes:
  vitalsd:
  token:
  read-token:
  prometheus:
  alertmanager:
