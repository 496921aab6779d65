apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: vitalsd
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: vitalsd }
  endpoints:
    - port: http
      authorization:
        credentials: { name: vitalsd, key: VITALSD_READ_TOKEN }
      # A new pod has a new address. As a label, that would make every alert a new one.
      relabelings:
        - { sourceLabels: [__meta_kubernetes_pod_name], targetLabel: instance }
