# A StatefulSet, so that each worker keeps the uploads that it has refused.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: quarterhour-readings
spec:
  replicas: 2
  serviceName: quarterhour-readings
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/component: readings}
  template:
    metadata:
      labels: {app.kubernetes.io/component: readings}
    spec:
      containers:
        - name: service
          args: [serve, readings]
          env: [{name: QUARTERHOUR_PORT, value: "8081"}]
          ports: [{name: http, containerPort: 8081}]
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          volumeMounts: [{name: data, mountPath: /var/lib/quarterhour}]
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: quarterhour-readings
spec:
  selector: {app.kubernetes.io/component: readings}
  ports: [{name: http, port: 8081, targetPort: http}]
