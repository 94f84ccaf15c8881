# What the pods of all services share. It is a patch; its kind and name are not looked at.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      # A Service named quarterhour would otherwise set QUARTERHOUR_PORT=tcp://...
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: service
          image: quarterhour:local
          envFrom:
            - configMapRef: {name: quarterhour-settings}
            - secretRef: {name: quarterhour-secrets}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          # /healthz fails while a store is down, which no restart mends.
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          livenessProbe:
            tcpSocket: {port: http}
            timeoutSeconds: 5
          startupProbe:
            tcpSocket: {port: http}
            periodSeconds: 2
            failureThreshold: 300
          volumeMounts:
            - {name: files, mountPath: /etc/quarterhour, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: files
          secret: {secretName: quarterhour-files, optional: true, defaultMode: 0440}
        - name: scratch
          emptyDir: {}
