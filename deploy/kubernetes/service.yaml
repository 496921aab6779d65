apiVersion: v1
kind: Service
metadata:
  name: vitalsd
  labels: { app.kubernetes.io/name: vitalsd }
spec:
  selector: { app.kubernetes.io/name: vitalsd }
  # A daemon that is not ready must still be scraped: its metrics say what is wrong.
  publishNotReadyAddresses: true
  ports:
    - { name: http, port: 9464, targetPort: http }
