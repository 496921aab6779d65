apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: vitalsd
spec:
  template:
    spec:
      containers:
        - name: vitalsd
          env:
            - { name: VITALSD_REDIS, value: 'redis://vitalsd-redis:6379' }
          resources:
            requests: { cpu: 500m }
