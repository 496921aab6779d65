# The daemon. It needs the Secret "vitalsd", with VITALSD_TOKEN and VITALSD_READ_TOKEN. See docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - statefulset.yaml
  - service.yaml
  # For the Prometheus Operator:
  # - service-monitor.yaml
configMapGenerator:
  - name: vitalsd
    files: [config.json]
images:
  # Build the Dockerfile, push it to your registry, and name it here.
  - name: vitalsd
    newName: registry.example.com/vitalsd
    newTag: 0.2.0
