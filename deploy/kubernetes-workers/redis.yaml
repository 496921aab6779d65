apiVersion: apps/v1
kind: Deployment
metadata:
  name: vitalsd-redis
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: vitalsd-redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: vitalsd-redis }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7.4.2-alpine
          # It holds nothing that the dispatcher cannot put back, so it saves nothing.
          args: [redis-server, --save, '', --maxmemory-policy, noeviction]
          ports:
            - { name: redis, containerPort: 6379 }
          readinessProbe:
            tcpSocket: { port: redis }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 128Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: vitalsd-redis
spec:
  selector: { app.kubernetes.io/name: vitalsd-redis }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
# Redis has no password, so only the fleet may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: vitalsd-redis
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: vitalsd-redis }
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [vitalsd, vitalsd-worker] }
