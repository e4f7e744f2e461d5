apiVersion: apps/v1
kind: Deployment
metadata:
  name: tailswap-bridge
spec:
  # An MQTT session has one client at a time. The broker holds messages while the pod is replaced.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: tailswap-bridge}
  template:
    metadata:
      labels: {app.kubernetes.io/name: tailswap-bridge}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: settings, configMap: {name: tailswap}}
        - {name: secrets, secret: {secretName: tailswap, defaultMode: 0440}}
        - {name: tmp, emptyDir: {sizeLimit: 256Mi}}
      containers:
        - name: bridge
          image: tailswap
          args: [bridge, --config, /etc/tailswap/tailswap.toml, --bridge-http, "0.0.0.0:8080"]
          ports: [{name: http, containerPort: 8080}]
          volumeMounts:
            - {name: settings, mountPath: /etc/tailswap, readOnly: true}
            - {name: secrets, mountPath: /run/secrets/tailswap, readOnly: true}
            - {name: tmp, mountPath: /tmp}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          env:
            - {name: TAILSWAP_MQTT, value: "mosquitto:1883"}
          # Apart from the other secrets, so that Prometheus can be given this one alone.
          envFrom: [{secretRef: {name: tailswap-metrics, optional: true}}]
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 2Gi}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            initialDelaySeconds: 20
            timeoutSeconds: 5
