# released.json is the request that the first release's `stark apply` made of this file.
apiVersion: v1
kind: Secret
metadata: {name: db}
stringData: {user: app, pem: text}
---
apiVersion: v1
kind: Secret
metadata: {name: registry}
type: kubernetes.io/dockerconfigjson
stringData: {.dockerconfigjson: '{"auths":{}}'}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
  annotations: {stark/on-change: "signal:HUP"}
spec:
  replicas: 2
  template:
    metadata:
      labels: {app: api}
    spec:
      terminationGracePeriodSeconds: 7200
      hostNetwork: true
      securityContext: {runAsUser: 1000680000, runAsGroup: 3000, fsGroup: 2000}
      imagePullSecrets: [{name: registry}]
      containers:
        - name: api
          image: registry.example/api:1
          imagePullPolicy: IfNotPresent
          command: [serve]
          args: [--in, $(HERE)]
          workingDir: /srv
          securityContext: {runAsNonRoot: true, readOnlyRootFilesystem: true, privileged: true}
          ports:
            - {name: http, containerPort: 8080, hostPort: 8080}
            - {containerPort: 9, protocol: SCTP}
          env:
            - {name: HERE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
            - {name: USER, valueFrom: {secretKeyRef: {name: db, key: user}}}
            - {name: LATE, valueFrom: {secretKeyRef: {name: late, key: k, optional: true}}}
            - {name: EMPTY}
          envFrom: [{prefix: DB_, secretRef: {name: db}}]
          volumeMounts:
            - {name: cache, mountPath: /cache, readOnly: true}
            - {name: files, mountPath: /files, readOnly: true}
            - {name: work, mountPath: /work}
            - {name: kube-api-access-x, mountPath: /var/run/secrets/kubernetes.io/serviceaccount}
          resources:
            requests: {cpu: 100m}
            limits: {cpu: 1, memory: 128Mi}
          livenessProbe: {httpGet: {port: http, path: healthz}, periodSeconds: 5}
          readinessProbe: {tcpSocket: {port: 8080}}
          startupProbe: {exec: {command: ["true"]}}
      volumes:
        - {name: cache, emptyDir: {medium: Memory}}
        - {name: work}
        - {name: files, secret: {secretName: db, defaultMode: 0440, items: [{key: pem, path: a.pem}]}}
        - {name: kube-api-access-x, projected: {sources: []}}
---
apiVersion: v1
kind: Pod
metadata: {name: with-image}
spec:
  restartPolicy: OnFailure
  containers:
    - {name: main-one, image: busybox, command: [sleep, "600"], lifecycle: {stopSignal: SIGINT}}
---
apiVersion: v1
kind: Pod
metadata: {name: without-image}
spec:
  securityContext: {runAsUser: 1000}
  containers:
    - command: [sleep, "600"]
      workingDir: /srv
      ports: [{containerPort: 80}]
      volumeMounts: [{name: work, mountPath: /work, readOnly: true}]
  volumes: [{name: work, emptyDir: {}}]
---
apiVersion: v1
kind: Pod
metadata: {name: placeholder}
spec:
  containers:
    - {name: app, image: <your image>, command: [sleep, "600"]}
