# This container has a command and no image, so it runs on any node. See images/ for one that needs --images.
apiVersion: v1
kind: ConfigMap
metadata:
  name: orders
  namespace: shop
data:
  LOG_LEVEL: info
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orders
  namespace: shop
spec:
  replicas: 2
  selector:
    matchLabels: {app: orders}
  template:
    metadata:
      labels: {app: orders}
    spec:
      containers:
        - name: orders
          command: [sh, -c]
          args:
            - echo "$Database__User at $POSTGRES_SERVICE_HOST:$POSTGRES_SERVICE_PORT"; exec sleep 3600
          env:
            - name: Database__User
              valueFrom:
                secretKeyRef: {name: orders-db, key: DB_USER}
          envFrom:
            - secretRef: {name: orders-db}
            - configMapRef: {name: orders}
          resources:
            requests: {cpu: 10m, memory: 16Mi}
