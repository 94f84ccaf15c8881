apiVersion: apps/v1
kind: Deployment
metadata:
  name: quarterhour-monitor
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/component: monitor}
  template:
    metadata:
      labels: {app.kubernetes.io/component: monitor}
    spec:
      containers:
        - name: service
          args: [serve, monitor]
          env: [{name: QUARTERHOUR_PORT, value: "8080"}]
          ports: [{name: http, containerPort: 8080}]
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: quarterhour-monitor
spec:
  selector: {app.kubernetes.io/component: monitor}
  ports: [{name: http, port: 8080, targetPort: http}]
