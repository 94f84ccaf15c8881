# The seven services. Kafka, Redis, PostgreSQL and the secrets are yours; see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - workers.yaml
  - readings.yaml
  - monitor.yaml

labels:
  - pairs:
      app.kubernetes.io/name: quarterhour
    includeSelectors: true

configMapGenerator:
  - name: quarterhour-settings
    literals:
      - QUARTERHOUR_HOST=0.0.0.0
      - QUARTERHOUR_DATA=/var/lib/quarterhour

patches:
  - path: pod.yaml
    target:
      kind: Deployment
  - path: pod.yaml
    target:
      kind: StatefulSet
