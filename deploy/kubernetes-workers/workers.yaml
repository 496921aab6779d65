apiVersion: apps/v1
kind: Deployment
metadata:
  name: vitalsd-worker
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: vitalsd-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: vitalsd-worker }
    spec:
      # A build runs the repository's code, which must not get the cluster's credentials.
      automountServiceAccountToken: false
      # They would be variables named VITALSD_PORT and the like.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 300
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: vitalsd
          image: vitalsd
          args: [vitalsd, worker, --config, /etc/vitalsd/config.json]
          envFrom:
            - secretRef: { name: vitalsd }
          env:
            - { name: VITALSD_REDIS, value: 'redis://vitalsd-redis:6379' }
          ports:
            - { name: http, containerPort: 9465 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            failureThreshold: 24
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 30
            timeoutSeconds: 10
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 15
            timeoutSeconds: 10
          # A CPU limit is a quota, under which the kernel would pause the browser in mid-load.
          resources:
            requests: { cpu: '2', memory: 3Gi }
            limits: { memory: 3Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: config, mountPath: /etc/vitalsd, readOnly: true }
            - { name: home, mountPath: /home/node }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: data, emptyDir: {} }
        - { name: config, configMap: { name: vitalsd } }
        - { name: home, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
