apiVersion: v1
kind: Pod
metadata:
  name: front
spec:
  containers:
    - name: httpd
      image: httpd:2.4
      ports:
        - containerPort: 80
      resources:
        requests: {cpu: "50m", memory: "32Mi"}
        limits: {cpu: "200m", memory: "96Mi"}
---
apiVersion: v1
kind: Pod
metadata:
  name: catalog
  labels: {app: catalog, version: "2.1"}
spec:
  volumes:
    - name: logs
      emptyDir: {}
  containers:
    - name: catalog
      image: team/catalog:2.1
      ports:
        - {containerPort: 9000, name: http, protocol: TCP}
      env:
        - {name: LISTEN, value: "http://+:9000"}
        - {name: Log__File, value: /srv/logs/catalog.log}
      volumeMounts:
        - {name: logs, mountPath: /srv/logs}
      startupProbe:
        httpGet: {path: /live, port: 9000}
        initialDelaySeconds: 2
        periodSeconds: 4
        failureThreshold: 12
      livenessProbe:
        httpGet: {path: /live, port: 9000}
        timeoutSeconds: 3
      readinessProbe:
        httpGet: {path: /ready, port: 9000}
---
apiVersion: v1
kind: Service
metadata:
  name: warehouse
spec:
  type: ExternalName
  externalName: warehouse.db.example
---
apiVersion: v1
kind: Service
metadata:
  name: ledger
spec:
  ports:
    - {port: 3306, targetPort: 3306}
---
apiVersion: v1
kind: Endpoints
metadata:
  name: ledger
subsets:
  - addresses: [{ip: 127.0.0.2}, {ip: 127.0.0.3}]
    ports: [{port: 3306}]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: search
  labels: {app: search}
spec:
  replicas: 2
  selector:
    matchLabels: {app: search}
  template:
    metadata:
      labels: {app: search}
    spec:
      containers:
        - name: search
          image: registry.example/runtime/search:9
          env:
            - {name: Db__Warehouse, value: "Host=warehouse;Port=5432"}
