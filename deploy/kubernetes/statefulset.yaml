apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: vitalsd
spec:
  # One daemon serves from a data folder. To do more runs at once, add workers.
  replicas: 1
  serviceName: vitalsd
  # Otherwise a pod that is not ready would hold back the update that mends it.
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/name: vitalsd }
  template:
    metadata:
      labels: { app.kubernetes.io/name: vitalsd }
    spec:
      # A build runs the repository's code, which must not get the cluster's credentials.
      automountServiceAccountToken: false
      # They would be variables named VITALSD_PORT and the like.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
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
          args: [vitalsd, serve, --config, /etc/vitalsd/config.json]
          envFrom:
            - secretRef: { name: vitalsd }
          ports:
            - { name: http, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            # A large database is checked, and perhaps migrated, first.
            failureThreshold: 120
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
        - { name: config, configMap: { name: vitalsd } }
        - { name: home, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 20Gi }
