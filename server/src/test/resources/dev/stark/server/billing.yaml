apiVersion: v1
kind: List
items:
  - apiVersion: v1
    kind: Secret
    metadata:
      name: invoices-db
      creationTimestamp: null
      annotations:
        kubectl.kubernetes.io/last-applied-configuration: |
          {"stringData":{"DB_PASSWORD":"LAST-APPLIED"}}
    type: Opaque
    data:
      DB_PASSWORD: bG9zZXM=
    stringData:
      DB_PASSWORD: w1ns!
      DB_PORT: 0123
  - apiVersion: v1
    kind: Secret
    metadata: {name: invoices-tls}
    type: kubernetes.io/tls
    immutable: true
    data:
      tls.crt: CERTIFICATE
      tls.key: PRIVATE_KEY
---
apiVersion: v1
kind: Secret
metadata: {name: images}
type: kubernetes.io/dockerconfigjson
stringData:
  .dockerconfigjson: '{"auths":{"one.example":{"auth":"dTpw"},"two.example":{"identitytoken":"t"}}}'
---
# An empty document.
---
apiVersion: v1
kind: ConfigMap
metadata: {name: settings}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: invoices}
spec:
  replicas: 2
  template:
    spec:
      imagePullSecrets: [{name: images}]
      securityContext: {runAsUser: 1000}
      containers:
        - name: invoices
          image: one.example/invoices:1
          command: [sleep]
          args: [600]
          env:
            - name: Db__Password
              valueFrom: {secretKeyRef: {name: invoices-db, key: DB_PASSWORD}}
            - name: Absent
              valueFrom: {secretKeyRef: {name: invoices-db, key: none, optional: true}}
            - name: HERE
              valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
            - {name: Greeting, value: hello $(HERE)}
          envFrom: [{secretRef: {name: invoices-db}}]
          volumeMounts:
            - {name: tls, mountPath: /certs, readOnly: true}
            - {name: late, mountPath: /late}
            - {name: cache, mountPath: /cache}
          resources:
            requests: {cpu: 0.01, memory: 0.01Gi}
            limits: {memory: 64M}
          readinessProbe:
            exec: {command: [test, -e, /certs/server.key]}
            periodSeconds: 1
      volumes:
        - name: tls
          secret:
            secretName: invoices-tls
            defaultMode: 0440
            items:
              - {key: tls.crt, path: server.crt, mode: 292}
              - {key: tls.key, path: server.key}
        - name: late
          secret: {secretName: late, optional: true}
        - {name: cache, emptyDir: {}}
