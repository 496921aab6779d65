# The daemon as a dispatcher, with Redis and workers. See docs/fleet.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../kubernetes
  - redis.yaml
  - workers.yaml
patches:
  - path: dispatcher.yaml
images:
  # The same as in ../kubernetes.
  - name: vitalsd
    newName: registry.example.com/vitalsd
    newTag: 0.2.0
